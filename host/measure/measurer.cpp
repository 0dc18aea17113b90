#include "host/measure/measurer.hpp"

#include <numeric>

#include "host/measure/region_sums.hpp"
#include "host/measure/surface_loads.hpp"
#include "host/measure/two_phase_loads.hpp"
#include "host/solver/gradient.hpp"
#include "host/solver/variables.hpp"

namespace lbm {

/// Finds each surface's links and each region's cut cells once, for all measurements.
class Measurer::Builder {
  public:
    explicit Builder(Measurer& result)
        : result_(result),
          solver_(result.solver_),
          setup_(result.setup_),
          grid_(setup_.grid),
          gauge_(solver_) {
        for (const Measure& measure : setup_.measures) {
            if (measure.reads_links() && measure.kind != Measure::flow_rate)
                links_[measure.subject];
        }
        if (links_.empty()) return;
        solver_.walls.for_each([&](const WallLink& link) {
            solver_.walls.for_each_piece(link, [&](const Piece& piece) {
                if (links_.contains(piece.surface)) links_[piece.surface].push_back(link);
            });
        });
    }

    Gauge build() {
        std::map<std::tuple<Region, int, Media>, std::vector<int>> integrals;
        for (int k = 0; k < std::ssize(setup_.measures); ++k) {
            const Measure& measure = setup_.measures[k];
            if (measure.kind == Measure::mean || measure.kind == Measure::integral) {
                integrals[{measure.over, measure.part, measure.media}].push_back(k);
            } else {
                add(k, measure);
            }
        }
        for (const auto& [over, measures] : integrals) add_integrals(measures);
        return gauge_.finish(true);
    }

  private:
    Formula meaning(const Formula& formula) const { return of_deviations(solver_.plan, formula); }

    void report(int k, const Signal& value) { result_.quotients_[k] = {gauge_.report(value)}; }
    void report(int k, const Signal& numerator, const Signal& denominator) {
        result_.quotients_[k] = {gauge_.report(numerator), gauge_.report(denominator)};
    }

    const std::vector<CutCell>& cut(const Region& region, Medium own = fluid_medium) {
        const auto [entry, fresh] = cut_.try_emplace({region, own});
        // Two phases fill whole cells, and keep their volumes in those.
        if (fresh && setup_.has_bodies() && !setup_.is_two_phase())
            entry->second = cut_cells(solver_.plan.bodies, solver_.solids,
                                      cells_of(solver_, region), region, own);
        return entry->second;
    }

    void add(int k, const Measure& measure) {
        const int surface = measure.subject;
        if (measure.kind == Measure::value) {
            report(k, value_at(gauge_, meaning(measure.of), {point_of(grid_, measure.over, {})},
                               measure.media));
        } else if (measure.kind == Measure::max || measure.kind == Measure::min) {
            for (const Medium own : setup_.media_in(measure.media))
                result_.extremes_[k].emplace_back(solver_, measure, own);
        } else if (measure.kind == Measure::error) {
            add_error(k, measure);
        } else if (measure.kind == Measure::force) {
            const bool displaces = setup_.surfaces[surface].is_body() &&
                                   (!solver_.plan.force.component[measure.axis].is_zero() ||
                                    setup_.surfaces[surface].velocity.varies_in_time());
            report(k, force_on(gauge_, surface, measure.axis, links_[surface],
                               displaces ? std::span(cut({})) : std::span<const CutCell>()));
        } else if (measure.kind == Measure::flow_rate) {
            report(k, setup_.is_two_phase() ? phase_flow_through(gauge_, surface, measure.phase)
                                            : flow_through(gauge_, surface));
        } else if (measure.kind == Measure::heat_flow) {
            report(k, heat_flow(surface));
        } else if (measure.kind == Measure::nusselt) {
            result_.nusselts_.try_emplace(k, gauge_, measure, links_[surface]);
        }
    }

    /// They are all over the same.
    void add_integrals(const std::vector<int>& measures) {
        const Measure& first = setup_.measures[measures[0]];
        const Region& region = first.over;
        std::vector<Formula> formulas;
        for (const int k : measures) {
            const Measure& measure = setup_.measures[k];
            formulas.push_back(meaning(measure.weight * measure.of));
            if (measure.kind == Measure::mean) formulas.push_back(meaning(measure.weight));
        }
        std::vector<Signal> sums(formulas.size());
        for (const Medium own : setup_.media_in(first.media)) {
            const std::vector<Signal> parts =
                integrate(gauge_, region, first.part, own, cut(region, own), formulas);
            for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += parts[k];
        }
        const auto free_axes =
            std::count(region.begin(), region.begin() + grid_.dimensions, std::nullopt);
        auto next = sums.begin();
        for (const int k : measures) {
            const Signal& sum = *next++;
            if (setup_.measures[k].kind == Measure::mean) {
                report(k, sum, *next++);
            } else {
                report(k, std::pow(grid_.dx, static_cast<double>(free_axes)) * sum);
            }
        }
    }

