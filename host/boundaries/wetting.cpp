#include "host/boundaries/wetting.hpp"

namespace lbm {
namespace {

Point times(const Point& a, const Point& b) {
    return {a[0] * b[0], a[1] * b[1], a[2] * b[2]};
}

/// One or two unit vectors across a normal.
std::vector<Point> tangents_of(const Point& normal, int dimensions) {
    if (dimensions == 2) return {{-normal[1], normal[0], 0}};
    Point first{};
    first[std::ranges::min_element(normal, {}, [](double x) { return std::fabs(x); }) -
          normal.begin()] = 1;
    first = first - inner(first, normal) * normal;
    first = (1 / norm(first)) * first;
    return {first, cross_product(normal, first)};
}

}  // namespace

Index3 Wetting::home_of(const Index3& cell) const {
    const Grid& grid = plan_.setup.grid;
    Index3 home = cell;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        if (!grid.periodic[axis])
            home[axis] = std::clamp<std::int64_t>(cell[axis], 0, grid.cells[axis] - 1);
    }
    return home;
}

std::vector<int> Wetting::parts_before(const Index3& cell) const {
    const Index3 home = home_of(cell);
    std::vector<int> parts;
    for (int axis = 0; axis < 3; ++axis) {
        if (cell[axis] != home[axis])
            parts.push_back(plan_.patchwork.owner(2 * axis + (cell[axis] < 0 ? 0 : 1), home));
    }
    return parts;
}

Point Wetting::mirror_of(const Index3& cell) const {
    Point sign{1, 1, 1};
    for (const int part : parts_before(cell)) {
        const Surface& surface = plan_.setup.surfaces[part];
        if (!surface.is_open() && !surface.has_contact_angle()) sign[surface.face / 2] = -1;
    }
    return sign;
}

/// The profile of a flat interface that meets the wall at this angle, `depth` cells further in.
double Wetting::rise_for(double angle, double depth) const {
    return 4 * std::cos(angle) * depth * plan_.setup.grid.dx / plan_.setup.phases.width;
}

Wetting::Neighbour Wetting::across_faces(const Index3& cell) const {
    Neighbour within{home_of(cell), mirror_of(cell), 1, 0, {}, 0};
    double walls = 0;
    for (const int part : parts_before(cell)) {
        const Surface& surface = plan_.setup.surfaces[part];
        if (!surface.has_contact_angle()) continue;
        within.rise += rise_for(surface.contact_angle, 1);
        within.wall = within.wall + 1.0 * inward(surface.face);
        within.angle += (surface.contact_angle - within.angle) / ++walls;
    }
    if (walls > 0) within.wall = (1 / std::sqrt(walls)) * within.wall;
    return within;
}

/// The fluid goes on past a symmetry face or an opening, but not past a wall.
std::vector<Wetting::Neighbour> Wetting::round_solid(const Index3& cell) const {
    const Stencil& stencil = walls_.stencil;
    const std::vector<Surface>& surfaces = plan_.setup.surfaces;
    const auto is_wall = [&](int part) { return surfaces[part].type == FaceType::wall; };
    std::vector<int> directions;
    Point outward{};
    double weights = 0;
    for (int i = 1; i < stencil.size; ++i) {
        const Index3 next = cell + stencil.direction[i];
        if (walls_.solid(home_of(next)) || std::ranges::any_of(parts_before(next), is_wall))
            continue;
        directions.push_back(i);
        outward = outward + stencil.weight[i] * stencil.direction[i];
        weights += stencil.weight[i];
    }
    std::vector<Neighbour> all;
    for (const int i : directions) {
        const Index3 next = cell + stencil.direction[i];
        const Index3 fluid = home_of(next);
        Direction step{};
        for (int axis = 0; axis < 3; ++axis)
            step[axis] = static_cast<int>(fluid[axis] - cell[axis]);
        const WallLink link = walls_.link(fluid, stencil.index_of(step));
        // An image has only the normals of its voxels, so it takes that of the cells around.
        const bool is_stepped = walls_.meets_step(link) && norm(outward) > 1e-9;
        Point wall = is_stepped ? (1 / norm(outward)) * outward : link.body->normal;
        if (!is_stepped)
            wall = times(mirror_of(next), (inner(wall, 1.0 * step) < 0 ? -1.0 : 1.0) * wall);
        const double angle = surfaces[link.body->surface].contact_angle;
        all.push_back({fluid, mirror_of(next), stencil.weight[i] / weights,
                       rise_for(angle, inner(wall, 1.0 * stencil.direction[i])), wall, angle});
    }
    return all;
}

