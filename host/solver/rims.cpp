#include "host/solver/rims.hpp"

#include "host/solver/solver.hpp"

namespace lbm {

void Rims::add(const Solver& solver, const WallLink& link) {
    const Case& setup = solver.plan.setup;
    if (!solver.rules.corrects_outlets()) return;
    for (int face = 0; face < setup.faces(); ++face) {
        if (!solver.rules.is_at_outlet(link.cell, face)) continue;
        if (link.body != nullptr) {
            add_cut(solver, link, face);
        } else if (link.face_count == 1 && link.face_list[0] == face) {
            rims_[face].open_weight.add(solver.layout.stencil.weight[link.direction]);
        }
    }
}

void Rims::add_cut(const Solver& solver, const WallLink& link, int face) {
    const Layout& layout = solver.layout;
    const Stencil& stencil = layout.stencil;
    Rim& rim = rims_[face];
    const auto take = [&](int direction, bool arriving, double factor) {
        for (const int parity : {0, 1}) {
            const std::int64_t array = arriving ? layout.arriving(flow_set, direction, parity)
                                                : layout.leaving(flow_set, direction, 1 - parity);
            rim.slots[parity].push_back(array + solver.flat(link.cell));
        }
        rim.factors.push_back(factor);
    };
    const int out = opposite(link.direction);
    const double across = inner(stencil.direction[link.direction], inward(face));
    if (across == 0) {
        take(link.direction, true, -0.5);
        take(out, false, 0.5);
    } else if (across > 0) {
        Direction uncopied = stencil.direction[out];
        uncopied[face / 2] *= -1;
        take(stencil.index_of(uncopied), false, 1);
        take(out, false, 1);
        for (int i = 0; i < stencil.size; ++i) take(i, false, -2 * stencil.weight[out]);
    }
}

void Rims::adjust(const Solver& solver, std::span<double> leaks) const {
    if (!solver.rules.corrects_outlets()) return;
    const double density = solver.plan.setup.material.density;
    for (int face = 0; face < first_body; ++face) {
        const Rim& rim = rims_[face];
        const double weight = ranks::totals({rim.open_weight})[0];
        if (weight == 0) continue;
        std::vector<double> values(rim.factors.size());
        solver.backend().gather(rim.slots[solver.parity()], values);
        ExactSum missing;
        for (std::size_t k = 0; k < values.size(); ++k)
            missing.add(rim.factors[k] * values[k] / density);
        leaks[face] = std::lerp(leaks[face], density * ranks::totals({missing})[0] / weight, 0.5);
    }
}

}  // namespace lbm
