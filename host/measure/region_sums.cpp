#include "host/measure/region_sums.hpp"

#include "host/solver/gradient.hpp"

namespace lbm {
namespace {

/// One place's fields, each made when a formula first asks for it.
class PlaceFields {
  public:
    PlaceFields(GaugeBuilder& gauge, const Place& place, const Interpolation& near)
        : gauge_(gauge), place_(place), near_(near) {}

    Signal apply(const Formula& formula) {
        return gauge_.apply(formula, [&](int variable) -> Signal {
            if (variable < time_variable) return place_.at[variable];
            if (variable == time_variable) return gauge_.time();
            if (variable == first_line) return place_.given;
            std::optional<Signal>& field = held_[variable - first_field];
            if (is_of_gradient(variable) && !gradient_) gradient_.emplace(gauge_.solver, place_.at);
            if (!field)
                field = gauge_.held(is_of_gradient(variable)
                                        ? gradient_.value().signal(gauge_, variable)
                                        : near_.signal(gauge_, variable - first_field));
            return *field;
        });
    }

    /// A linear formula needs no values at the place, only weights on the nodes.
    void add_linear(SignalSum& sum, const std::array<Formula, field_count + 1>& parts) const {
        std::array<double, first_line + 1> variables{place_.at[0], place_.at[1], place_.at[2]};
        variables[first_line] = place_.given;
        sum.add(parts.back()(variables), place_.weight);
        for (int field = 0; field < field_count; ++field) {
            if (!parts[field].is_zero())
                sum.add(near_.signal(gauge_, field), place_.weight * parts[field](variables));
        }
    }

  private:
    GaugeBuilder& gauge_;
    const Place& place_;
    const Interpolation& near_;
    std::optional<PointGradient> gradient_;
    std::array<std::optional<Signal>, variable_count - first_field> held_;
};

}  // namespace

std::vector<Signal> sum_over_places(GaugeBuilder& gauge, std::span<const Place> places,
                                    std::span<const Formula> formulas) {
    constexpr std::size_t share = 256;
    std::vector<decltype(Formula().linear_parts())> linear(formulas.size());
    std::ranges::transform(formulas, linear.begin(), &Formula::linear_parts);
    std::vector<SignalSum> sums(formulas.size());
    const auto interpolate = [&](std::size_t part) {
        std::vector<Interpolation> found;
        for (std::size_t k = part * share; k < std::min(places.size(), (part + 1) * share); ++k)
            found.emplace_back(gauge.solver, places[k].at, places[k].medium);
        return found;
    };
    auto next = places.begin();
    in_order(static_cast<std::int64_t>((places.size() + share - 1) / share), interpolate,
             [&](const std::vector<Interpolation>& found) {
                 for (const Interpolation& near : found) {
                     const Place& place = *next++;
                     PlaceFields fields(gauge, place, near);
                     for (std::size_t k = 0; k < sums.size() && near.is_known(); ++k) {
                         if (const auto& parts = linear[k]) {
                             fields.add_linear(sums[k], *parts);
                         } else {
                             sums[k].add(fields.apply(formulas[k]), place.weight);
                         }
                     }
                 }
             });
    std::vector<Signal> totals(sums.size());
    std::ranges::transform(sums, totals.begin(), &SignalSum::total);
    return totals;
}

Signal value_at(GaugeBuilder& gauge, const Formula& formula, const Place& place, Media media) {
    if (!owns(gauge.solver, place.at)) return 0;
    const Medium own = medium_at(gauge.solver.plan, place.at, media);
    if (own == no_medium) return undefined;
    return place.weight *
           PlaceFields(gauge, place, Interpolation(gauge.solver, place.at, own)).apply(formula);
}

Point point_of(const Grid& grid, const Region& region, const Index3& cell) {
    Point p = grid.centre(cell);
    for (int axis = 0; axis < grid.dimensions; ++axis)
        p[axis] = region[axis].value_or(
            std::clamp(p[axis], grid.origin[axis], grid.face_position(2 * axis + 1)));
    return p;
}

Box cells_of(const Solver& solver, const Region& region) {
    const Grid& grid = solver.plan.setup.grid;
    const Index3 nearest = grid.nearest(point_of(grid, region, {}));
    Box cells = grid.box();
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (!region[axis]) continue;
        cells.begin[axis] = nearest[axis];
        cells.end[axis] = nearest[axis] + 1;
    }
    return cells.overlap(solver.block);
}