std::vector<Wetting::Neighbour> Wetting::neighbours_of(const Index3& cell) const {
    const Index3 home = home_of(cell);
    if (!walls_.solid(home)) return {across_faces(cell)};
    std::vector<Neighbour> all = round_solid(home);
    const Point sign = mirror_of(cell);
    for (Neighbour& one : all) {
        one.sign = times(sign, one.sign);
        one.wall = times(sign, one.wall);
    }
    return all;
}

/// Each neighbour's phi, moved along its tanh profile: phi a/(1 - phi + phi a), with a = exp(rise).
Expression Wetting::phase(const Index3& cell, Auxiliary array) const {
    Expression ghost;
    for (const Neighbour& one : neighbours_of(cell)) {
        const Site phi{Site::auxiliary, array, one.cell};
        if (std::fabs(one.rise) < 1e-12) {
            ghost.linear.add(phi, one.weight);
            continue;
        }
        LinearForm below = LinearForm::of(1.0);
        below.add(phi, std::expm1(one.rise));
        ghost.add_product({{Use::start_share, LinearForm::of(phi)}, {Use::divide, below}},
                          LinearForm::of(one.weight * std::exp(one.rise)));
    }
    return ghost;
}

/// The neighbours' mean normal, reflected about that at the wall: t sin(theta) - m cos(theta),
/// where t is the unit vector of the mean's part along the wall.
std::vector<Expression> Wetting::normal(const Index3& cell) const {
    const int dimensions = plan_.setup.grid.dimensions;
    const std::vector<Neighbour> neighbours = neighbours_of(cell);
    const auto mean_along = [&](const Point& direction) {
        LinearForm sum;
        for (const Neighbour& one : neighbours) {
            for (int axis = 0; axis < dimensions; ++axis)
                sum.add({Site::auxiliary, normal_x + axis, one.cell},
                        one.weight * one.sign[axis] * direction[axis]);
        }
        sum.simplify();
        return sum;
    };
    Point wall{};
    double angle = 0;
    for (const Neighbour& one : neighbours) {
        wall = wall + one.weight * one.wall;
        angle += one.weight * one.angle;
    }
    std::vector<Expression> ghosts(dimensions);
    // A wall one cell thick faces both ways, and so gives no angle.
    const bool copies = norm(wall) < 0.3;
    for (int axis = 0; axis < dimensions; ++axis)
        ghosts[axis].linear.add(mean_along(1.0 * unit_step(axis)), copies ? 1 : -1);
    if (copies) return ghosts;

    wall = (1 / norm(wall)) * wall;
    for (const Point& tangent : tangents_of(wall, dimensions))
        ghosts[0].add_product({{Use::start, mean_along(tangent)}}, mean_along(tangent));
    // The floor lets t vanish under a flat film, where it has no direction.
    ghosts[0].products.push_back({{Use::start_per_root, LinearForm::of(1e-4)}});
    for (int axis = 0; axis < dimensions; ++axis) {
        const Point along = 1.0 * unit_step(axis) - wall[axis] * wall;
        ghosts[axis].add_product({}, mean_along(2 * std::sin(angle) * along));
        ghosts[axis].linear.constant = -2 * std::cos(angle) * wall[axis];
    }
    return ghosts;
}

}  // namespace lbm
