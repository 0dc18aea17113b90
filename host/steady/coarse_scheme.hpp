// What a coarse level of multigrid steps with: a robust collision, and walls of the right kind.
//
// The defect cancels every constant, so a level needs no force, source or boundary value. It only
// has to answer a change of the fields much as the finest level does.
#pragma once

#include "host/steady/solid_network.hpp"

namespace lbm {

struct CoarseScheme {
    /// `speed` is the largest in the flow, in m/s.
    CoarseScheme(const Plan& plan, const LevelGrid& level, double speed, bool is_coarsest);

    /// Collective. The halo must outlive the back end. With a `network`, `capacities` gets those of
    /// the conductors in each cell.
    Program program(const Plan& plan, const LevelGrid& level, const SolidNetwork* network,
                    bool cuda_aware_mpi, std::unique_ptr<Halo>& halo,
                    std::vector<double>& capacities) const;

    double dt;  ///< s
    /// Both in cells^2 a step, and NaN where the case has none.
    double viscosity = undefined;
    double diffusivity = undefined;
    Options options;
    Constants<double> constants{};
};

}  // namespace lbm