std::vector<Signal> sum_over_nodes(GaugeBuilder& gauge, const Region& region, int part, Media media,
                                   std::span<const Formula> formulas, int axis,
                                   const std::function<double(double)>& given) {
    const Solver& solver = gauge.solver;
    const Grid& grid = solver.plan.setup.grid;
    if (region != Region{}) {
        std::vector<Place> places;
        cells_of(solver, region).for_each([&](const Index3& cell) {
            const Point p = point_of(grid, region, cell);
            const Medium own = solver.solids.medium(cell);
            if (media.holds(own) && solver.plan.setup.is_on(part, p))
                places.push_back({p, 1, given ? given(p[axis]) : 0, own});
        });
        return sum_over_places(gauge, places, formulas);
    }
    std::vector<Line> lines;
    if (given) {
        std::vector<double> values(solver.layout.size[axis] + 2);
        for (std::int64_t k = 0; k < solver.layout.size[axis]; ++k)
            values[k + 1] = given(grid.node(axis, solver.block.begin[axis] + k));
        lines.push_back({axis, {}, std::move(values)});
    }
    std::vector<Signal> sums;
    for (const Formula& formula : formulas)
        sums.push_back(gauge.sum_over_cells(formula, media, lines));
    return sums;
}

/// The domain is the sum over its nodes, mended in the cut cells and at wet ends.
std::vector<Signal> integrate(GaugeBuilder& gauge, const Region& region, int part, Medium own,
                              std::span<const CutCell> cut, std::span<const Formula> formulas) {
    const Solver& solver = gauge.solver;
    const Grid& grid = solver.plan.setup.grid;
    std::vector<Place> places;
    const auto add = [&](const Index3& cell, Place place) {
        place.medium = own;
        if (part >= 0 && own != fluid_medium) {
            const Case& setup = solver.plan.setup;
            const auto label = [&](const Point& p) {
                return solver.plan.bodies.is_in(own, p) && setup.is_on(part, p) ? part : -1;
            };
            const std::vector<Piece> pieces =
                pieces_of_tile(grid, setup.surfaces[part].face, cell, label);
            place =
                pieces.empty() ? Place{{}, 0} : Place{pieces[0].centroid, pieces[0].area, 0, own};
        } else if (part >= 0) {
            const Patchwork& patchwork = solver.plan.patchwork;
            const int face = solver.plan.setup.surfaces[part].face;
            place.weight *= patchwork.share(part, face, cell);
            for (const Piece& piece : patchwork.pieces(face, cell)) {
                if (piece.surface == part) place.at = piece.centroid;
            }
        }
        if (place.weight > 0) places.push_back(place);
    };
    for (const auto& [cell, held] : cut) {
        add(cell, {held.centroid, held.share});
        if (region == Region{} && solver.solids.medium(cell) == own)
            places.push_back({grid.centre(cell), -1, 0, own});
    }
    if (region != Region{}) {
        auto next_cut = cut.begin();
        cells_of(solver, region).for_each([&](const Index3& cell) {
            if (next_cut != cut.end() && next_cut->cell == cell) {
                ++next_cut;
            } else if (solver.solids.medium(cell) == own) {
                add(cell, {point_of(grid, region, cell)});
            }
        });
        return sum_over_places(gauge, places, formulas);
    }
    for (const Index3& end : {Index3{}, Index3{grid.cells[0] - 1, 0, 0}}) {
        if (grid.wet && solver.block.holds(end)) places.push_back({grid.centre(end), -0.5});
    }
    std::vector<Signal> sums = sum_over_places(gauge, places, formulas);
    for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] += gauge.sum_over_cells(formulas[k], Media::only(own));
    return sums;
}

}  // namespace lbm
