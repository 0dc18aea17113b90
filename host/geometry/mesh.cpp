#include "host/geometry/mesh.hpp"

#include <numeric>

#include "host/base/checksum.hpp"

namespace lbm {
namespace {

void include(Bounds& bounds, const Point& p) {
    for (int axis = 0; axis < 3; ++axis) {
        bounds.low[axis] = std::min(bounds.low[axis], p[axis]);
        bounds.high[axis] = std::max(bounds.high[axis], p[axis]);
    }
}

}  // namespace

Mesh::Mesh(std::vector<Point> vertices, std::vector<Triangle> triangles)
    : vertices_(std::move(vertices)) {
    bounds = {vertices_[0], vertices_[0]};
    for (const Point& vertex : vertices_) {
        include(bounds, vertex);
        for (const double x : vertex) digest = mixed(digest + std::bit_cast<std::uint64_t>(x));
    }
    slack_ = 1e-6 * norm(bounds.high - bounds.low);

    // Long thin triangles lie in many bins, so coarsen until the lists are of modest size.
    for (auto side = static_cast<std::int64_t>(std::sqrt(triangles.size())) + 1;;
         side = side / 2 + 1) {
        bins_ = {{}, {1, side, side}};
        std::int64_t entries = 0;
        for (const Triangle& triangle : triangles) entries += bins_of(bounds_of(triangle)).count();
        if (entries <= 8 * std::ssize(triangles) + (1 << 20)) break;
    }
    const auto for_each_entry = [&](auto visit) {
        for (const Triangle& triangle : triangles) {
            bins_of(bounds_of(triangle)).for_each([&](const Index3& bin) {
                visit(bins_.index(bin), triangle);
            });
        }
    };
    first_.assign(bins_.count() + 1, 0);
    for_each_entry([&](std::int64_t bin, const Triangle&) { ++first_[bin]; });
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    binned_.resize(first_.back());
    for_each_entry(
        [&](std::int64_t bin, const Triangle& triangle) { binned_[--first_[bin]] = triangle; });

    // Twice the volume over the area is a plate's thickness, and a third of a cube's.
    double volume = 0;
    double area = 0;
    for (const Triangle& triangle : triangles) {
        volume += inner(vertices_[triangle[0]] - bounds.low, normal_of(triangle)) / 6;
        area += norm(normal_of(triangle)) / 2;
    }
    thickness = std::ranges::min(bounds.high - bounds.low);
    if (const double mean = 2 * std::fabs(volume) / area; mean < 0.1 * thickness && mean > slack_)
        thickness = mean;
}

Bounds Mesh::bounds_of(const Triangle& triangle) const {
    Bounds extent{vertices_[triangle[0]], vertices_[triangle[0]]};
    include(extent, vertices_[triangle[1]]);
    include(extent, vertices_[triangle[2]]);
    return extent;
}

Point Mesh::normal_of(const Triangle& triangle) const {
    const Point a = vertices_[triangle[1]] - vertices_[triangle[0]];
    const Point b = vertices_[triangle[2]] - vertices_[triangle[0]];
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Box Mesh::bins_of(const Bounds& extent) const {
    Box range{{}, {1, 1, 1}};
    for (const int axis : {1, 2}) {
        const auto count = static_cast<double>(bins_.end[axis]);
        const auto bin = [&](double position) {
            const double share =
                (position - bounds.low[axis]) / (bounds.high[axis] - bounds.low[axis]);
            return static_cast<std::int64_t>(std::fmin(std::fmax(share * count, 0), count - 1));
        };
        range.begin[axis] = bin(extent.low[axis] - slack_);
        range.end[axis] = bin(extent.high[axis] + slack_) + 1;
    }
    return range;
}

std::span<const Triangle> Mesh::triangles_near(const Point& p) const {
    const Point nudged = p + Point{0, slack_, slack_};
    const std::int64_t bin = bins_.index(bins_of({nudged, nudged}).begin);
    return std::span(binned_).subspan(first_[bin], first_[bin + 1] - first_[bin]);
}

/// Each edge is judged from its lower end, so the two triangles that share it always agree, and
/// a ray through an edge or a vertex is counted exactly once.
bool Mesh::shadows(const Triangle& triangle, const Point& p) const {
    bool odd = false;
    for (int k = 0; k < 3; ++k) {
        const Point* low = &vertices_[triangle[k]];
        const Point* high = &vertices_[triangle[(k + 1) % 3]];
        if ((*low)[2] > (*high)[2]) std::swap(low, high);
        if (p[2] < (*low)[2] || p[2] >= (*high)[2]) continue;
        odd ^= (p[1] - (*low)[1]) * ((*high)[2] - (*low)[2]) <
               (p[2] - (*low)[2]) * ((*high)[1] - (*low)[1]);
    }
    return odd;
}

bool Mesh::inside(const Point& p) const {
    return bounds.holds(p) && level(p) < 0;
}

double Mesh::level(const Point& p) const {
    double distance = bounds.high[0] - bounds.low[0];
    if (!bounds.holds({bounds.low[0], p[1], p[2]})) return distance;
    bool odd = false;
    for (const Triangle& triangle : triangles_near(p)) {
        if (!shadows(triangle, p)) continue;
        const Point n = normal_of(triangle);
        const Bounds extent = bounds_of(triangle);
        const double x = p[0] + inner(n, vertices_[triangle[0]] - p) / n[0];
        // A triangle seen edge on gives no number.
        const double hit = x > extent.low[0] ? std::min(x, extent.high[0]) : extent.low[0];
        odd ^= hit > p[0];
        distance = std::min(distance, std::fabs(hit - p[0]));
    }
    return odd ? -std::max(distance, std::numeric_limits<double>::min()) : distance;
}

Point Mesh::normal(const Point& p) const {
    Point best{1, 0, 0};
    double least = infinity;
    for (const Triangle& triangle : triangles_near(p)) {
        const Point n = normal_of(triangle);
        const double gap = std::fabs(inner(n, vertices_[triangle[0]] - p)) / norm(n) +
                           (bounds_of(triangle).holds(p, slack_) ? 0 : 1e6 * slack_);
        if (!(gap < least)) continue;
        least = gap;
        best = n;
    }
    return best;
}

}  // namespace lbm
