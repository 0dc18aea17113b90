// What a coarse level of multigrid steps with: a robust collision, and walls of the right kind.
//
// The defect cancels every constant, so a level needs no force, source or boundary value. It only
// has to answer a change of the fields much as the finest level does.
#pragma once

#include "host/steady/coarse_grid.hpp"

namespace lbm {

struct CoarseScheme {
    /// `speed` is the largest in the flow, in m/s.
    CoarseScheme(const Plan& plan, const LevelGrid& level, double speed, bool is_coarsest);

    /// Collective. The halo must outlive the back end.
    Program program(const Plan& plan, const LevelGrid& level, bool cuda_aware_mpi,
                    std::unique_ptr<Halo>& halo) const;

    double dt;  ///< s
    /// Both in cells^2 a step, and NaN where the case has none.
    double viscosity = undefined;
    double diffusivity = undefined;
    /// By medium, as `Problem`'s.
    std::vector<double> conductivities;
    std::vector<double> capacities;
    double largest_solid_lag = 0;
    Options options;
    Constants<double> constants{};
};

}  // namespace lbm
