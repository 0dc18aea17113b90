#include "host/geometry/bodies.hpp"

#include "host/base/parallel.hpp"

namespace lbm {
namespace {

/// In cells. Wider than the rounding of STL's single precision, and too thin to matter.
constexpr double skin = 1e-4;
/// In cells. Points stay this far within the faces, so a body flush with one has no gap there.
constexpr double inset = 1e-3;

Box corners(int dimensions) {
    return {{}, {2, dimensions > 1 ? 2 : 1, dimensions > 2 ? 2 : 1}};
}

Point corner_offset(const Index3& corner, int dimensions) {
    Point offset{};
    for (int axis = 0; axis < dimensions; ++axis) offset[axis] = corner[axis] == 0 ? -1 : 1;
    return offset;
}

/// The cells of `box` that may lie in `bounds`. Beyond a face the domain is folded, so a body that
/// comes near one may also appear past it, or past its periodic partner.
Box cells_within(const Bounds& bounds, const Grid& grid, Box box) {
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const auto cells = static_cast<double>(grid.cells[axis]);
        const double low =
            std::clamp(grid.coordinate(axis, bounds.low[axis]) - 1, -10.0, cells + 10);
        const double high =
            std::clamp(grid.coordinate(axis, bounds.high[axis]) + 2, -10.0, cells + 10);
        if (grid.periodic[axis] && (low < 5 || high > cells - 5)) continue;
        if (low >= 5) box.begin[axis] = std::max(box.begin[axis], static_cast<std::int64_t>(low));
        if (high <= cells - 5)
            box.end[axis] = std::min(box.end[axis], static_cast<std::int64_t>(high));
    }
    return box;
}

}  // namespace

Bodies::Bodies(const Grid& grid, const std::array<FaceType, first_body>& faces,
               const std::vector<const Shape*>& shapes)
    : grid_(grid), faces_(faces) {
    for (int surface = first_body; surface < first_body + std::ssize(shapes); ++surface) {
        const Shape& shape = *shapes[surface - first_body];
        Box copies{{}, {1, 1, 1}};
        for (int axis = 0; axis < grid_.dimensions; ++axis) {
            // A level set has no bounds: its formula is taken as it stands within the domain.
            if (!grid_.periodic[axis] || std::isinf(shape.bounds.low[axis])) continue;
            copies.begin[axis] =
                shape.bounds.high[axis] > grid_.face_position(2 * axis + 1) ? -1 : 0;
            copies.end[axis] = shape.bounds.low[axis] < grid_.origin[axis] ? 2 : 1;
        }
        copies.for_each([&](const Index3& copy) {
            Point shift{};
            for (int axis = 0; axis < 3; ++axis)
                shift[axis] = static_cast<double>(copy[axis]) * grid_.size[axis];
            images_.push_back({&shape, shift, surface});
        });
    }
}

Point Bodies::folded(Point p, Point* mirror) const {
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        const double low = grid_.origin[axis];
        const double high = low + grid_.size[axis];
        const double gap = inset * grid_.dx;
        if (p[axis] >= low + gap && p[axis] <= high - gap) continue;
        if (grid_.periodic[axis])
            p[axis] -= grid_.size[axis] * std::floor((p[axis] - low) / grid_.size[axis]);
        const int face = 2 * axis + (p[axis] > high ? 1 : 0);
        // Past an outlet, each cell must be like its neighbour within, as the flow is.
        const bool symmetry = faces_[face] == FaceType::symmetry;
        if ((symmetry || faces_[face] == FaceType::outlet) && (p[axis] < low || p[axis] > high)) {
            p[axis] = 2 * grid_.face_position(face) - p[axis];
            if (mirror != nullptr && symmetry) (*mirror)[axis] = -1;
        }
        p[axis] = std::clamp(p[axis], low + gap, high - gap);
    }
    return p;
}

const Bodies::Image* Bodies::image_at(const Point& p) const {
    const Point within = folded(p);
    for (const Image& image : images_) {
        const Point own = within - image.shift;
        if (image.shape->bounds.holds(own) && image.shape->inside(own)) return &image;
    }
    return nullptr;
}

