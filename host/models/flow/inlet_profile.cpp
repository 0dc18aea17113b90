// A developed profile is that of a long duct with the opening's section: its Laplacian is constant,
// and it is zero on the rim.
#include "host/models/flow/inlet_profile.hpp"

#include <Eigen/SparseCholesky>

namespace lbm {
namespace {

/// Finite volumes on a lattice over the opening, with the rim where it truly lies between two nodes
/// (Gibou et al. 2002).
class DuctSection {
  public:
    DuctSection(const Case& setup, const Bodies& bodies, const Patchwork& patchwork, int inlet)
        : setup_(setup),
          bodies_(bodies),
          inlet_(inlet),
          face_(setup.surfaces[inlet].face),
          axes_(axes_along(face_)),
          cells_(patchwork.extent(inlet).cells),
          bounds_(patchwork.bounds(inlet, face_)),
          directions_(setup.grid.dimensions - 1) {
        const std::int64_t most = directions_ == 1 ? 4096 : 192;
        for (int n = 0; n < directions_; ++n) {
            // If it can, the lattice has a node wherever a link crosses the face.
            const std::int64_t halves = 2 * cells_.size()[axes_[n]];
            const std::int64_t intervals = halves > most ? most : most / halves * halves;
            nodes_.end[n] = intervals + 1;
            spacing_[n] = bounds_.size()[axes_[n]] / static_cast<double>(intervals);
            wraps_[n] = setup.grid.periodic[axes_[n]] && halves == 2 * setup.grid.cells[axes_[n]];
        }
    }

    /// Nothing if the opening has no rim.
    std::optional<Formula> profile() {
        unknowns_.assign(nodes_.count(), -1);
        int count = 0;
        nodes_.for_each([&](const Index3& node) {
            if (wrap(node) == node && is_open(position(node)) && !is_on_wall(node))
                unknowns_[nodes_.index(node)] = count++;
        });
        Eigen::VectorXd areas(count);
        nodes_.for_each([&](const Index3& node) {
            if (const int row = unknowns_[nodes_.index(node)]; row >= 0)
                areas[row] = add_equation(node, row);
        });
        if (!has_rim_) return std::nullopt;
        Eigen::SparseMatrix<double> matrix(count, count);
        matrix.setFromTriplets(entries_.begin(), entries_.end());
        const Eigen::VectorXd speeds =
            Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(matrix).solve(areas);
        return as_formula(speeds / speeds.dot(areas));
    }

  private:
    Point position(const Index3& node) const {
        Point p = bounds_.low;
        for (int n = 0; n < directions_; ++n)
            p[axes_[n]] += spacing_[n] * static_cast<double>(node[n]);
        return p;
    }
    Index3 wrap(Index3 node) const {
        for (int n = 0; n < directions_; ++n)
            node[n] = wraps_[n] ? wrapped(node[n], nodes_.end[n] - 1) : node[n];
        return node;
    }
    bool is_open(Point p) const {
        for (int n = 0; n < directions_; ++n) {
            const double inset = 1e-6 * spacing_[n];
            p[axes_[n]] = std::clamp(p[axes_[n]], bounds_.low[axes_[n]] + inset,
                                     bounds_.high[axes_[n]] - inset);
        }
        return wetted_part(setup_, bodies_, face_, p) == inlet_;
    }
    bool is_at_end(const Index3& node, int n) const {
        return !wraps_[n] && (node[n] == 0 || node[n] + 1 == nodes_.end[n]);
    }

    /// The lattice ends where the opening does, unless it meets a face that lets the fluid slip.
    bool is_on_wall(const Index3& node) const {
        for (int n = 0; n < directions_; ++n) {
            if (!is_at_end(node, n)) continue;
            const int side = 2 * axes_[n] + (node[n] == 0 ? 0 : 1);
            const Surface& beside = setup_.surfaces[setup_.part_at(side, position(node))];
            const bool slips = beside.type == FaceType::symmetry || beside.is_outlet();
            if (!slips || cells_.overlap(setup_.grid.layer_at(side)).count() == 0) return true;
        }
        return false;
    }

    /// As a share of the way to the next node.
    double distance_to_rim(const Index3& node, const Index3& next) const {
        const Point start = position(node);
        const Point step = position(next) - start;
        double low = 0;
        double high = 1;
        while (high - low > 1e-6)
            (is_open(start + (low + high) / 2 * step) ? low : high) = (low + high) / 2;
        return high;
    }

    /// Returns the area that the node stands for.
    double add_equation(const Index3& node, int row) {
        double area = 1;
        for (int n = 0; n < directions_; ++n) area *= spacing_[n] * (is_at_end(node, n) ? 0.5 : 1);
        for (int way = 0; way < 2 * directions_; ++way) {
            const int n = way / 2;
            const Index3 next = wrap(node + inward(way));
            if (!nodes_.holds(next)) continue;
            double weight = area / square(spacing_[n]) * (is_at_end(node, n) ? 2 : 1);
            if (const int column = unknowns_[nodes_.index(next)]; column >= 0) {
                entries_.emplace_back(row, column, -weight);
            } else {
                weight /= distance_to_rim(next - inward(way), next);
                has_rim_ = true;
            }
            entries_.emplace_back(row, row, weight);
        }
        return area;
    }

    /// A ring of zeros goes round the lattice, so that its own ends lie within.
    Formula as_formula(const Eigen::VectorXd& speeds) const {
        const Box padded = nodes_.grown(1, 2);
        std::vector<double> values(padded.count());
        nodes_.for_each([&](const Index3& node) {
            if (const int k = unknowns_[nodes_.index(wrap(node))]; k >= 0)
                values[padded.index(node)] = speeds[k];
        });
        std::vector<Formula> coordinates{1, 1};
        for (int n = 0; n < directions_; ++n)
            coordinates[n] =
                (1 / spacing_[n]) * (Formula::variable(axes_[n]) - bounds_.low[axes_[n]]) + 1;
        return Formula::of({Op::lattice, 0, 0, make_lattice(padded.size()[0], values)},
                           coordinates);
    }

    const Case& setup_;
    const Bodies& bodies_;
    int inlet_;
    int face_;
    std::array<int, 2> axes_;
    Box cells_;
    Bounds bounds_;
    int directions_;  ///< along the face
    Box nodes_{{}, {1, 1, 1}};
    std::array<double, 2> spacing_{};
    std::array<bool, 2> wraps_{};
    std::vector<int> unknowns_;  ///< per node; -1 outside the opening
    std::vector<Eigen::Triplet<double>> entries_;
    bool has_rim_ = false;
};

}  // namespace

void shape_inlets(Case& setup, const Bodies& bodies, const Patchwork& patchwork) {
    for (const int part : setup.face_parts()) {
        Surface& inlet = setup.surfaces[part];
        const double area = patchwork.extent(part).area;
        if (!inlet.flow_rate || area == 0) continue;  // `check` refuses an inlet without area
        inlet.profile = 1 / area;
        if (inlet.is_developed && setup.grid.dimensions > 1)
            inlet.profile =
                DuctSection(setup, bodies, patchwork, part).profile().value_or(inlet.profile);
        const int axis = inlet.face / 2;
        inlet.velocity.component[axis] =
            inward(inlet.face)[axis] * *inlet.flow_rate * inlet.profile;
    }
}

}  // namespace lbm
