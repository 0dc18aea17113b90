#include "host/geometry/mesh.hpp"

#include <numeric>

#include "host/geometry/disjoint_sets.hpp"

namespace lbm {

Mesh::Mesh(Triangles surface) : surface_(std::move(surface)) {
    kind = mesh;
    bounds = surface_.bounds();
    slack_ = 1e-6 * norm(bounds.size());
    find_shells();
    fill_bins();
    find_cavities();

    // Twice the volume over the area is a plate's thickness, and a third of a cube's.
    double volume = 0;
    double area = 0;
    for (const Shell& shell : shells_) volume += shell.sign * std::fabs(shell.volume);
    for (const Triangle& triangle : surface_.faces) area += norm(surface_.normal_of(triangle)) / 2;
    thickness = std::ranges::min(bounds.size());
    if (const double mean = 2 * std::fabs(volume) / area; mean < 0.1 * thickness && mean > slack_)
        thickness = mean;
    surface_.faces = {};
}

void Mesh::find_shells() {
    std::vector<Triangle>& faces = surface_.faces;
    DisjointSets sets(surface_.vertices.size());
    for (const Triangle& triangle : faces) {
        sets.join(triangle[0], triangle[1]);
        sets.join(triangle[0], triangle[2]);
    }
    std::ranges::stable_sort(faces, {}, [&](const Triangle& t) { return sets.root(t[0]); });
    shell_of_.resize(surface_.vertices.size());
    for (std::int64_t k = 0; k < std::ssize(faces); ++k) {
        if (k == 0 || sets.root(faces[k][0]) != sets.root(faces[k - 1][0]))
            shells_.push_back({.faces = {k, k}});
        Shell& shell = shells_.back();
        ++shell.faces.end;
        shell.bounds.include(surface_.bounds_of(faces[k]));
        shell.volume +=
            inner(surface_.vertices[faces[k][0]] - bounds.low, surface_.normal_of(faces[k])) / 6;
        for (const std::uint32_t corner : faces[k])
            shell_of_[corner] = static_cast<std::uint32_t>(shells_.size() - 1);
    }
    for_each_unmatched(edges_of(faces), [&](const Edge& edge, int) {
        shells_[shell_of_[edge.from]].is_oriented = false;
    });
}

void Mesh::fill_bins() {
    const std::vector<Triangle>& faces = surface_.faces;
    // Long thin triangles lie in many bins, so coarsen until the lists are of modest size.
    for (auto side = static_cast<std::int64_t>(std::sqrt(faces.size())) + 1;;
         side = (side + 1) / 2) {
        bins_ = {{}, {1, side, side}};
        std::int64_t entries = 0;
        for (const Triangle& triangle : faces)
            entries += bins_of(surface_.bounds_of(triangle)).count();
        if (entries <= 8 * std::ssize(faces) + (1 << 20)) break;
    }
    const auto for_each_entry = [&](auto visit) {
        for (const Triangle& triangle : faces) {
            bins_of(surface_.bounds_of(triangle)).for_each([&](const Index3& bin) {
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

/// 1 or -1 by the way that it faces, if the ray's line meets it. Each edge is judged from its lower
/// end, so the two triangles that share it always agree, and a ray through an edge or a vertex is
/// counted exactly once.
int Mesh::shadows(const Triangle& triangle, const Point& p) const {
    int winding = 0;
    for (int k = 0; k < 3; ++k) {
        const Point* low = &surface_.vertices[triangle[k]];
        const Point* high = &surface_.vertices[triangle[(k + 1) % 3]];
        const bool falls = (*low)[2] > (*high)[2];
        if (falls) std::swap(low, high);
        if (p[2] < (*low)[2] || p[2] >= (*high)[2]) continue;
        if ((p[1] - (*low)[1]) * ((*high)[2] - (*low)[2]) <
            (p[2] - (*low)[2]) * ((*high)[1] - (*low)[1]))
            winding += falls ? -1 : 1;
    }
    return winding;
}

/// Calls `holds(shell)` for each that holds the point, and returns the distance to the nearest hit.
template <class Visitor>
double Mesh::cast(const Point& p, Visitor holds) const {
    double distance = bounds.high[0] - bounds.low[0];
    if (!bounds.holds({bounds.low[0], p[1], p[2]})) return distance;
    std::uint32_t shell = 0;
    int winding = 0;
    const auto end_shell = [&] {
        if ((shells_[shell].is_oriented ? winding : winding % 2) != 0) holds(shell);
        winding = 0;
    };
    for (const Triangle& triangle : triangles_near(p)) {
        const int turn = shadows(triangle, p);
        if (turn == 0) continue;
        const Point n = surface_.normal_of(triangle);
        const Bounds extent = surface_.bounds_of(triangle);
        const double x = p[0] + inner(n, surface_.vertices[triangle[0]] - p) / n[0];
        // A triangle seen edge on gives no number.
        const double hit = x > extent.low[0] ? std::min(x, extent.high[0]) : extent.low[0];
        distance = std::min(distance, std::fabs(hit - p[0]));
        if (hit <= p[0]) continue;
        if (shell_of_[triangle[0]] != shell) end_shell();
        shell = shell_of_[triangle[0]];
        winding += turn;
    }
    end_shell();
    return distance;
}

double Mesh::level(const Point& p) const {
    int solids = 0;
    const double distance = cast(p, [&](std::uint32_t shell) { solids += shells_[shell].sign; });
    return solids > 0 ? -std::max(distance, std::numeric_limits<double>::min()) : distance;
}

/// The larger shells that hold this one, as far as points just within a few of its triangles show.
std::vector<std::uint32_t> Mesh::shells_around(std::uint32_t shell) const {
    const Shell& own = shells_[shell];
    std::optional<std::vector<std::uint32_t>> common;
    const std::int64_t stride = own.faces.size() / 32 + 1;
    for (std::int64_t k = own.faces.begin; k < own.faces.end; k += stride) {
        const Triangle& triangle = surface_.faces[k];
        const Point n = surface_.normal_of(triangle);
        Point middle{};
        for (const std::uint32_t corner : triangle)
            middle = middle + (1.0 / 3) * surface_.vertices[corner];
        for (const double side : {-1.0, 1.0}) {
            std::vector<std::uint32_t> holders;
            if (norm(n) > 0)
                cast(middle + side * slack_ / norm(n) * n,
                     [&](std::uint32_t s) { holders.push_back(s); });
            if (std::erase(holders, shell) == 0) continue;
            if (!common) common = holders;
            std::erase_if(*common,
                          [&](std::uint32_t s) { return std::ranges::count(holders, s) == 0; });
        }
        if (common && common->empty()) break;
    }
    std::vector<std::uint32_t> around = common.value_or(std::vector<std::uint32_t>{});
    std::erase_if(around, [&](std::uint32_t s) {
        const Bounds& outer = shells_[s].bounds;
        return !outer.holds(own.bounds.low, slack_) || !outer.holds(own.bounds.high, slack_) ||
               norm(outer.size()) <= norm(own.bounds.size());
    });
    return around;
}

void Mesh::find_cavities() {
    const auto size_of = [&](std::uint32_t shell) { return norm(shells_[shell].bounds.size()); };
    std::vector<std::uint32_t> order(shells_.size());
    std::iota(order.begin(), order.end(), 0U);
    std::ranges::stable_sort(order, std::greater{}, size_of);
    for (const std::uint32_t shell : std::span(order).subspan(1)) {
        const std::vector<std::uint32_t> around = shells_around(shell);
        if (around.empty()) continue;
        const Shell& outer = shells_[std::ranges::min(around, {}, size_of)];
        Shell& own = shells_[shell];
        const bool agrees = own.is_oriented && outer.is_oriented && own.volume * outer.volume > 0;
        own.sign = agrees ? outer.sign : -outer.sign;
        buried_ += agrees ? 1 : 0;
    }
}

Point Mesh::normal(const Point& p) const {
    Point best{1, 0, 0};
    double least = infinity;
    for (const Triangle& triangle : triangles_near(p)) {
        const Point n = surface_.normal_of(triangle);
        const double gap = std::fabs(inner(n, surface_.vertices[triangle[0]] - p)) / norm(n) +
                           (surface_.bounds_of(triangle).holds(p, slack_) ? 0 : 1e6 * slack_);
        if (!(gap < least)) continue;
        least = gap;
        best = n;
    }
    return best;
}

}  // namespace lbm