int Bodies::holder(const Point& p) const {
    const Image* image = image_at(p);
    return image == nullptr ? -1 : image->surface;
}

int Bodies::toucher(const Point& p) const {
    int surface = holder(p);
    corners(grid_.dimensions).for_each([&](const Index3& corner) {
        if (surface < 0)
            surface = holder(p + skin * grid_.dx * corner_offset(corner, grid_.dimensions));
    });
    return surface;
}

bool Bodies::buries(const Point& p) const {
    bool buried = holder(p) >= 0;
    for (int face = 0; face < 2 * grid_.dimensions && buried; ++face) {
        buried = holder(p + 0.25 * grid_.dx * unit_step(face / 2, face % 2 == 0 ? -1 : 1)) >= 0;
    }
    return buried;
}

Crossing Bodies::cross(const Point& outside, const Point& inside, int halvings) const {
    const Point segment = inside - outside;
    const Image* image = image_at(inside);
    corners(grid_.dimensions).for_each([&](const Index3& corner) {
        if (image == nullptr)
            image = image_at(inside + skin * grid_.dx * corner_offset(corner, grid_.dimensions));
    });
    double low = 0;
    double high = 1;
    for (int k = 0; k < halvings; ++k) {
        const double middle = (low + high) / 2;
        const Image* found = image_at(outside + middle * segment);
        (found != nullptr ? high : low) = middle;
        if (found != nullptr) image = found;
    }
    Crossing crossing{(low + high) / 2, -1, {}, {1, 1, 1}, segment};
    if (image == nullptr) return crossing;
    crossing.surface = image->surface;
    crossing.at = folded(outside + crossing.fraction * segment, &crossing.mirror) - image->shift;
    const Point normal = image->shape->normal(crossing.at);
    if (norm({normal[0], grid_.dimensions > 1 ? normal[1] : 0,
              grid_.dimensions > 2 ? normal[2] : 0}) > 0) {
        for (int axis = 0; axis < grid_.dimensions; ++axis)
            crossing.normal[axis] = crossing.mirror[axis] * normal[axis];
    }
    crossing.normal = (1 / norm(crossing.normal)) * crossing.normal;
    return crossing;
}

void Solids::mark_near(int dimensions) {
    const Box inner_box = box_.grown(-1, dimensions);
    std::vector<std::int64_t> offsets;
    around(inner_box.begin, 1, dimensions).for_each([&](const Index3& cell) {
        offsets.push_back(box_.index(cell) - box_.index(inner_box.begin));
    });
    inner_box.for_each([&](const Index3& cell) {
        std::uint8_t* here = &flags_[box_.index(cell)];
        unsigned differs = 0;
        for (const std::int64_t offset : offsets) differs |= here[offset] ^ *here;
        if ((differs & is_solid) != 0) *here |= is_near;
    });
}

Solids Bodies::solids(const Grid& grid, const Box& box) const {
    Solids solids;
    if (images_.empty()) return solids;
    solids.box_ = box.grown(4, grid.dimensions);
    solids.flags_.assign(solids.box_.count(), 0);
    solids.cells_of.assign(images_.back().surface + 1, 0);
    for (const Image& image : images_) {
        const Bounds bounds{image.shape->bounds.low + image.shift,
                            image.shape->bounds.high + image.shift};
        const Box reach = cells_within(bounds, grid, solids.box_);
        in_parallel(reach, [&](const Index3& cell) {
            if (image.shape->inside(folded(grid.centre(grid.wrap(cell))) - image.shift))
                solids.flags_[solids.box_.index(cell)] = Solids::is_solid | Solids::is_new;
        });
        reach.for_each([&](const Index3& cell) {
            std::uint8_t& flags = solids.flags_[solids.box_.index(cell)];
            if ((flags & Solids::is_new) != 0 && box.holds(cell)) ++solids.cells_of[image.surface];
            flags &= Solids::is_solid;
        });
    }
    // Nodes that lie on a surface are solid, so that equal shapes fill equal cells.
    solids.mark_near(grid.dimensions);
    in_parallel(solids.box_, [&](const Index3& cell) {
        std::uint8_t& flags = solids.flags_[solids.box_.index(cell)];
        if (flags == Solids::is_near && toucher(grid.centre(grid.wrap(cell))) >= 0)
            flags = Solids::is_solid;
        flags &= Solids::is_solid;
    });
    solids.mark_near(grid.dimensions);
    return solids;
}

