// The readers of the shapes that come from files. Each gives no shape after an error.
#pragma once

#include "host/case/readers.hpp"

namespace lbm {

/// What a body's keys beside its shape say of it.
struct Placement {
    std::string body;
    Rotation rotation;
    Node fluid;
    bool is_vessel;
};

/// It may have three entries in 2D.
Point read_point_in_space(const Node& node, const Grid& grid);
/// A unit's name or a length, in m. By default 1.
double read_length_unit(const Node& unit);

ShapePointer read_mesh(const Node& node, const Placement& place, Case& setup);
ShapePointer read_packing(const Node& node, const Placement& place, Case& setup);
ShapePointer read_voxels(const Node& node, const Placement& place, Case& setup);

}  // namespace lbm
