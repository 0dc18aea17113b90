// The levels of multigrid on their devices, and the W-cycle below the finest.
#pragma once

#include "host/steady/coarse_scheme.hpp"

namespace lbm {

/// How many steps of the finest level a cycle starts with.
std::int64_t smoothing_steps(const Plan& plan);

/// In a long and narrow passage the pressure settles by diffusion, in this many steps of a grid.
double pressure_steps(const Plan& plan, double dx, double dt);

/// Every call is collective.
class Hierarchy {
  public:
    /// `speed` is the largest in the flow, in m/s. Throws `MachineError` if memory is short.
    Hierarchy(Solver& solver, double speed, std::size_t most_levels = 64);

    std::size_t coarse_levels() const { return levels_.size() - 1; }
    void drop_coarsest() { levels_.pop_back(); }
    /// Whether the level above the coarsest is small enough to take its place.
    bool can_end_sooner() const;
    GridLevel& finest() const { return *levels_[0]->jobs; }
    GridLevel& first_coarse() const { return *levels_[1]->jobs; }

    /// How many steps smooth the finest level.
    std::int64_t fine_steps() const { return steps_of(0); }
    /// From the finest level's two restrictions to the first coarse level's correction.
    void solve_coarse() { solve_below(0); }
    void correct_finest() { correct(0); }
    /// Waits, and sums values of the first coarse level over the ranks that share it.
    void sum_coarse(std::span<double> values) const;

    /// Multiplies the steps of the finest level and of the coarsest.
    int patience = 1;
    /// Beside the finest level's steps. Any pass over a level counts, and a coarse step twice.
    double cell_updates = 0;

  private:
    struct Level {
        LevelGrid cells;
        double dt;
        double least_diffusivity;  ///< cells^2 a step
        double sound_speed_squared;
        double solid_lag = 0;
        std::optional<SolidNetwork> network{};  ///< until the next level has its own
        std::unique_ptr<Halo> halo{};
        std::unique_ptr<Backend> own_backend{};
        Backend* backend = nullptr;
        std::unique_ptr<GridLevel> jobs{};
        std::optional<Overlaps> footprints{};  ///< if the host carries them to the next level
        bool on_gpu = false;
        int parity = 0;
    };

    bool add_level(const Index3& cells, double speed, bool is_coarsest);
    std::int64_t steps_of(std::size_t index) const;
    void step(Level& level, std::int64_t steps, bool adds_defect = true);
    void carry_down(std::size_t index, int sets);
    void solve_below(std::size_t index);
    void correct(std::size_t index);
    void count_passes(const Level& level, double passes) {
        cell_updates += passes * static_cast<double>(level.cells.grid.count());
    }

    Solver& solver_;
    std::int64_t smoothing_steps_;
    std::int64_t coarsest_visits_ = 0;
    std::vector<std::unique_ptr<Level>> levels_;
};

}  // namespace lbm
