// What a device is told in order to write a block's first populations.
#pragma once

#include <optional>

#include "kernels/device/formula.hpp"
#include "kernels/device/media.hpp"
#include "kernels/device/real_array.hpp"

namespace lbm {

/// Where one node lies among those of another grid, along one axis.
struct Knots {
    std::array<std::int64_t, 4> offsets{};
    std::array<double, 4> weights{};
    std::array<double, 4> linear_weights{};  ///< for where some of the nodes are solid
};

/// Fields from another grid.
struct Transfer {
    const RealArray* values = nullptr;           ///< NaN where a field has no value
    std::array<std::vector<Knots>, 3> knots;     ///< for the block's nodes and the two beyond
    std::array<int, field_count> place_in_cell;  ///< -1 for a field that it leaves alone
    bool adds = false;                           ///< to the field, instead of taking its place
};

/// The pressure that surface tension makes within a drop or a bubble.
struct LaplaceJump {
    double tension;        ///< N/m
    double width;          ///< m, of the interface
    double dx;             ///< m
    double ambient_phase;  ///< of the fluid that has the reference pressure
};

/// How far a population of heat or the phase trails its equilibrium, for each unit that the field
/// rises along its link: `per_weight` w_i + `offset`.
struct ScalarLag {
    double per_weight = 0;
    double offset = 0;
};

/// Each field is its formula, then what the transfers make of it, and then its shift.
struct Start {
    std::array<CellFormula, field_count> fields;
    std::vector<Medium> media;  ///< for the block and one more cell all round
    std::vector<Transfer> transfers;
    std::array<double, field_count> shift{};
    std::optional<LaplaceJump> laplace;
    Code interface;  ///< the distance from it, for `laplace`
    ScalarLag lag;
    std::vector<double> inputs;  ///< a row, for the ghosts of the phase
};

}  // namespace lbm
