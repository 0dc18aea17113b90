// The literal solver's boundary rules of heat. The flow's population has arrived already.
#include "tests/support/literal.hpp"

namespace lbm::test {
namespace {

std::vector<int> surfaces_met(const std::vector<int>& faces, const Crossing* body) {
    return body != nullptr ? std::vector{body->surface} : faces;
}

}  // namespace

double Literal::fixed_temperature(const Way& way) const {
    Spread fixed;
    for (const int index : surfaces_met(way.faces, way.body)) {
        if (setup.surfaces[index].thermal == Thermal::temperature)
            fixed.add(warmth(setup.surfaces[index].temperature, way.at, time + dt / 2));
    }
    return fixed.count > 0 ? fixed.mean() : undefined;
}

double Literal::flux_gain(const Way& way) const {
    const double per_flux = dt / (setup.material.heat_capacity() * grid.dx);
    double gain = 0;
    for (const int face : way.faces)
        gain += heated_faces.factor(face, way.x) * flux_share(way.i) * per_flux *
                setup.surfaces[face].heat_flux.at(on_face(way.x, face), time + dt / 2);
    return gain;
}

double Literal::isothermal(const Way& way) {
    const int i = way.i;
    const double theta = fixed_temperature(way);
    const Point u = options.quadratic_heat ? wall_velocity(way) : Point{};
    const double wall =
        theta * (2 * heat_w[i] + lattice.s(i, u) + lattice.s(lattice.reverse(i), u));
    const auto reflected = [&](int set, double added) {
        return way.body != nullptr ? interpolated(set, way, -1, added) : added - out(set, way);
    };
    return reflected(1, wall) + theta * riding() * (at(way.x).arrived[0][i] - reflected(0, 0));
}

/// With a `mirror`, that outlet's backflow enters.
double Literal::conducting(const Way& way, int mirror) {
    const int i = way.i;
    double gain = flux_gain(way);
    double beta = 0;
    for (const int index : way.faces) {
        const double area =
            (options.has_lean_heat() ? 1 : 6 * w[i]) * heated_faces.factor(index, way.x);
        const Surface& surface = setup.surfaces[index];
        const double h =
            surface.coefficient.at(way.at) * dt / (setup.material.heat_capacity() * grid.dx);
        gain += area * h * warmth(surface.temperature, way.at, time + dt / 2);
        beta += area * h / (2 * heat_w[i]);
    }
    Direction e = lattice.e[way.image[1]];
    if (mirror >= 0) e[mirror / 2] *= -1;
    const auto image = [&](int set) { return at(way.from).leaving[set][lattice.index_of(e)]; };
    const auto around = [&](int set) { return (out(set, way) + image(set)) / w[i]; };
    double theta = around(1) / (2 + riding() * around(0));
    const double kept = (1 - beta) / (1 + beta);
    double mass = riding() * (at(way.x).arrived[0][i] - kept * image(0));
    if (mirror >= 0) {
        const Surface& outlet = setup.surfaces[mirror];
        theta = warmth(outlet.thermal == Thermal::temperature ? outlet.temperature
                                                              : outlet.backflow_temperature,
                       on_face(way.from, mirror), time + dt / 2);
        if (!options.carries_heat()) mass = 6 * w[i] * backflow_speed(way, mirror) * dt / grid.dx;
    }
    return kept * image(1) + gain / (1 + beta) + theta * mass;
}

double Literal::backflow_speed(const Way& way, int face) {
    const Point u =
        options.has_flow()
            ? (1 / setup.material.density) * lattice.first_moment(at(way.from).leaving[0])
            : setup.heat.velocity.at(on_face(way.x, face), time + dt / 2);
    return inner(inward(face), u);
}

double Literal::with_backflow(const Way& way) {
    const double leaving = conducting(way);
    Spread arriving;
    for (const int face : way.faces) {
        if (setup.surfaces[face].type != FaceType::outlet || plan.scales.expected.value == 0)
            continue;
        const double share = backflow_speed(way, face) / (0.01 * plan.scales.expected.value);
        arriving.add(std::lerp(leaving, conducting(way, face), std::clamp(share, 0.0, 1.0)));
    }
    return arriving.count > 0 ? arriving.mean() : leaving;
}

double Literal::heat_rule(const Way& way) {
    const int i = way.i;
    if (way.faces.empty() && way.body == nullptr) return upstream(1, way);
    if (grid.wet) {
        return warmth(setup.surfaces[way.faces[0]].temperature, grid.centre(way.x), time + dt) -
               at(way.x).leaving[1][lattice.rest()] -
               at(way.x + lattice.e[i]).leaving[1][lattice.reverse(i)];
    }
    const double theta = fixed_temperature(way);
    if (std::isnan(theta)) return way.body != nullptr ? conducting_body(way) : with_backflow(way);
    std::vector<int> fixed_faces = way.faces;
    std::erase_if(fixed_faces,
                  [&](int face) { return setup.surfaces[face].thermal != Thermal::temperature; });
    const double fixed = isothermal(way);
    if (fixed_faces.size() != 1) return fixed;

    const int face = fixed_faces[0];
    const double alpha = setup.material.diffusivity();
    if (setup.surfaces[face].type == FaceType::outlet) {
        return std::lerp(with_backflow(way), fixed,
                         2 / std::max(2.0, plan.scales.expected.value * grid.dx / alpha));
    }
    if (setup.surfaces[face].type != FaceType::inlet) return fixed;
    const double mass = options.carries_heat() ? riding() * (at(way.x).arrived[0][i] - out(0, way))
                                               : 2 * w[i] * inner(c[i], wall_velocity(way)) / cs2;
    const double entering = out(1, way) + flux_gain(way) + mass * theta;
    return fixed + convected(way, face, 1, alpha) * (entering - fixed) +
           convected(way, face, -1, alpha) * (conducting(way) - fixed);
}

}  // namespace lbm::test
