#include "host/geometry/mesh_repair.hpp"

#include <map>
#include <utility>

#include "host/geometry/bins.hpp"
#include "host/geometry/disjoint_sets.hpp"

namespace lbm {
namespace {

// As shares of the middle one of the surface's three sizes.
constexpr double widest_seam = 0.01;
constexpr double widest_hole = 0.2;

using Rim = std::vector<Edge>;

/// How far a point lies within one side of a box.
double depth_in(const Bounds& box, int side, const Point& p) {
    return side % 2 == 0 ? p[side / 2] - box.low[side / 2] : box.high[side / 2] - p[side / 2];
}

class Mender {
  public:
    Mender(Triangles& surface, const Bounds& domain)
        : surface_(surface),
          vertices_(surface.vertices),
          domain_(domain),
          bounds_(surface.bounds()) {
        Point sides = bounds_.size();
        std::ranges::sort(sides);
        size_ = sides[1];
        // Text files often keep only six digits.
        round_off_ = std::min(1e-5 * std::max(norm(bounds_.low), norm(bounds_.high)), 1e-3 * size_);
        set_open(edges_of(surface.faces));
    }

    Repairs mend() {
        sew(round_off_);
        close_ends();
        fill_holes(true);
        for (double reach = widest_seam * size_ / 1024; !open_.empty() && reach > 0; reach *= 4) {
            if (reach > round_off_) sew(reach);
            if (reach > 0.5 * widest_seam * size_) break;
        }
        close_ends();
        fill_holes(false);
        surface_.drop_collapsed();
        for (const Rim& rim : rims_of(open_)) describe_opening(rim);
        return repairs_;
    }

  private:
    /// Keeps the edges that have an odd number of triangles.
    void set_open(std::vector<Edge> edges) {
        open_.clear();
        for_each_unmatched(std::move(edges), [&](const Edge& edge, int surplus) {
            if (surplus % 2 == 1) open_.push_back(edge);
        });
    }

    void add_triangle(const Triangle& t) {
        surface_.faces.push_back(t);
        open_.insert(open_.end(), {{t[0], t[1]}, {t[1], t[2]}, {t[2], t[0]}});
    }

    void note(const Gap& gap) {
        if (gap.width > std::max(round_off_, repairs_.widest_closed.width))
            repairs_.widest_closed = gap;
    }

    static std::vector<std::uint32_t> corners_of(const Rim& edges) {
        std::vector<std::uint32_t> corners;
        for (const Edge& edge : edges) corners.insert(corners.end(), {edge.from, edge.to});
        std::ranges::sort(corners);
        corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
        return corners;
    }

    /// The edges that hang together.
    std::vector<Rim> rims_of(const Rim& edges) const {
        if (edges.empty()) return {};
        DisjointSets sets(vertices_.size());
        for (const Edge& edge : edges) sets.join(edge.from, edge.to);
        std::map<std::uint32_t, Rim> by_root;
        for (const Edge& edge : edges) by_root[sets.root(edge.from)].push_back(edge);
        std::vector<Rim> rims;
        rims.reserve(by_root.size());
        for (auto& entry : by_root) rims.push_back(std::move(entry.second));
        return rims;
    }

    /// Its middle, and the hydraulic diameter of the cone from there.
    Gap gap_of(const Rim& rim) const {
        Gap gap;
        double length = 0;
        for (const auto& [from, to] : rim) {
            const double own = norm(vertices_[to] - vertices_[from]) + 1e-300;
            length += own;
            gap.at = gap.at + own / length * (0.5 * (vertices_[from] + vertices_[to]) - gap.at);
        }
        for (const auto& [from, to] : rim)
            gap.width +=
                2 * norm(cross_product(vertices_[from] - gap.at, vertices_[to] - gap.at)) / length;
        return gap;
    }

    void add_cone(const Rim& rim, const Point& apex) {
        const auto tip = static_cast<std::uint32_t>(vertices_.size());
        vertices_.push_back(apex);
        for (const auto& [from, to] : rim) add_triangle({to, from, tip});
    }

