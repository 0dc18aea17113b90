#include "host/solver/probes.hpp"

#include "host/solver/gradient.hpp"
#include "host/solver/variables.hpp"

namespace lbm {
namespace {

void report_fields(GaugeBuilder& gauge, const Point& p) {
    const Solver& solver = gauge.solver;
    std::optional<Interpolation> near;
    if (owns(solver, p)) near.emplace(solver, p);
    for (int field = 0; field < field_count; ++field) {
        const Medium own = near && field == temperature
                               ? medium_at(solver.plan, p, Media::with(field))
                               : fluid_medium;
        if (own >= first_conductor) {
            gauge.report(Interpolation(solver, p, own).signal(gauge, field));
        } else {
            gauge.report(near && solver.layout.options.has(field) ? near->signal(gauge, field) : 0);
        }
    }
}

void report_gradient(GaugeBuilder& gauge, const Point& p) {
    std::optional<PointGradient> gradient;
    if (owns(gauge.solver, p)) gradient.emplace(gauge.solver, p);
    for (int variable = first_gradient; variable < variable_count; ++variable)
        gauge.report(gradient ? gradient->signal(gauge, variable) : 0);
}

}  // namespace

std::vector<Variables> sample(const Solver& solver, const std::vector<Point>& points,
                              bool with_gradient) {
    const Plan& plan = solver.plan;
    GaugeBuilder gauge(solver);
    for (const Point& p : points) {
        report_fields(gauge, p);
        if (with_gradient) report_gradient(gauge, p);
    }
    const std::vector<double> deviations = solver.read(gauge.finish());
    const int slopes = with_gradient ? variable_count - first_gradient : 0;
    std::array<Formula, first_gradient> meanings;
    for (int variable = 0; variable < first_gradient; ++variable)
        meanings[variable] = of_deviations(plan, variable);
    std::vector<Variables> sampled(points.size());
    for (std::size_t k = 0; k < points.size(); ++k) {
        Variables found = variables_of(points[k], solver.time(), {});
        const double* own = &deviations[k * (field_count + slopes)];
        std::copy_n(own, field_count, found.begin() + first_field);
        std::copy_n(own + field_count, slopes, found.begin() + first_gradient);
        const bool buried = plan.bodies.buries(points[k]);
        for (int variable = 0; variable < first_gradient; ++variable) {
            const bool has_value =
                !buried || variable < first_field ||
                (variable == first_field + int{temperature} &&
                 medium_at(plan, points[k], Media::with(temperature)) != no_medium);
            sampled[k][variable] = has_value ? meanings[variable](found) : undefined;
        }
    }
    return sampled;
}

}  // namespace lbm
