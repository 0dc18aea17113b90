// Which lattice heat takes. docs/method.md gives the reasons.
#include "host/base/errors.hpp"
#include "host/models/heat/heat.hpp"

namespace lbm {
namespace {

/// Above this cell Péclet number, a lean lattice deforms what the flow carries.
constexpr double largest_lean_peclet = 10;

/// What the case has that only the full lattice can do, or nothing.
const char* need_for_diagonals(const Case& setup) {
    if (setup.grid.dimensions == 1) return "one dimension";
    if (setup.options.heat_collision != Collision::automatic || setup.heat.names_equilibrium)
        return "the paper's collisions and equilibria";
    if (setup.flow.is_les) return "a large-eddy simulation";
    if (setup.has_bodies()) return "bodies";
    const bool is_open = setup.has_face(FaceType::inlet) || setup.has_face(FaceType::outlet);
    return is_open ? "inlets and outlets" : nullptr;
}

bool lean_is_as_accurate(const Problem& problem) {
    const Case& setup = problem.setup;
    const auto slides = [](const Surface& wall) { return !wall.velocity.is_zero(); };
    return setup.options.has_flow() && std::ranges::none_of(setup.surfaces, slides) &&
           cell_peclet(problem) <= largest_lean_peclet;
}

}  // namespace

void HeatModel::tune(Problem& problem) const {
    const Case& setup = problem.setup;
    if (setup.heat.lattice == Heat::Lattice::full) return;
    const char* need = need_for_diagonals(setup);
    if (need != nullptr && setup.heat.lattice == Heat::Lattice::lean) {
        throw InputError(fmt::format(R"({}: "lean" does not work with {}. Remove this key)",
                                     setup.document.where("heat.lattice"), need));
    }
    problem.tuning.lean_heat = need == nullptr && (setup.heat.lattice == Heat::Lattice::lean ||
                                                   lean_is_as_accurate(problem));
}

}  // namespace lbm