    Bins bins_around(const std::vector<std::uint32_t>& corners, double reach) const {
        std::vector<Bounds> boxes;
        boxes.reserve(corners.size());
        for (const std::uint32_t k : corners) boxes.push_back(Bounds::around(vertices_[k], reach));
        return Bins(boxes);
    }

    void sew(double reach) {
        if (!open_.empty()) weld(reach);
        if (!open_.empty()) stitch(reach);
    }

    /// Moves each open vertex onto the nearest earlier one within reach that has stayed.
    void weld(double reach) {
        const std::vector<std::uint32_t> corners = corners_of(open_);
        const Bins bins = bins_around(corners, reach);
        std::vector<std::uint32_t> moved(vertices_.size());
        std::iota(moved.begin(), moved.end(), 0U);
        for (const std::uint32_t own : corners) {
            double least = reach;
            for (const std::uint32_t k : bins.near(vertices_[own])) {
                const std::uint32_t other = corners[k];
                if (other >= own) break;
                const double distance = norm(vertices_[other] - vertices_[own]);
                if (moved[other] != other || distance > least) continue;
                least = distance;
                moved[own] = other;
            }
            if (moved[own] != own) note({least, vertices_[own]});
        }
        for (Triangle& t : surface_.faces) t = {moved[t[0]], moved[t[1]], moved[t[2]]};
        for (Edge& edge : open_) edge = {moved[edge.from], moved[edge.to]};
        set_open(open_);
    }

    /// Where the two sides of a seam have different vertices, slivers lead each through the
    /// other's.
    void stitch(double reach) {
        const Rim edges = open_;
        std::vector<Bounds> boxes;
        for (const auto& [from, to] : edges) {
            boxes.push_back(Bounds::around(vertices_[from], reach));
            boxes.back().include(Bounds::around(vertices_[to], reach));
        }
        const Bins bins(boxes);
        std::vector<std::tuple<std::uint32_t, double, std::uint32_t>> stops;  // edge, share, vertex
        for (const std::uint32_t own : corners_of(edges)) {
            double least = reach;
            std::optional<std::pair<std::uint32_t, double>> best;
            for (const std::uint32_t k : bins.near(vertices_[own])) {
                const Point along = vertices_[edges[k].to] - vertices_[edges[k].from];
                const Point offset = vertices_[own] - vertices_[edges[k].from];
                const double share = inner(offset, along) / inner(along, along);
                const double distance = norm(offset - share * along);
                if (!(share > 0 && share < 1 && distance <= least) || own == edges[k].to) continue;
                least = distance;
                best = {k, share};
            }
            if (!best) continue;
            stops.emplace_back(best->first, best->second, own);
            note({least, vertices_[own]});
        }
        std::ranges::sort(stops);
        Rim left = edges;
        for (const auto& [k, share, own] : stops)
            add_triangle({left[k].to, std::exchange(left[k].from, own), own});
        set_open(open_);
    }

    double greatest_depth(const Rim& rim, const Bounds& box, int side) const {
        double depth = -infinity;
        for (const auto& [from, to] : rim)
            depth = std::max(
                {depth, depth_in(box, side, vertices_[from]), depth_in(box, side, vertices_[to])});
        return depth;
    }

    void push_out(Point& p, int face) const {
        p[face / 2] = face % 2 == 0 ? std::min(p[face / 2], domain_.low[face / 2])
                                    : std::max(p[face / 2], domain_.high[face / 2]);
    }