/// Calls `visit(start, end, weight)` for a bundle of lines along `axis` that fills a cell.
template <class Visitor>
void Bodies::for_each_line(const Point& centre, int axis, const Region& region,
                           Visitor visit) const {
    const auto free = std::count(region.begin(), region.begin() + grid_.dimensions, std::nullopt);
    const std::int64_t across = free == 3 ? 4 : 16;
    Box bundle{{}, {1, 1, 1}};
    for (int other = 0; other < grid_.dimensions; ++other) {
        if (other != axis && !region[other]) bundle.end[other] = across;
    }
    bundle.for_each([&](const Index3& line) {
        Point middle = centre;
        for (int other = 0; other < 3; ++other) {
            middle[other] +=
                ((static_cast<double>(line[other]) + 0.5) / static_cast<double>(bundle.end[other]) -
                 0.5) *
                grid_.dx;
        }
        const Point half = 0.5 * grid_.dx * unit_step(axis);
        visit(middle - half, middle + half, 1 / static_cast<double>(bundle.count()));
    });
}

FluidPart Bodies::fluid_part(const Point& centre, const Region& region) const {
    Point towards_solid{};
    FluidPart part{0, centre, holder(centre)};
    bool cut = false;
    const bool solid_centre = part.surface >= 0;
    corners(grid_.dimensions).for_each([&](const Index3& corner) {
        Point offset = corner_offset(corner, grid_.dimensions);
        for (int axis = 0; axis < 3; ++axis) offset[axis] *= region[axis] ? 0 : 1;
        const int surface = holder(centre + (0.5 - skin) * grid_.dx * offset);
        cut |= (surface >= 0) != solid_centre;
        if (surface < 0) return;
        towards_solid = towards_solid + offset;
        part.surface = surface;
    });
    if (!cut) return {solid_centre ? 0.0 : 1.0, centre, part.surface};

    // Lines across the surface measure it exactly, so take the axis nearest its normal.
    int axis = -1;
    for (int other = 0; other < grid_.dimensions; ++other) {
        if (!region[other] &&
            (axis < 0 || std::fabs(towards_solid[other]) > std::fabs(towards_solid[axis])))
            axis = other;
    }
    Point moment{};
    for_each_line(centre, axis, region, [&](Point start, Point end, double weight) {
        if (holder(start) >= 0) std::swap(start, end);
        if (holder(start) >= 0) return;
        const double length = holder(end) >= 0 ? cross(start, end, 20).fraction : 1;
        part.share += weight * length;
        moment = moment + weight * length * (start + 0.5 * length * (end - start) - centre);
    });
    if (part.share > 0) part.centroid = centre + (1 / part.share) * moment;
    return part;
}

/// The area is the sum over the axes of the integral of |n_a| over its projection along a.
void Bodies::measure_area(const Point& centre, const std::function<void(int, double)>& add) const {
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        for_each_line(centre, axis, {}, [&](Point start, Point end, double weight) {
            // Neighbouring cells must agree on a surface that lies between them.
            start[axis] += 0.3 * skin * grid_.dx;
            end[axis] += 0.3 * skin * grid_.dx;
            if (holder(start) >= 0) std::swap(start, end);
            if (holder(start) >= 0 || holder(end) < 0) return;
            const Crossing crossing = cross(start, end, 20);
            add(crossing.surface, weight * std::fabs(crossing.normal[axis]));
        });
    }
}

}  // namespace lbm
