#include "host/models/problem.hpp"

#include "host/models/flow/inlet_profile.hpp"
#include "host/models/model.hpp"
#include "host/models/pace.hpp"
#include "host/models/settling.hpp"

namespace lbm {

Problem::Problem(Case case_read)
    : setup(std::move(case_read)),
      models(models_of(setup)),
      bodies(setup.bodies()),
      patchwork(setup, bodies) {
    shape_inlets(setup, bodies, patchwork);
    samples = Samples(setup, bodies, patchwork);
    scales = stated_scales(setup, samples);
    for (const PhysicalModel* model : models) model->estimate_scales(*this);
    for (const PhysicalModel* model : models) model->complete_scales(*this);
    find_pace(setup, samples, scales);
    scales.inputs_change_until = last_change(setup, samples);
}

bool Problem::is_covered(int face, const Point& p, Medium own) const {
    if (own != fluid_medium) return !bodies.is_in(own, p);
    if (!setup.has_bodies()) return false;
    // A vessel's end may lie on an opening.
    if (setup.surfaces[setup.part_at(face, p)].type == FaceType::wall)
        return bodies.toucher(p) >= 0 ||
               bodies.toucher(setup.grid.on_face(face, setup.grid.nearest(p))) >= 0;
    return bodies.holder(p + 1e-3 * setup.grid.dx * inward(face)) >= 0;
}

bool Problem::only_steady() const {
    return setup.stop.steady > 0 && setup.output.every == 0 && setup.output.history_every == 0 &&
           !setup.output.has_means() && !setup.varies_in_time() &&
           std::ranges::none_of(setup.measures, &Measure::reads_history);
}

Formula masked(const Formula& formula, Media media) {
    if (formula.is_zero()) return 0;
    const Formula medium = Formula::variable(medium_variable);
    const double first = media.first;
    const Formula test = media.first == media.last
                             ? Formula::of(Op::equal, {medium, first})
                             : Formula::of(Op::greater_or_equal, {medium, first});
    return Formula::of(Op::select, {test, formula, 0});
}

Formula by_medium(const Case& setup, const std::function<Formula(int)>& value,
                  const Formula& otherwise) {
    Formula sum = masked(otherwise);
    for (const int body : setup.conductors())
        sum = sum + masked(value(body), Media::only(medium_for(body)));
    return sum;
}

}  // namespace lbm
