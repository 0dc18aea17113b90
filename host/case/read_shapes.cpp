// A body's shape: which it is, how it is turned, and on which side the fluid lies.
#include <numbers>

#include "host/base/errors.hpp"
#include "host/case/shape_readers.hpp"

namespace lbm {
namespace {

const Strings shape_keys{"sphere", "box", "cylinder", "level_set", "stl", "spheres", "voxels"};

/// In 2D, only a shape of three dimensions may leave its plane.
Rotation read_rotation(const Node& node, const Grid& grid, bool has_depth) {
    Rotation rotation;
    if (!node) return rotation;
    Section section(node, "rotate");
    const Node axis = section["axis"];
    if (grid.dimensions == 1) node.fail("does not apply in 1D. Remove it");
    if (grid.dimensions == 3) axis.required(R"("z")");
    rotation.axis =
        axis.is_list() ? axis.point("1", 3) : 1.0 * unit_step(axis.choice(axis_names, 2));
    if (norm(rotation.axis) == 0) axis.fail("has no direction. Give one such as [0, 0, 1]");
    rotation.axis = (1 / norm(rotation.axis)) * rotation.axis;
    if (grid.dimensions == 2 && !has_depth && std::hypot(rotation.axis[0], rotation.axis[1]) > 0)
        axis.fail(R"(would turn this shape out of the plane of a 2D case. Use "z")");

    const Node typed = section["angle"].required(R"("30 deg")");
    const double angle = typed.number("rad");
    if (std::fabs(angle) > 2.001 * std::numbers::pi) {
        typed.fail(fmt::format(
            R"(is {0:.6g} radians, more than a full turn. For degrees, write "{0:.6g} deg")",
            angle));
    }
    // Quarter turns are exact, so that flat sides stay flush with the domain's.
    const auto rounded = [](double x) {
        return std::fabs(x - std::round(x)) < 1e-15 ? std::round(x) : x;
    };
    rotation.cosine = rounded(std::cos(angle));
    rotation.sine = rounded(std::sin(angle));
    rotation.about = read_point_in_space(section["about"], grid);
    return rotation;
}

ShapePointer read_box(const Node& node, int dimensions, const Rotation& rotation) {
    Section box(node, "box");
    const Bounds bounds{box["min"].required("[0, 0]").point("m", dimensions),
                        box["max"].required("[1, 1]").point("m", dimensions)};
    for (int axis = 0; axis < dimensions && box["max"]; ++axis) {
        if (bounds.high[axis] <= bounds.low[axis])
            box["max"].fail("must be above min on every axis");
    }
    return make_box(bounds, dimensions, rotation);
}

ShapePointer read_cylinder(const Node& node, const Grid& grid, const Rotation& rotation) {
    Section section(node, "cylinder");
    const Point from = read_point_in_space(section["from"].required("[0, 0, 0]"), grid);
    const Point to = read_point_in_space(section["to"].required("[1, 0, 0]"), grid);
    if (section["to"] && from == to) section["to"].fail(R"(is the same point as "from". Move it)");
    return make_cylinder(rotation(from), rotation(to),
                         section["radius"].required(R"("1 mm")").positive("m"));
}

Formula rotated_level(const Formula& level, const Rotation& rotation) {
    if (rotation.is_none()) return level;
    const Rotation undo = rotation.inverse();
    return level.substituted([&](int axis) {
        Formula position = undo({})[axis];
        for (int other = 0; other < 3; ++other)
            position =
                position + undo.turned(1.0 * unit_step(other))[axis] * Formula::variable(other);
        return position;
    });
}

}  // namespace

Point read_point_in_space(const Node& node, const Grid& grid) {
    return node.point("m", node.is_list() && node.list().size() == 3 ? 3 : grid.dimensions);
}

double read_length_unit(const Node& unit) {
    const std::string name = unit.is_text() ? unit.text() : "";
    if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
        unit.reading().defines(name))
        return unit.positive("m", 1);
    try {
        if (const auto scale = parse_quantity("1 " + name, "m")) return *scale;
        unit.fail(R"(is not a unit of length. Write one such as "mm")");
    } catch (const InputError& error) {
        unit.fail(error.what());
    }
    return undefined;
}

ShapePointer read_shape(Section& body, const Node& node, const std::string& name, Case& setup) {
    const Grid& grid = setup.grid;
    if (std::ranges::count_if(shape_keys,
                              [&](const std::string& key) { return bool{body[key]}; }) != 1)
        node.fail("needs exactly one of " + joined(shape_keys, ", ") +
                  " (stl also reads OBJ and PLY)");
    const bool has_depth = body["cylinder"] || body["stl"] || body["spheres"] || body["voxels"];
    const Placement place{name, read_rotation(body["rotate"], grid, has_depth), body["fluid"],
                          body["fluid"].choice({"outside", "inside"}) == 1};
    if (body["voxels"]) return read_voxels(body["voxels"], place, setup);

    ShapePointer shape;
    if (body["sphere"]) {
        Section sphere(body["sphere"], "sphere");
        const Point centre = sphere["centre"].required("[0, 0]").point("m", grid.dimensions);
        shape = make_sphere(place.rotation(centre),
                            sphere["radius"].required(R"("1 mm")").positive("m"));
    } else if (body["box"]) {
        shape = read_box(body["box"], grid.dimensions, place.rotation);
    } else if (body["cylinder"]) {
        shape = read_cylinder(body["cylinder"], grid, place.rotation);
    } else if (body["stl"]) {
        shape = read_mesh(body["stl"], place, setup);
    } else if (body["spheres"]) {
        shape = read_packing(body["spheres"], place, setup);
    } else {
        const Formula level =
            body["level_set"].formula("m", variables_for(setup, Varies::in_space));
        return make_level_set(rotated_level(level, place.rotation), grid.dx, place.is_vessel);
    }
    return place.is_vessel && shape ? make_vessel(shape, grid) : shape;
}

}  // namespace lbm
