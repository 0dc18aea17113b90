#include "host/solver/mixer.hpp"

#include <Eigen/Cholesky>

namespace lbm {
namespace {

Eigen::Map<Eigen::VectorXd> view(std::vector<double>& values) {
    return {values.data(), std::ssize(values)};
}

Eigen::Map<const Eigen::VectorXd> view(const std::vector<double>& values) {
    return {values.data(), std::ssize(values)};
}

}  // namespace

Mixer::Mixer(Solver& solver, const FieldValues& scales) : solver_(solver), scales_(scales), start_(scaled_fields()) {}

std::vector<double> Mixer::scaled_fields() const {
    std::vector<double> scaled;
    scaled.reserve(start_.size());
    solver_.observe([&](const Index3&, const FieldValues& values) {
        for (int field = 0; field < field_count; ++field) {
            if (solver_.layout.options.has(field)) scaled.push_back(values[field] / scales_[field]);
        }
    });
    return scaled;
}

/// Least squares in the differences of successive residuals, which are far better conditioned.
std::vector<double> Mixer::weights() const {
    const auto count = std::ssize(blocks_) - 1;
    const Eigen::Index length = std::ssize(start_);
    constexpr Eigen::Index strip = 2048;
    Eigen::MatrixXd products = Eigen::MatrixXd::Zero(count + 1, count + 1);
    for (Eigen::Index first = 0; first < length; first += strip) {
        Eigen::MatrixXd columns(std::min(strip, length - first), count + 1);
        for (Eigen::Index k = 0; k <= count; ++k) columns.col(k) = view(blocks_[k].residual).segment(first, columns.rows());
        for (Eigen::Index k = 0; k < count; ++k) columns.col(k) = columns.col(k + 1) - columns.col(k);
        products += columns.transpose().lazyProduct(columns);
    }
    ranks::sum(std::span(products.data(), products.size()));
    const double noise = solver_.layout.options.precision == Precision::single ? 1e-6 : 1e-13;
    Eigen::MatrixXd normal = products.topLeftCorner(count, count);
    normal.diagonal() *= 1 + noise;
    const Eigen::VectorXd gamma = normal.ldlt().solve(products.col(count).head(count));
    std::vector<double> weights(count + 1);
    weights[count] = 1;
    for (Eigen::Index k = 0; k < count && gamma.allFinite(); ++k) {
        weights[k] += gamma[k];
        weights[k + 1] -= gamma[k];
    }
    return weights;
}

double Mixer::mix() {
    const std::int64_t slots = solver_.layout.values();
    std::vector<double>& leaks = solver_.leaks();
    const std::vector<double> end = scaled_fields();
    if (std::ssize(blocks_) == solver_.plan.mixing_window()) blocks_.pop_front();
    Block& block = blocks_.emplace_back(Block{std::vector<double>(slots + leaks.size()), end});
    solver_.backend().read(0, std::span(block.state).first(slots));
    std::ranges::copy(leaks, block.state.begin() + slots);
    view(block.residual) -= view(start_);

    const double residual = std::sqrt(ranks::sum(view(block.residual).squaredNorm()));
    ++blocks_since_progress_;
    if (residual < 0.5 * least_residual_) {
        least_residual_ = residual;
        blocks_since_progress_ = 0;
    }
    start_ = end;
    if (blocks_.size() < 2) return infinity;

    // Adding differences to the last state leaves alone whatever all the states share.
    const std::vector<double> shares = weights();
    std::vector<double> state = block.state;
    for (std::size_t k = 0; k + 1 < blocks_.size(); ++k) view(state) += shares[k] * (view(blocks_[k].state) - view(block.state));
    solver_.backend().write(0, std::span(state).first(slots));
    std::copy(state.begin() + slots, state.end(), leaks.begin());
    solver_.backend().derive(solver_.parity());
    start_ = scaled_fields();
    return ranks::maximum(start_.empty() ? 0 : (view(start_) - view(end)).cwiseAbs().maxCoeff());
}

}  // namespace lbm
