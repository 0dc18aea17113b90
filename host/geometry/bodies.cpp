#include "host/geometry/bodies.hpp"

#include <utility>

namespace lbm {
namespace {

/// In cells. Points stay this far within the faces, so a body flush with one has no gap there.
constexpr double inset = 1e-3;

}  // namespace

Bodies::Bodies(const Grid& grid, const std::array<FaceType, first_body>& faces,
               const std::vector<const Shape*>& shapes, std::vector<int> conductors)
    : grid_(grid), faces_(faces), conductors_(std::move(conductors)) {
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        unfolded_.low[axis] = grid_.origin[axis] + inset * grid_.dx;
        unfolded_.high[axis] = grid_.origin[axis] + grid_.size[axis] - inset * grid_.dx;
        for (int k = 0; k < 8; ++k) corners_[k][axis] = (k >> axis) % 2 == 0 ? -1 : 1;
    }
    for (int surface = first_body; surface < first_body + std::ssize(shapes); ++surface) {
        const Shape& shape = *shapes[surface - first_body];
        // A shape without bounds is taken as it stands within the domain, and so is an image.
        const bool stands = shape.is_unbounded() || shape.kind == Shape::stepped;
        for (const Point& shift :
             stands ? std::vector<Point>(1) : periodic_shifts(shape.bounds, grid_))
            images_.push_back({&shape, shift, surface});
        are_stepped_ &= shape.kind == Shape::stepped;
    }
    std::vector<Bounds> boxes;
    const Point slack = skin * grid_.dx * Point{1, 1, 1};  // for the rounding of a shift
    for (int image = 0; image < std::ssize(images_); ++image) {
        const auto& [shape, shift, surface] = images_[image];
        (shape->is_unbounded() ? unbounded_ : bounded_).push_back(image);
        if (!shape->is_unbounded())
            boxes.push_back(
                {shape->bounds.low + shift - slack, shape->bounds.high + shift + slack});
    }
    bins_ = Bins(grid_, boxes);
}

Point Bodies::fold(Point p, Point* mirror) const {
    for (int axis = 0; axis < grid_.dimensions; ++axis) {
        const double low = grid_.origin[axis];
        const double high = low + grid_.size[axis];
        if (p[axis] >= unfolded_.low[axis] && p[axis] <= unfolded_.high[axis]) continue;
        if (grid_.periodic[axis])
            p[axis] -= grid_.size[axis] * std::floor((p[axis] - low) / grid_.size[axis]);
        const int face = 2 * axis + (p[axis] > high ? 1 : 0);
        // Past an outlet, each cell must be like its neighbour within, as the flow is.
        const bool symmetry = faces_[face] == FaceType::symmetry;
        if ((symmetry || faces_[face] == FaceType::outlet) && (p[axis] < low || p[axis] > high)) {
            p[axis] = 2 * grid_.face_position(face) - p[axis];
            if (mirror != nullptr && symmetry) (*mirror)[axis] = -1;
        }
        p[axis] = std::clamp(p[axis], unfolded_.low[axis], unfolded_.high[axis]);
    }
    return p;
}

Bodies::Probe Bodies::probe_bounded(const Point& within) const {
    for (const std::uint32_t k : bins_.near(within)) {
        const Image& image = images_[bounded_[k]];
        const Point own = within - image.shift;
        if (!image.shape->bounds.holds(own)) continue;
        if (const double level = image.shape->level(own); level < 0) return {bounded_[k], level};
    }
    return {none, undefined};
}

int Bodies::image_at(const Point& p) const {
    const Point within = folded(p);
    const int bounded = probe_bounded(within).image;
    for (const int image : unbounded_) {
        if (image < bounded && images_[image].shape->inside(within)) return image;
    }
    return bounded;
}

int Bodies::image_touching(const Point& p) const {
    int image = image_at(p);
    for (const Point& corner : corners()) {
        if (image == none) image = image_at(p + skin * grid_.dx * corner);
    }
    return image;
}

void Bodies::probe(std::span<const Point> points, std::span<Probe> probes) const {
    const std::size_t count = points.size();
    std::array<Point, batch> within;
    std::array<double, batch> levels;
    const bool folds =
        std::ranges::any_of(points, [&](const Point& p) { return needs_folding(p); });
    if (folds || images_.size() > 1) {
        for (std::size_t k = 0; k < count; ++k) within[k] = folded(points[k]);
    }
    if (images_.size() == 1) {
        images_[0].shape->levels({folds ? within.data() : points.data(), count},
                                 {levels.data(), count});
        for (std::size_t k = 0; k < count; ++k) probes[k] = {levels[k] < 0 ? 0 : none, levels[k]};
        return;
    }
    std::array<std::size_t, batch> open;  // the points that no earlier image holds
    for (std::size_t k = 0; k < count; ++k) {
        probes[k] = probe_bounded(within[k]);
        open[k] = k;
    }
    std::size_t left = count;
    for (const int image : unbounded_) {
        const std::size_t before = std::exchange(left, 0);
        for (std::size_t k = 0; k < before; ++k) {
            if (probes[open[k]].image < image) continue;
            within[left] = within[k];
            open[left++] = open[k];
        }
        images_[image].shape->levels({within.data(), left}, {levels.data(), left});
        for (std::size_t k = 0; k < left; ++k) {
            if (levels[k] < 0) probes[open[k]] = {image, levels[k]};
        }
    }
}

int Bodies::holder(const Point& p) const {
    return surface_of(image_at(p));
}

void Bodies::holders(std::span<const Point> points, std::span<int> surfaces) const {
    std::array<Probe, batch> probes;
    for (std::size_t first = 0; first < points.size(); first += batch) {
        const std::size_t count = std::min(batch, points.size() - first);
        probe(points.subspan(first, count), probes);
        for (std::size_t k = 0; k < count; ++k) surfaces[first + k] = surface_of(probes[k].image);
    }
}

int Bodies::toucher(const Point& p) const {
    return surface_of(image_touching(p));
}

bool Bodies::buries(const Point& p, Medium own) const {
    bool buried = !is_in(own, p);
    for (int face = 0; face < 2 * grid_.dimensions && buried; ++face) {
        buried = !is_in(own, p + 0.25 * grid_.dx * unit_step(face / 2, face % 2 == 0 ? -1 : 1));
    }
    for (const Point& corner : corners()) {  // for the corner between two bodies
        if (buried)
            buried = !is_in(own, p + 0.25 / std::sqrt(grid_.dimensions) * grid_.dx * corner);
    }
    return buried;
}

}  // namespace lbm
