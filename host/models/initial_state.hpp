// A case at time zero, as formulas that the device turns into populations.
#pragma once

#include "host/formula/formula.hpp"
#include "kernels/device/start.hpp"

namespace lbm {

/// Values at the centres of a coarse lattice that fills the domain, x fastest.
struct CoarseField {
    Box lattice;
    Point spacing{};  ///< m
    std::vector<double> values;
};

struct InitialState {
    std::array<Formula, field_count> fields;  ///< pressure and temperature from their origins
    Formula solid_temperature;                ///< likewise, and zero outside the conductors
    ScalarLag lag;
    std::optional<LaplaceJump> laplace;
    std::optional<CoarseField> added_pressure;  ///< Pa
};

}  // namespace lbm
