// The literal solver's walls and openings for two phases. Its one body touches no face.
#include "tests/support/literal.hpp"

namespace lbm::test {
namespace {

double shifted(double phi, double rise) {
    if (std::fabs(rise) < 1e-12) return phi;
    return std::clamp(phi, 0.0, 1.0) * std::exp(rise) / (1 - phi + phi * std::exp(rise));
}

Point reflected(const Point& mean, Point wall, double angle) {
    wall = (1 / norm(wall)) * wall;
    const Point along = mean - inner(mean, wall) * wall;
    return 2.0 * (std::sin(angle) / std::sqrt(inner(along, along) + 1e-4) * along -
                  std::cos(angle) * wall) -
           mean;
}

}  // namespace

std::vector<int> Literal::step_inside(Index3& x) const {
    std::vector<int> faces;
    for (int a = 0; a < 3; ++a) {
        if (grid.periodic[a] || (x[a] >= 0 && x[a] < grid.cells[a])) continue;
        faces.push_back(2 * a + (x[a] < 0 ? 0 : 1));
        x[a] = x[a] < 0 ? 0 : grid.cells[a] - 1;
    }
    return faces;
}

void Literal::for_each_beside(const Index3& solid, const Beside& visit) const {
    double sum = 0;
    for (int i = 0; i < lattice.size; ++i) sum += walls.solid(solid + lattice.e[i]) ? 0 : w[i];
    for (int i = 0; i < lattice.size; ++i) {
        if (walls.solid(solid + lattice.e[i])) continue;
        const Point m = way_of(solid + lattice.e[i], i).body->normal;
        visit(lattice.e[i], w[i] / sum, inner(m, c[i]) < 0 ? -1.0 * m : m);
    }
}

double Literal::phi(Index3 x, bool before) {
    const auto own = [&](const Index3& y) {
        return before ? at(y).phi_before : at(y).arrived[1].sum();
    };
    const double per_cell = 4 * grid.dx / setup.phases.width;
    double rise = 0;
    for (const int face : step_inside(x)) {
        const Surface& surface = setup.surfaces[face];
        if (surface.type == FaceType::inlet)
            return surface.phase.at(on_face(x, face), std::max(time - dt / 2, 0.0));
        rise += per_cell * std::cos(surface.contact_angle);
    }
    if (!walls.solid(x)) return shifted(own(x), rise);
    double mean = 0;
    for_each_beside(x, [&](const Direction& e, double weight, const Point& m) {
        mean += weight *
                shifted(own(x + e), per_cell * std::cos(setup.surfaces[first_body].contact_angle) *
                                        inner(m, 1.0 * e));
    });
    return mean;
}

Point Literal::normal(Index3 x) {
    const std::vector<int> faces = step_inside(x);
    Point mean{};
    Point wall{};
    if (walls.solid(x)) {
        for_each_beside(x, [&](const Direction& e, double weight, const Point& m) {
            mean = mean + weight * fluid_normal(x + e);
            wall = wall + weight * m;
        });
        return reflected(mean, wall, setup.surfaces[first_body].contact_angle);
    }
    mean = fluid_normal(x);
    Spread angles;
    for (const int face : faces) {
        const Surface& surface = setup.surfaces[face];
        if (surface.has_contact_angle()) {
            wall = wall + 1.0 * inward(face);
            angles.add(surface.contact_angle);
        } else if (!surface.is_open()) {
            mean[face / 2] *= -1;
        }
    }
    return angles.count > 0 ? reflected(mean, wall, angles.mean()) : mean;
}

double Literal::link_density(const Way& way) {
    double beyond = at(way.body != nullptr ? way.x : way.from).leaving[1].sum();
    for (const int face : way.faces) {
        if (setup.surfaces[face].type == FaceType::inlet)
            beyond = setup.surfaces[face].phase.at(on_face(way.from, face), time + dt / 2);
    }
    return setup.phases.density((at(way.x).leaving[1].sum() + beyond) / 2);
}

/// For a case whose first face is a uniform inlet as large as the outlet.
double Literal::mixture_outlet(const Way& way, int face) {
    const Surface& surface = setup.surfaces[face];
    const Point n = 1.0 * inward(face);
    const Point place = on_face(way.from, face);
    const double missing =
        2 * w[way.i] / cs2 *
        (surface.pressure.at(place, time + dt / 2) - plan.reference_pressure(place) -
         state[grid.box().index(way.from)][pressure]);
    const double here = at(way.from).leaving[1].sum();
    const double rho = link_density(way);
    const double speed = setup.surfaces[0].velocity.at({}, time + dt / 2)[0];
    const double led = out(0, way) - 2 * w[way.i] * rho * inner(c[way.i], n) * speed / cs2 +
                       std::min(1.0, rho * plan.tuning.outlet_admittance * grid.dx / dt) * missing;
    const double share = surface.phase.at(on_face(way.x, face)) > 0.5
                             ? std::clamp((0.95 - here) / 0.2, 0.0, 1.0)
                             : 0;

    const Point j = lattice.first_moment(at(way.from).leaving[0]);
    const Point along = c[way.image[0]] - inner(c[way.image[0]], n) * n;
    const double entering = std::max(inner(j, n), 0.0) / floored_density(here) * dt / grid.dx;
    double change = 0;
    Index3 further = way.from + lattice.e[way.image[0]];
    step_inside(further);
    if (surface.phase.at(on_face(way.x, face)) <= 0.5 && !walls.solid(further)) {
        const TwoPhase& phases = setup.phases;
        const auto density = [&](const Index3& y) {
            return std::lerp(phases.gas.density, phases.liquid.density, at(y).leaving[1].sum());
        };
        const Vector& z = at(way.from).leaving[0];
        change = (density(way.x) - density(further)) / 2 *
                 (z[way.image[0]] - z[lattice.reverse(way.image[0])]) /
                 std::max(1.5 * density(way.from) + 0.5 * density(further), phases.least_density());
    }
    return std::lerp(upstream(0, way) + missing + change, led, share) -
           3 * w[way.i] * entering * inner(along, j) / cs2;
}

double Literal::floored_density(double phi) const {
    return std::max(std::lerp(setup.phases.gas.density, setup.phases.liquid.density, phi),
                    setup.phases.least_density());
}

void Literal::stream_phases(const Way& way) {
    const auto face_that = [&](auto test) {
        const auto found = std::ranges::find_if(
            way.faces, [&](int face) { return std::invoke(test, setup.surfaces[face]); });
        return found == way.faces.end() ? -1 : *found;
    };
    double& z = at(way.x).arrived[0][way.i];
    double& h = at(way.x).arrived[1][way.i];
    const bool stops = way.body != nullptr || face_that(&Surface::sets_velocity) >= 0;
    const int outlet = stops ? -1 : face_that(&Surface::is_outlet);
    z = stops ? bounce_back(way) : outlet >= 0 ? mixture_outlet(way, outlet) : upstream(0, way);
    const bool reflects = way.body != nullptr || face_that(&Surface::is_open) >= 0 ||
                          face_that(&Surface::has_contact_angle) >= 0;
    h = reflects ? out(1, way) : upstream(1, way);
    const double then = time + dt / 2;
    for (const int face : way.faces) {
        if (setup.surfaces[face].type != FaceType::inlet) continue;
        h += 2 * w[way.i] * c[way.i][face / 2] * wall_velocity(way)[face / 2] / cs2 *
             setup.surfaces[face].phase.at(way.at, then);
    }
    if (outlet < 0) return;
    const TwoPhase& phases = setup.phases;
    const double here = at(way.x).leaving[1].sum();
    const double entering =
        std::max(inner(lattice.first_moment(at(way.x).leaving[0]), 1.0 * inward(outlet)), 0.0) *
        dt / grid.dx;
    h += (here * (z - out(0, way)) +
          6 * w[way.i] * entering *
              (setup.surfaces[outlet].phase.at(on_face(way.x, outlet), then) - here)) /
             floored_density(here) +
         std::max(here - 1, 0.0) * (phases.liquid.density - phases.gas.density) /
             square(phases.liquid.density) * (z - out(0, way));
}

}  // namespace lbm::test
