// The one place where the models are named.
#include "host/models/model.hpp"

#include "host/models/flow/flow.hpp"
#include "host/models/heat/heat.hpp"
#include "host/models/heat/solids.hpp"
#include "host/models/two_phase/two_phase.hpp"

namespace lbm {
namespace {

template <class Kind>
const PhysicalModel* instance_of() {
    static const Kind model;
    return &model;
}

}  // namespace

std::vector<const PhysicalModel*> models_of(const Case& setup) {
    std::vector<const PhysicalModel*> models;
    if (setup.is_two_phase()) {
        models.push_back(instance_of<TwoPhaseModel>());
    } else if (setup.options.has_flow()) {
        models.push_back(instance_of<FlowModel>());
    }
    if (setup.options.has_heat()) models.push_back(instance_of<HeatModel>());
    if (setup.has_conductors()) models.push_back(instance_of<SolidModel>());
    return models;
}

}  // namespace lbm
