// A surface of triangles, and the edges at which it is open.
#pragma once

#include "host/geometry/shape.hpp"

namespace lbm {

using Triangle = std::array<std::uint32_t, 3>;

struct Triangles {
    std::vector<Point> vertices;
    std::vector<Triangle> faces;

    /// Its length is twice the area.
    Point normal_of(const Triangle& t) const {
        return cross_product(vertices[t[1]] - vertices[t[0]], vertices[t[2]] - vertices[t[0]]);
    }
    Bounds bounds_of(const Triangle& t) const {
        Bounds extent = Bounds::empty();
        for (const std::uint32_t corner : t) extent.include(vertices[corner]);
        return extent;
    }
    Bounds bounds() const {
        Bounds extent = Bounds::empty();
        for (const Triangle& t : faces) extent.include(bounds_of(t));
        return extent;
    }
    void drop_collapsed() {
        std::erase_if(
            faces, [](const Triangle& t) { return t[0] == t[1] || t[1] == t[2] || t[2] == t[0]; });
    }
};

/// From one vertex to another, as its triangle runs.
struct Edge {
    std::uint32_t from;
    std::uint32_t to;

    std::uint64_t key() const {
        return std::uint64_t{std::min(from, to)} << 32U | std::max(from, to);
    }
};

inline std::vector<Edge> edges_of(const std::vector<Triangle>& faces) {
    std::vector<Edge> edges;
    edges.reserve(3 * faces.size());
    for (const Triangle& t : faces)
        edges.insert(edges.end(), {{t[0], t[1]}, {t[1], t[2]}, {t[2], t[0]}});
    return edges;
}

/// Calls `visit(edge, surplus)` for each pair of vertices between which more edges run one way than
/// the other, with one that runs that way.
template <class Visitor>
void for_each_unmatched(std::vector<Edge> edges, Visitor visit) {
    std::ranges::sort(edges, {}, &Edge::key);
    for (std::size_t first = 0, end = 0; first < edges.size(); first = end) {
        const Edge edge = edges[first];
        int surplus = 0;
        for (; end < edges.size() && edges[end].key() == edge.key(); ++end)
            surplus += edges[end].from == edge.from ? 1 : -1;
        if (surplus != 0 && edge.from != edge.to)
            visit(surplus > 0 ? edge : Edge{edge.to, edge.from}, std::abs(surplus));
    }
}

}  // namespace lbm
