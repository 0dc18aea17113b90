#include "host/measure/profile.hpp"

#include "host/solver/probes.hpp"

namespace lbm {

Table profile_curve(const Solver& solver, const Profile& profile) {
    const Case& setup = solver.plan.setup;
    const Point line = profile.to - profile.from;
    // Half a cell apart, so that a line across the domain meets every node and both faces.
    const std::int64_t intervals =
        std::clamp<std::int64_t>(std::llround(2 * norm(line) / setup.grid.dx), 2, 1 << 16);
    std::vector<Point> points;
    for (std::int64_t k = 0; k <= intervals; ++k)
        points.push_back(profile.from +
                         (static_cast<double>(k) / static_cast<double>(intervals)) * line);

    Table curve{{"distance"}, {}};
    std::vector<int> shown;
    for (int variable = 0; variable < variable_count; ++variable) {
        const bool field = variable >= first_field && variable < density_variable &&
                           setup.options.has(variable - first_field);
        const bool density =
            variable == density_variable && (setup.is_two_phase() || setup.options.compressible);
        if (variable >= setup.grid.dimensions && !field && !density) continue;
        shown.push_back(variable);
        curve.header.push_back(variable_names[variable]);
    }
    if (profile.value) curve.header.emplace_back("value");
    if (profile.exact) curve.header.emplace_back("exact");
    const bool with_gradient =
        profile.value.value_or(0).uses_gradient() || profile.exact.value_or(0).uses_gradient();
    const std::vector<Variables> sampled = sample(solver, points, with_gradient);
    for (std::size_t k = 0; k < points.size(); ++k) {
        std::vector<double> row{norm(points[k] - profile.from)};
        for (const int variable : shown) row.push_back(sampled[k][variable]);
        if (profile.value) row.push_back((*profile.value)(sampled[k]));
        if (profile.exact) row.push_back((*profile.exact)(sampled[k]));
        curve.add_row(row);
    }
    return curve;
}

}  // namespace lbm
