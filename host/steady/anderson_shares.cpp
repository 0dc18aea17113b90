#include "host/steady/anderson_shares.hpp"

#include <Eigen/Cholesky>

namespace lbm {

AndersonShares::AndersonShares(int states, Precision precision)
    : places_(states - 1),
      damping_(precision == Precision::single ? 1e-6 : 1e-13),
      normal_(std::size_t{1} * places_ * places_) {}

void AndersonShares::add_state() {
    ++states_;
    products.resize(2 * count() + 1);
}

std::vector<double> AndersonShares::solve() {
    if (count() == 0) return {};
    Eigen::Map<Eigen::MatrixXd> known(normal_.data(), places_, places_);
    Eigen::VectorXd load(count());
    for (Eigen::Index k = 0; k < count(); ++k) {
        known(k, newest()) = known(newest(), k) = products[2 * k];
        load[k] = products[2 * k + 1];
    }
    Eigen::MatrixXd normal = known.topLeftCorner(count(), count());
    normal.diagonal() *= 1 + damping_;
    const Eigen::VectorXd found = normal.ldlt().solve(load);
    return found.allFinite() ? std::vector(found.begin(), found.end())
                             : std::vector<double>(count());
}

}  // namespace lbm
