// The literal solver's boundary rules of the flow, and what those of heat share with them.
#include "tests/support/literal.hpp"

namespace lbm::test {

Literal::Way Literal::way_of(const Index3& x, int i) const {
    const Direction& e = lattice.e[i];
    const Crossing* body = walls.link(x, walls.stencil.index_of(e)).body;
    Way way{x,    i,     {}, body != nullptr ? body->at : grid.centre(x) - 0.5 * grid.dx * e,
            body, x - e, {}};
    std::array<Direction, 2> image{e, e};
    for (int a = 0; a < grid.dimensions; ++a) {
        if (grid.periodic[a] || (way.from[a] >= 0 && way.from[a] < grid.cells[a])) continue;
        const Surface& face = setup.surfaces[way.faces.emplace_back(2 * a + (e[a] > 0 ? 0 : 1))];
        way.from[a] = x[a];
        if (face.type != FaceType::outlet) image[0][a] = -e[a];
        if (face.type != FaceType::outlet && face.type != FaceType::inlet) image[1][a] = -e[a];
    }
    way.image = {lattice.index_of(image[0]), lattice.index_of(image[1])};
    return way;
}

Point Literal::on_face(const Index3& x, int face) const {
    Point p = grid.centre(grid.wrap(x));
    p[face / 2] = grid.face_position(face);
    return p;
}

Point Literal::wall_velocity(const Way& way) const {
    const double then = time + dt / 2;
    if (!options.has_flow()) return setup.heat.velocity.at(way.at, then);
    Point u{};
    double count = 0;
    for (const int face : way.faces) {
        if (setup.surfaces[face].sets_velocity())
            u = u + (1 / ++count) * (setup.surfaces[face].velocity.at(way.at, then) - u);
    }
    for (const int face : way.faces) {
        if (setup.surfaces[face].type != FaceType::outlet)
            u[face / 2] = openings.factor(face, way.x) *
                          setup.surfaces[face].velocity.at(way.at, then)[face / 2];
    }
    return u;
}

/// 1 - 2/P, where P is the cell Péclet or Reynolds number of fluid that enters (1) or leaves (-1).
double Literal::convected(const Way& way, int face, double sign, double diffusivity) const {
    const VectorFormula& u =
        options.has_flow() ? setup.surfaces[face].velocity : setup.heat.velocity;
    const double speed = sign * inner(inward(face), u.at(on_face(way.x, face), time + dt / 2));
    return 1 - 2 / std::max(2.0, speed * grid.dx / diffusivity);
}

/// Linear interpolation about a reflection with this sign, which adds `wall`.
double Literal::interpolated(int set, const Way& way, double sign, double wall) {
    const double q = way.body->fraction;
    const double behind = at(way.x + lattice.e[way.i]).leaving[set][lattice.reverse(way.i)];
    if (q <= 0.5) return sign * (2 * q * out(set, way) + (1 - 2 * q) * behind) + wall;
    return (sign * out(set, way) + wall + (2 * q - 1) * at(way.x).leaving[set][way.i]) / (2 * q);
}

double Literal::bounce_back(const Way& way) {
    const double rho = setup.is_two_phase() ? link_density(way) : setup.material.density;
    return out(0, way) + 2 * w[way.i] * rho * inner(c[way.i], wall_velocity(way)) / cs2;
}

double Literal::curvature(const Way& way) {
    if (options.flow_collision != Collision::trt) return 0;
    const double s = flow_rates(setup.material.viscosity)[LiteralLattice::energy_flux];
    const Vector& f = at(way.x).leaving[0];
    return (2 - s) / (2 * (1 - s)) *
           (-w[way.i] * inner(c[way.i], lattice.first_moment(f)) / cs2 -
            (out(0, way) - f[way.i]) / 2);
}

double Literal::linear_share() const {
    if (plan.has_papers_flow()) return 1;
    if (options.flow_collision == Collision::trt)
        return std::clamp(0.006 * cs2 * dt / setup.material.viscosity - 0.3, 0.0, 1.0);
    return std::min(1.0, 0.2 + 0.006 / plan.tuning.reference_lag);
}

double Literal::leak_weight(const Way& way) const {
    return w[way.i] * std::lerp(2 / square(1 + way.body->fraction), 1, linear_share());
}

double Literal::body_rule(const Way& way) {
    const double q = way.body->fraction;
    const auto change = [&](const Index3& x) {
        return at(x + lattice.e[way.i]).leaving[0][lattice.reverse(way.i)] -
               at(x).leaving[0][way.i];
    };
    const double reflected = out(0, way) + ((1 - 2 * q - 2 * q * q) * change(way.x) +
                                            q * q * change(way.x + lattice.e[way.i]) +
                                            4 * std::min(1.0, 0.9 + 2 * q) * curvature(way)) /
                                               square(1 + q);
    return std::lerp(reflected, interpolated(0, way, 1, 0), linear_share()) +
           leak * leak_weight(way);
}

std::vector<Literal::Way> Literal::inlet_group(const Way& way) const {
    std::vector<Way> group;
    if (way.faces.size() != 1 || setup.surfaces[way.faces[0]].type != FaceType::inlet) return group;
    for (int k = 0; k < lattice.size; ++k) {
        if (const Way other = way_of(way.x, k); other.faces == way.faces) group.push_back(other);
    }
    return group;
}

double Literal::backflow(const Way& way, int face) {
    const Point u = (1 / setup.material.density) * lattice.first_moment(at(way.from).leaving[0]);
    Point slip = u;
    std::vector<Point> streams;
    for (int side = 0; side < setup.faces(); ++side) {
        if (side / 2 == face / 2 || setup.surfaces[side].type != FaceType::inlet) continue;
        Point corner = on_face(way.from, face);
        corner[side / 2] = grid.face_position(side);
        streams.push_back(setup.surfaces[side].velocity.at(corner, time + dt / 2));
    }
    for (const Point& far : streams) slip = slip - (1 / static_cast<double>(streams.size())) * far;
    const double head = plan.scales.open_to_surroundings ? inner(inward(face), slip) : 0;
    slip[face / 2] = 0;
    return -w[way.i] * setup.material.density * std::max(0.0, inner(inward(face), u)) *
           (head + 3 * inner(lattice.e[way.image[0]], slip)) / cs2;
}

double Literal::outlet(const Way& way) {
    Spread change;
    for (const int face : way.faces) {
        if (setup.surfaces[face].type != FaceType::outlet) continue;
        Point p = grid.centre(way.from);
        p[face / 2] = grid.face_position(face);
        const double excess =
            (setup.surfaces[face].pressure.at(p, time + dt / 2) - plan.reference_pressure(p)) / cs2;
        change.add(2 * w[way.i] * (excess - at(way.from).leaving[0].sum()) + backflow(way, face));
    }
    return upstream(0, way) + change.mean();
}

double Literal::undamped(const Way& way) {
    if (way.body != nullptr) return body_rule(way);
    const auto sets_velocity = [&](int face) { return setup.surfaces[face].sets_velocity(); };
    if (std::ranges::none_of(way.faces, sets_velocity)) return outlet(way);
    const std::vector<Way> group = inlet_group(way);
    if (group.empty()) return bounce_back(way);

    const double leaving = convected(way, way.faces[0], -1, setup.material.viscosity);
    const auto change = [&](const Way& own) {
        return leaving * (at(own.from).leaving[0][own.i] - bounce_back(own)) +
               (1 - leaving) * 2 * curvature(own);
    };
    double changes = 0;
    double weights = 0;
    for (const Way& other : group) {
        changes += change(other);
        weights += w[other.i];
    }
    return bounce_back(way) + change(way) - w[way.i] / weights * changes;
}

/// A fifth of the cell's change in momentum but for the force, over c.
Point Literal::held_momentum(const Index3& x) {
    const Cell& cell = at(x);
    const Point before = lattice.first_moment(cell.leaving[0]) -
                         dt * force_at(grid.centre(x), cell.leaving[1].sum());
    const Point after =
        lattice.first_moment(lattice.each([&](int k) { return undamped(way_of(x, k)); }));
    return 0.2 * dt / grid.dx * (after - before);
}

double Literal::edge_damping(const Way& way) {
    const auto is_wall = [&](int face) { return setup.surfaces[face].type == FaceType::wall; };
    if (options.flow_collision != Collision::cumulant || std::ranges::none_of(way.faces, is_wall))
        return 0;
    std::set<int> axes;
    const Vector weights = lattice.each([&](int k) {
        const std::vector<int> faces = way_of(way.x, k).faces;
        const auto slides = [&](int side) {
            return !setup.surfaces[faces[side]].velocity.component[faces[1 - side] / 2].is_zero();
        };
        if (std::ranges::count_if(faces, is_wall) == 2 && (slides(0) || slides(1)))
            axes.insert({faces[0] / 2, faces[1] / 2});
        return std::ranges::any_of(faces, is_wall) ? w[k] : 0;
    });
    double change = 0;
    for (const int axis : axes) {
        const Vector along = lattice.each([&](int k) { return lattice.e[k][axis]; });
        const Vector shares =
            weights.array() * (along.array() - weights.dot(along) / weights.sum());
        change -= held_momentum(way.x)[axis] * shares[way.i] / shares.dot(along);
    }
    return change;
}

double Literal::flow_rule(const Way& way) {
    const std::vector<Way> group = inlet_group(way);
    if (group.empty()) return undamped(way) + edge_damping(way);
    const int face = way.faces[0];
    double weights = 0;
    for (const Way& other : group) weights += w[other.i];
    return undamped(way) - convected(way, face, -1, setup.material.viscosity) * w[way.i] / weights *
                               inner(inward(face), held_momentum(way.x));
}

}  // namespace lbm::test
