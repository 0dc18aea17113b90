// Anderson (1965) mixing over blocks of steps. Of the last few states it takes the combination
// whose fields would change least, which removes slow transients without waiting for them.
#pragma once

#include <deque>

#include "host/solver/solver.hpp"

namespace lbm {

class AndersonMixing {
  public:
    /// The solver is at the start of the first block. `scales` weigh the fields against each other.
    AndersonMixing(Solver& solver, const FieldValues& scales);

    /// Call after each block of an even number of steps. Returns the largest relative change that
    /// it made to a field.
    double mix();
    /// Whether mixing has stopped bringing the change down.
    bool stalled() const { return blocks_since_progress_ > 10 + solver_.plan.mixing_window(); }

  private:
    struct Block {
        std::vector<double> state;     ///< at its end: all slots, then the surfaces' leaks
        std::vector<double> residual;  ///< the change of the fields over it
        std::vector<double>
            products;  ///< of its residual with its own and the earlier ones, newest first
    };

    std::vector<double> scaled_fields() const;
    void remember(const Block& block);
    std::vector<double> shares() const;

    Solver& solver_;
    FieldValues scales_;
    std::vector<double> start_;
    Block last_;
    /// Between successive blocks, newest first. They are far better conditioned than the blocks.
    std::deque<Block> differences_;
    double least_residual_ = infinity;
    int blocks_since_progress_ = 0;
};

}  // namespace lbm
