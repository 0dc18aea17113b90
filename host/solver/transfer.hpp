// Where a block's nodes lie among those of another grid.
#pragma once

#include "host/solver/fields.hpp"

namespace lbm {

/// The cells of a coarser grid that a transfer to this rank's block reads.
Box cells_to_transfer(const Solver& solver, const Grid& coarse);

/// Cubic, or linear beside a body. It points to the fields' values.
Transfer transfer_from(const Solver& solver, const Fields& coarse);

/// Adds to the pressure, linearly. `values` are the field's in the run's precision.
Transfer added_pressure(const Solver& solver, const CoarseField& field, const RealArray& values);

}  // namespace lbm
