// A few of a run's frames, kept for the report's player.
#pragma once

#include "host/report/html.hpp"
#include "host/report/picture.hpp"
#include "host/solver/solver.hpp"

namespace lbm {

class Film {
  public:
    /// Keeps the last frame and every second one, then every fourth and so on, as they become many.
    /// Collective.
    void add(const Solver& solver);
    std::string html() const;

  private:
    std::vector<html::Picture> pictures_;
    std::vector<html::Plot> plots_;  ///< in 1D
    std::int64_t seen_ = 0;
    std::int64_t stride_ = 1;
};

}  // namespace lbm