    /// A rim may go on across other faces, as that of half a pipe does. Its cone then ends on them.
    void close_end(const Rim& rim, int face) {
        std::map<std::uint32_t, int> degrees;
        for (const auto& [from, to] : rim) {
            ++degrees[from];
            ++degrees[to];
        }
        std::array<bool, first_body> goes_on{};
        for (const auto& [corner, degree] : degrees) {
            push_out(vertices_[corner], face);
            for (int other = 0; other < first_body && degree % 2 == 1; ++other)
                goes_on[other] |= depth_in(domain_, other, vertices_[corner]) <= round_off_;
        }
        Point apex = gap_of(rim).at;
        push_out(apex, face);
        for (int other = 0; other < first_body; ++other) {
            if (goes_on[other] && !goes_on[other ^ 1]) push_out(apex, other);
        }
        add_cone(rim, apex);
        repairs_.has_end[face] = true;
    }

    void close_ends() {
        for (const Rim& rim : rims_of(open_)) {
            for (int face = 0; face < first_body; ++face) {
                const double depth = greatest_depth(rim, domain_, face);
                if (depth > widest_seam * size_) continue;
                note({depth, gap_of(rim).at});
                close_end(rim, face);
                break;
            }
        }
        set_open(open_);
        for (int turn = 0; turn < 2 * first_body && !open_.empty(); ++turn) {
            const int face = turn % first_body;
            Rim on_face = open_;
            std::erase_if(on_face, [&](const Edge& edge) {
                return greatest_depth({edge}, domain_, face) > round_off_;
            });
            for (const Rim& rim : rims_of(on_face)) close_end(rim, face);
            set_open(open_);
        }
    }

    /// With `only_lone`, it leaves rims that may be the two sides of a seam.
    void fill_holes(bool only_lone) {
        if (open_.empty()) return;
        const std::vector<Rim> rims = rims_of(open_);
        std::vector<std::uint32_t> corners;
        std::vector<std::size_t> rim_of;
        for (std::size_t k = 0; k < rims.size(); ++k) {
            std::ranges::copy(corners_of(rims[k]), std::back_inserter(corners));
            rim_of.resize(corners.size(), k);
        }
        const double reach = widest_seam * size_;
        const Bins bins = bins_around(corners, reach);
        std::vector<bool> waits(rims.size());
        for (std::size_t k = 0; k < corners.size() && only_lone; ++k) {
            const Point& p = vertices_[corners[k]];
            waits[rim_of[k]] =
                waits[rim_of[k]] || std::ranges::any_of(bins.near(p), [&](std::uint32_t j) {
                    return rim_of[j] != rim_of[k] && norm(vertices_[corners[j]] - p) <= reach;
                });
        }
        std::vector<Gap> gaps;
        double hole_area = 0;
        for (const Rim& rim : rims) {
            gaps.push_back(gap_of(rim));
            for (const auto& [from, to] : rim) {
                if (gaps.back().width > widest_hole * size_) break;
                hole_area += norm(cross_product(vertices_[from] - gaps.back().at,
                                                vertices_[to] - gaps.back().at));
            }
        }
        double area = 0;
        for (const Triangle& t : surface_.faces) area += norm(surface_.normal_of(t));
        // Loose pieces would each be closed upon themselves, and leave nothing inside.
        if (hole_area > area / 4) return;
        for (std::size_t k = 0; k < rims.size(); ++k) {
            if (waits[k] || gaps[k].width > widest_hole * size_) continue;
            note(gaps[k]);
            add_cone(rims[k], gaps[k].at);
        }
        set_open(open_);
    }

    void describe_opening(const Rim& rim) {
        const Gap gap = gap_of(rim);
        if (!repairs_.left_open || gap.width > repairs_.left_open->width) repairs_.left_open = gap;
        for (int side = 0; side < first_body; ++side)
            repairs_.is_open_side[side] |=
                greatest_depth(rim, bounds_, side) <= widest_seam * size_;
    }

    Triangles& surface_;
    std::vector<Point>& vertices_;
    Bounds domain_;
    Bounds bounds_;
    double size_ = 0;       ///< m
    double round_off_ = 0;  ///< m
    Rim open_;
    Repairs repairs_;
};

}  // namespace

Repairs close_surface(Triangles& surface, const Bounds& domain) {
    return Mender(surface, domain).mend();
}

}  // namespace lbm