    /// Whether a table has more points than the solution, and so is the one to interpolate.
    bool is_dense(const Reference& reference) const {
        const int axis = reference.axes[0];
        const std::vector<double>& positions = reference.table.columns[0];
        return reference.axes.size() == 1 && std::ssize(positions) > grid_.cells[axis] &&
               std::ranges::adjacent_find(positions, std::greater_equal{}) == positions.end() &&
               positions.front() <= grid_.node(axis, 0) &&
               positions.back() >= grid_.node(axis, grid_.cells[axis] - 1);
    }

    /// E2 = sqrt(sum of (F - exact)^2 / sum of exact^2) over the nodes, or a table's points.
    void add_error(int k, const Measure& measure) {
        const std::optional<Reference>& reference = measure.reference;
        const Formula exact = reference ? Formula::variable(first_line) : meaning(measure.exact);
        const std::array squares{Formula::of(Op::pow, {meaning(measure.of) - exact, 2}),
                                 Formula::of(Op::pow, {exact, 2})};
        std::vector<Signal> sums(2);
        if (!reference) {
            sums = sum_over_nodes(gauge_, measure.over, measure.part, measure.media, squares);
        } else if (is_dense(*reference)) {
            sums = sum_over_nodes(
                gauge_, measure.over, measure.part, measure.media, squares, reference->axes[0],
                [&](double at) { return reference->table.interpolate(0, at, 1); });
        } else {
            Point base = grid_.middle();
            for (int axis = 0; axis < 3; ++axis)
                base[axis] = measure.over[axis].value_or(base[axis]);
            auto given = reference->table.columns.back().begin();
            for (const Point& p : reference->points(base)) {
                sums[0] += value_at(gauge_, squares[0], {p, 1, *given}, measure.media);
                sums[1] += ranks::first() ? square(*given) : 0;
                ++given;
            }
        }
        report(k, sums[0], sums[1]);
    }

    Signal heat_flow(int surface) {
        Signal sum;
        if (!grid_.wet) {
            for (const WallLink& link : links_[surface])
                sum += heat_flow_along(gauge_, surface, link);
            sum += heat_flow_through_solids(gauge_, surface);
            const Surface& wall = setup_.surfaces[surface];
            const bool slivers_count = !solver_.plan.heating.is_zero() ||
                                       setup_.heat.loss_coefficient != 0 ||
                                       wall.temperature.varies_in_time();
            if (wall.is_body() && wall.is_isothermal() && slivers_count)
                sum += heat_into_slivers(gauge_, surface, cut({}));
            return sum;
        }
        // A wet node has no link across the face, so take the gradient there.
        const Formula warmth = Formula::variable(first_field + int{temperature});
        Point p{grid_.face_position(surface), 0, 0};
        for (const double weight : {1.5, -2.0, 0.5}) {
            sum += value_at(gauge_, warmth, {p, weight * setup_.material.conductivity / grid_.dx});
            p = p + grid_.dx * inward(surface);
        }
        return sum;
    }

    Measurer& result_;
    const Solver& solver_;
    const Case& setup_;
    const Grid& grid_;
    GaugeBuilder gauge_;
    std::map<int, std::vector<WallLink>> links_;  ///< by surface
    std::map<std::pair<Region, Medium>, std::vector<CutCell>> cut_;
};

Measurer::Measurer(const Solver& solver)
    : solver_(solver),
      setup_(solver.plan.setup),
      sums_gradient_(std::ranges::any_of(setup_.measures, &Measure::sums_gradient)),
      gauge_(Builder(*this).build()) {}

std::vector<double> Measurer::read() const {
    if (sums_gradient_) prepare_gradient(solver_);
    return solver_.read(gauge_);
}

std::vector<double> Measurer::row(std::int64_t step, std::span<const double> reading) const {
    std::vector<double> row(first_value + setup_.measures.size(), undefined);
    row[0] = static_cast<double>(step) * solver_.plan.dt;
    row[1] = static_cast<double>(step);
    const std::span values = std::span(row).subspan(first_value);
    for (const auto& [k, places] : quotients_) {
        values[k] =
            reading[places.numerator] / (places.denominator ? reading[*places.denominator] : 1);
        if (setup_.measures[k].kind == Measure::error) values[k] = std::sqrt(values[k]);
    }
    for (const auto& [k, nusselt] : nusselts_) {
        const Table curve = nusselt.curve(reading);
        if (curve.rows() == 0) continue;
        values[k] = std::accumulate(curve.columns[1].begin(), curve.columns[1].end(), 0.0) /
                    static_cast<double>(curve.rows());
    }
    // These come from what passed along the links in the last step.
    for (std::size_t k = 0; k < values.size() && step == 0 && !setup_.grid.wet; ++k) {
        if (setup_.measures[k].reads_links()) values[k] = undefined;
    }
    for (const auto& [k, in_media] : extremes_) {
        double height = -infinity;
        for (const Extreme& extreme : in_media) height = std::max(height, extreme());
        if (std::isfinite(height))
            values[k] = setup_.measures[k].kind == Measure::max ? height : -height;
    }
    for (const int k : setup_.measure_order) {
        if (setup_.measures[k].kind == Measure::formula) values[k] = setup_.measures[k].of(values);
    }
    return row;
}

}  // namespace lbm
