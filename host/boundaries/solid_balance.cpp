#include "host/boundaries/solid_balance.hpp"

#include "kernels/physics/models/solid.hpp"

namespace lbm {
namespace {

/// The form with its sources taken less the first, and then what that leaves out.
Expression as_gaps(const LinearForm& form, const Site& first) {
    LinearForm gaps = LinearForm::of(first);
    double sum = 0;
    double size = 0;
    for (const auto& [site, weight] : form.sources) {
        if (site != first) gaps.add(site, weight);
        sum += weight;
        size += std::fabs(weight);
    }
    Expression whole;
    if (gaps.sources.size() > 1) whole.products.push_back({{Use::add_gaps, std::move(gaps)}});
    if (std::fabs(sum) > 1e-12 * size) whole.linear.add(first, sum);
    return whole;
}

}  // namespace

/// A cut cell may be stiffer than the body's others. Gershgorin's bound says by how much.
double SolidBalance::lag() const {
    double stiffness = 0;
    for (const auto& [site, weight] : conducted.sources) stiffness += std::fabs(weight);
    const double needed = (1 + 2 * largest_solid_lead) * stiffness / (4 * capacity);
    return is_implicit ? std::max(least_lag, 1.05 * needed) : least_lag;
}

double SolidBalance::implicit_share() const {
    return is_implicit ? std::max(0.5, 1 - capacity / (fluid.conductance + given.conductance)) : 0;
}

Expression SolidBalance::rise(const LinearForm& inflow, const Expression& from_fluid) const {
    const double conductance = is_implicit ? fluid.conductance + given.conductance : 0;
    const double scale = 1 / (capacity + implicit_share() * conductance);
    Expression sum;
    sum.linear.add(solid_site(solid_warmth, cell), -scale * conductance);
    sum.linear.add(inflow, scale * conductivity);
    sum.add(given.drive, scale);
    sum.add(from_fluid, scale);
    return sum;
}

Expression SolidBalance::port() const {
    Expression seen = LinearForm::of(solid_site(solid_warmth, cell));
    if (!is_implicit) return seen;
    const double renewed = 1 / (lag() + 0.5);
    LinearForm inflow;
    inflow.add(solid_site(solid_inflow, cell), 1 - renewed);
    inflow.add(conducted, renewed / conductivity);
    seen.add(rise(inflow, fluid.drive), implicit_share());
    return seen;
}

void SolidBalance::add_link(LinkBuilder& builder) const {
    const auto next = [&](int value) { return Site{Site::auxiliary, solid_next + value, cell}; };
    const Site warmth = solid_site(solid_warmth, cell);
    const Site loss{Site::auxiliary, solid_loss, cell};
    const bool is_wet = is_implicit && fluid.conductance > 0;
    const double renewed = 1 / (lag() + 0.5);
    std::vector<LinkBuilder::Assignment> steps;

    Expression inflow;
    inflow.add(as_gaps(conducted, solid_site(solid_ahead, cell)), renewed / conductivity);
    inflow.linear.add(solid_site(solid_inflow, cell), 1 - renewed);
    if (!is_implicit) {
        inflow.add(fluid.drive, renewed / conductivity);
        inflow.linear.add(warmth, -fluid.conductance * renewed / conductivity);
    }
    steps.push_back({next(solid_inflow), std::move(inflow)});

    // The loss's slot holds the fluid's drive until the temperature is known.
    if (is_wet) steps.push_back({loss, fluid.drive});
    Expression warmed =
        rise(LinearForm::of(next(solid_inflow)), is_wet ? LinearForm::of(loss) : LinearForm{});
    warmed.linear.add(warmth, 1);
    steps.push_back({next(solid_warmth), std::move(warmed)});

    LinearForm change = LinearForm::of(next(solid_warmth));
    change.add(warmth, -1);
    Expression ahead = LinearForm::of(next(solid_warmth));
    if (const double lead = solid_lead(lag()); lead > 0) ahead.add(as_gaps(change, warmth), lead);
    steps.push_back({next(solid_ahead), std::move(ahead)});

    if (is_wet) {
        LinearForm lost;
        lost.add(warmth, fluid.conductance);
        lost.add(change, implicit_share() * fluid.conductance);
        lost.add(loss, -1);
        lost.add(fluid.lagged, -1);
        steps.push_back({loss, std::move(lost)});
    }
    builder.add_chain(steps);
}

void add_solid_ghosts(LinkBuilder& builder, const Box& block, int dimensions, const Index3& cell) {
    for (int face = 0; face < 2 * dimensions; ++face) {
        const Site ghost = solid_site(solid_ahead, cell + inward(face));
        if (!block.holds(ghost.cell)) builder.add({{ghost, LinearForm::of(ghost)}});
    }
}

}  // namespace lbm
