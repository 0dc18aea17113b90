#include "host/steady/anderson.hpp"

#include <Eigen/Cholesky>

namespace lbm {

AndersonMixing::AndersonMixing(Solver& solver, const FieldValues& scales)
    : solver_(solver), normal_(std::size_t{1} * places() * places()) {
    std::ranges::transform(scales, weights_.begin(), [](double scale) { return 1 / scale; });
}

void AndersonMixing::keep() {
    ++blocks_;
    products_.resize(2 * count() + 1);
    solver_.backend().keep_state(weights_, newest(), count(), products_.data());
}

/// The combination of the differences that comes nearest to the last residual.
std::vector<double> AndersonMixing::shares() {
    Eigen::Map<Eigen::MatrixXd> known(normal_.data(), places(), places());
    Eigen::VectorXd load(count());
    for (Eigen::Index k = 0; k < count(); ++k) {
        known(k, newest()) = known(newest(), k) = products_[2 * k];
        load[k] = products_[2 * k + 1];
    }
    Eigen::MatrixXd normal = known.topLeftCorner(count(), count());
    normal.diagonal() *=
        solver_.layout.options.precision == Precision::single ? 1 + 1e-6 : 1 + 1e-13;
    const Eigen::VectorXd found = normal.ldlt().solve(load);
    return found.allFinite() ? std::vector(found.begin(), found.end())
                             : std::vector<double>(count());
}

void AndersonMixing::mix() {
    ranks::sum(products_);
    const double residual = std::sqrt(products_.back());
    ++blocks_since_progress_;
    if (residual < 0.5 * least_residual_) {
        least_residual_ = residual;
        blocks_since_progress_ = 0;
    }
    if (count() == 0) return;
    Backend& backend = solver_.backend();
    backend.mix_states(shares());
    backend.derive(solver_.parity());
    backend.survey(solver_.parity(), true, moved_);
}

double AndersonMixing::last_move() const {
    if (blocks_ < 3) return infinity;
    double largest = 0;
    for (int field = 0; field < field_count; ++field)
        largest = std::max(largest, moved_[field].change * weights_[field]);
    return ranks::maximum(largest);
}

}  // namespace lbm
