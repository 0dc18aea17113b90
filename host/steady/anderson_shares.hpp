// The small least-squares problem of Anderson (1965) mixing. The device keeps the differences
// between successive states, which are far better conditioned than the states, in a ring of places.
#pragma once

#include <vector>

#include "kernels/physics/parameters.hpp"

namespace lbm {

class AndersonShares {
  public:
    AndersonShares(int states, Precision precision);

    /// Counts one more state, whose products the device is then to leave in `products`.
    void add_state();
    int states() const { return states_; }
    /// Of the differences: how many there are, and the place of the newest, or -1.
    int count() const { return std::min(states_ - 1, places_); }
    int newest() const { return states_ < 2 ? -1 : (states_ - 2) % places_; }

    /// The size of the newest residual.
    double residual() const { return std::sqrt(products.back()); }
    /// The combination of the differences that comes nearest to it. Call once for each state.
    std::vector<double> solve();

    std::vector<double> products;  ///< as `Backend::keep_state` gives them

  private:
    int places_;
    double damping_;
    int states_ = 0;
    std::vector<double> normal_;  ///< the products of the residuals' differences, by their places
};

}  // namespace lbm
