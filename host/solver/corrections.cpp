#include "host/solver/corrections.hpp"

#include "host/solver/traffic.hpp"

namespace lbm {
namespace {

class Balances {
  public:
    explicit Balances(const Solver& solver)
        : solver_(solver),
          setup_(solver.plan.setup),
          stencil_(solver.layout.stencil),
          gauge_(solver),
          per_mass_(1 / setup_.material.density),
          sums_(setup_.surfaces.size()),
          weights_(setup_.surfaces.size()) {
        solver.walls.for_each([&](const WallLink& link) {
            if (link.cell != cell_) end_cell();
            cell_ = link.cell;
            if (link.body != nullptr) add_to_body(link);
            if (link.body == nullptr && setup_.options.carries_heat()) {
                if (const int body = solver.solid_rules.feeder(link); body >= 0)
                    in_cell_[body][surplus] += traffic_of(gauge_, scalar_set, link).net();
            }
            for (int face = 0; face < setup_.faces(); ++face) {
                if (solver.rules.is_at_outlet(link.cell, face)) add_to_outlet(link, face);
            }
        });
        end_cell();
        solver.solid_rules.rims.for_each([&](const RimCell& rim) {
            if (!setup_.options.carries_heat() || !is_wet(rim)) return;
            in_cell_[surface_for(solver.solids.medium(rim.cell))][surplus] -=
                gauge_.solid_loss(rim.cell);
            end_cell();
        });
    }

    Gauge finish(const std::vector<double>& responses) {
        const std::vector<double> weights = ranks::totals(weights_);
        const std::vector<Totals> totals = over_ranks();
        const double density = setup_.material.density;
        std::vector<Signal> corrections(count_corrections(setup_));
        for (int k = 0; k < std::ssize(corrections); ++k) corrections[k] = gauge_.correction(k);
        for (int surface = 0; surface < std::ssize(totals); ++surface) {
            const Totals& total = totals[surface];
            const double weight = weights[surface];
            Signal& own = corrections[surface];
            const bool is_body = setup_.surfaces[surface].is_body();
            if (!is_body && weight != 0) own = 0.5 * (own + (density / weight) * total[volume]);
            if (responses[surface] != 0)
                own.add(total[volume], -0.5 * density / responses[surface]);
            if (!is_body || weight == 0) continue;
            // A body should give its prescribed heat, and any net mass at its mean temperature.
            const Signal mean = gauge_.over(total[warmth], 2 * weight + total[mass]);
            corrections[solver_.rules.correction(scalar_set, surface)].add(
                total[surplus] - gauge_.times(mean, total[volume]), -0.5 / weight);
        }
        gauge_.correct(corrections);
        return gauge_.finish();
    }

  private:
    enum Sum : std::uint8_t { volume, surplus, warmth, mass, sum_count };
    using Totals = std::array<Signal, sum_count>;

    void add_to_body(const WallLink& link) {
        if (is_tight(solver_, link) && !setup_.options.carries_heat()) return;
        const int surface = link.body->surface;
        Totals& sums = in_cell_[surface];
        const Traffic flow = traffic_of(gauge_, flow_set, link);
        sums[volume].add(flow.in, per_mass_);
        sums[volume].add(flow.out, -per_mass_);
        if (!setup_.options.carries_heat() || setup_.surfaces[surface].is_isothermal()) return;
        weights_[surface].add(stencil_.weight[link.direction]);
        const Traffic heat = traffic_of(gauge_, scalar_set, link);
        sums[surplus] += heat.net() - heat_from_body(gauge_, link);
        sums[warmth] += heat.both();
        sums[mass].add(flow.both(), per_mass_);
    }

    void add_to_outlet(const WallLink& link, int face) {
        const int outlet = solver_.plan.patchwork.owner(face, link.cell);
        if (!solver_.rules.corrects(outlet)) return;
        Signal& missing = in_cell_[outlet][volume];
        const auto add_left = [&](int direction, double factor) {
            missing.add(gauge_.left(flow_set, link.cell, direction), factor * per_mass_);
        };
        if (link.body == nullptr) {
            if (link.face_count == 1 && link.face_list[0] == face)
                weights_[outlet].add(stencil_.weight[link.direction]);
            return;
        }
        const int out = opposite(link.direction);
        const double across = inner(stencil_.direction[link.direction], inward(face));
        if (across == 0) {
            missing.add(traffic_of(gauge_, flow_set, link).net(), -0.5 * per_mass_);
        } else if (across > 0) {
            Direction uncopied = stencil_.direction[out];
            uncopied[face / 2] *= -1;
            add_left(stencil_.index_of(uncopied), 1);
            add_left(out, 1);
            for (int i = 0; i < stencil_.size; ++i) add_left(i, -2 * stencil_.weight[out]);
        }
    }

    /// A cell has one rank, so its own sums may be rounded.
    void end_cell() {
        for (const auto& [surface, sums] : in_cell_) {
            for (int k = 0; k < sum_count; ++k) gauge_.add_exactly(sums_[surface][k], sums[k]);
        }
        in_cell_.clear();
    }

    std::vector<Totals> over_ranks() {
        std::vector<Signal> parts;
        for (auto& surface : sums_) {
            for (auto& sum : surface) std::ranges::move(sum, std::back_inserter(parts));
        }
        parts = gauge_.over_ranks(parts);
        std::vector<Totals> totals(sums_.size());
        for (std::size_t k = 0; k < parts.size(); ++k)
            totals[k / 4 / sum_count][k / 4 % sum_count] += parts[k];
        return totals;
    }

    const Solver& solver_;
    const Case& setup_;
    const Stencil& stencil_;
    GaugeBuilder gauge_;
    double per_mass_;
    std::vector<std::array<GaugeBuilder::ExactSignal, sum_count>> sums_;  ///< per surface
    std::vector<ExactSum> weights_;  ///< of an outlet's open links, and of a body's links of heat
    Index3 cell_{};
    std::map<int, Totals> in_cell_;  ///< by surface
};

}  // namespace

Gauge corrections_gauge(const Solver& solver, const std::vector<double>& responses) {
    return Balances(solver).finish(responses);
}

}  // namespace lbm
