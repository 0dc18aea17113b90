// What multigrid asks of a block beside its steps. docs/method.md gives the cycle.
//
// A level has two sets of fields for its finer level to fill, its *inbox*, and two sets over its
// *footprint*: the coarser level's cells that its own interpolate from. Where both levels are whole
// and on one device, the one is the other. Elsewhere the host carries them across. With conductors,
// a set ends with their temperature, as a coarse cell may stand for both them and the fluid.
#pragma once

#include <span>
#include <vector>

#include "kernels/device/layout.hpp"

namespace lbm {

/// Weights on consecutive cells along an axis. An index beyond either end wraps round.
template <int Count>
struct Neighbours {
    std::int32_t first = 0;
    std::array<float, Count> weights{};
};

/// Along an axis, of the two parents the one that a cell lies in.
LBM_INLINE std::int32_t home_among(const Neighbours<2>& parents) {
    return parents.first + (parents.weights[1] > parents.weights[0] ? 1 : 0);
}

/// The interpolation P from the footprint to the block, and its transpose.
struct Coarsening {
    Index3 footprint{1, 1, 1};
    std::array<std::vector<Neighbours<2>>, 3> parents;   ///< per cell of the block
    std::array<std::vector<Neighbours<4>>, 3> children;  ///< per cell of the footprint
    std::vector<std::uint8_t> fluid;  ///< over the footprint; empty without bodies
};

/// Turns the mean change of the finer level's fields in one of its steps into this level's source.
struct SourceScales {
    double steps;  ///< of the finer level in one of this, over its cells in one of this
    double density_per_pascal;  ///< on the finer level
    bool carries_heat;          ///< whether a change of its density changes its heat
};

/// Every call is queued on the level's back end, which must outlive it and remember its fields.
class GridLevel {
  public:
    /// What a restriction takes: the fields, two steps apart, or once a field of ones.
    enum Sample : std::uint8_t { earlier, later, ones };
    enum Box : std::uint8_t { inbox, footprint };

    virtual ~GridLevel() = default;

    /// `shared` is the coarser level if its inbox is to be the footprint.
    virtual void link_to_coarser(const Coarsening& coarsening, GridLevel* shared) = 0;
    /// The conductors' heat capacities: by medium on the finest level, and else by cell.
    virtual void set_capacities(const std::vector<double>& capacities) = 0;
    /// Field after field, and set after set.
    virtual void read(Box box, int sets, void* values) = 0;
    virtual void write(Box box, int sets, const void* values) = 0;

    // As the finer of two levels.

    virtual void restrict_fields(int parity, Sample sample) = 0;
    /// Keeps the fields, as a comparing survey does.
    virtual void remember(int parity) = 0;
    /// Moves the fields to their mean with those remembered, plus P times the footprint's first
    /// set. Departures from equilibrium stay as they are.
    virtual void correct(int parity) = 0;

    // As the coarser.

    /// After a restriction of `ones`.
    virtual void keep_weights() = 0;
    /// Takes on the finer level's fields. One step without the defect must follow, and then `pose`.
    virtual void adopt(int parity) = 0;
    /// Sets the defect: what makes those fields steady, and the finer level's change.
    virtual void pose(int parity, const SourceScales& scales) = 0;
    /// Leaves the correction in the inbox's first set, and the fields in its second.
    virtual void conclude(int parity) = 0;

    // As the first level below the finest.

    /// Of each array of the inbox over the finer cells, and last their number.
    virtual void sum_inbox(double* sums) = 0;
    virtual void shift_inbox(std::span<const double> shifts) = 0;
    virtual void reserve_history(int states) = 0;
    /// As `Backend::keep_state` and `mix_states`, with the correction as the residual.
    virtual void keep_state(const std::array<double, field_count>& weights, int place, int count,
                            double* products) = 0;
    virtual void mix_corrections(std::span<const double> shares) = 0;
};

}  // namespace lbm
