// Everything that is decided before a grid is allocated.
#pragma once

#include "host/geometry/partition.hpp"
#include "host/models/model.hpp"

namespace lbm {

/// The step of an event that does not come.
inline constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

/// What the command line adds to a case.
struct Choices {
    Precision precision = Precision::double_;
    int ranks = 1;
    bool cold = false;      ///< whether to reach a steady state by plain steps alone
    double dt = undefined;  ///< s; in place of the case's, as on the levels of a study
    /// Set for a run that goes on from a checkpoint, whose automatic values must not move.
    bool resumed = false;
    double mobility = undefined;     ///< m^2/s, that of the checkpoint
    std::optional<Tuning> tuning{};  ///< that of a checkpoint, or of a study's first level
    /// On a study's finer levels, so that the error of sampling a history vanishes with the grid's.
    double rows_per_row = 1;
};

/// Gathers what the case's models say, and adds what belongs to none: the steps and the ranks.
struct Plan : Problem {
    Plan(Case case_read, const Choices& choices);

    Choices choices;
    Partition partition;
    std::int64_t steps = 0;                 ///< to take, or the most that a steady run may take
    std::int64_t settling_steps = 0;        ///< that the slowest mode takes to decay
    std::int64_t solid_settling_steps = 0;  ///< of those, what the conductors add
    /// The same without them.
    std::int64_t fluid_settling_steps() const { return settling_steps - solid_settling_steps; }

    /// These three gather the answers of all the models.
    std::vector<Diffusion> diffusions() const;
    std::vector<CellNumber> cell_numbers() const;
    InitialState initial_state() const;
    /// The relative size of the disturbance that a run starts with.
    double start_disturbance() const;
    /// An estimate of the relative error that the run's precision leaves.
    double round_off() const;
    /// Whether the run may start from a coarser grid, and use multigrid or Anderson mixing.
    bool takes_shortcuts() const {
        return only_steady() && !choices.cold && choices.precision != Precision::half &&
               (!setup.has_conductors() || picks_capacities());
    }
    bool takes_multigrid() const;
    /// Whether plain steps would crawl, as the conductors have the capacities that suit cycles.
    bool suits_only_cycles() const { return wants_cycles && setup.has_conductors(); }
    Layout layout(const Index3& block) const { return {setup.options, block, auxiliary, units}; }

    // The estimate of memory, in memory.cpp.

    /// How many states Anderson mixing may keep; 0 where they would not fit its budget.
    int mixing_window() const;
    /// What the largest rank needs on its device, and on its host.
    double device_bytes() const;
    double host_bytes() const;
    /// The part on the device that a run can do without.
    double shortcut_bytes() const;
    double multigrid_bytes() const;
    /// What the rank with the largest halo sends in a step.
    double halo_bytes() const;
};

/// The largest dt that keeps the Mach number and the relaxation times where they are accurate,
/// and that follows the inputs.
double advised_dt(const Plan& plan);

}  // namespace lbm
