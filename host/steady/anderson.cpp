#include "host/steady/anderson.hpp"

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

AndersonMixing::AndersonMixing(Solver& solver, const FieldValues& scales)
    : solver_(solver), scales_(scales), start_(scaled_fields()) {}

std::vector<double> AndersonMixing::scaled_fields() const {
    const Options& options = solver_.layout.options;
    const int count = count_fields(options);
    std::vector<double> scaled(count * solver_.block.count());
    solver_.observe([&](const Index3& cell, const FieldValues& values) {
        std::int64_t at = count * solver_.block.index(cell);
        for (int field = 0; field < field_count; ++field) {
            if (options.has(field)) scaled[at++] = values[field] / scales_[field];
        }
    });
    return scaled;
}

void AndersonMixing::remember(const Block& block) {
    if (std::ssize(differences_) + 1 == solver_.plan.mixing_window()) differences_.pop_back();
    Block& newest = differences_.emplace_front(std::move(last_));
    view(newest.state) = view(block.state) - view(newest.state);
    view(newest.residual) = view(block.residual) - view(newest.residual);
    for (const Block& other : differences_)
        newest.products.push_back(view(newest.residual).dot(view(other.residual)));
    ranks::sum(newest.products);
}

/// The combination of the differences that comes nearest to the last residual.
std::vector<double> AndersonMixing::shares() const {
    const Eigen::Index count = std::ssize(differences_);
    Eigen::MatrixXd normal(count, count);
    std::vector<double> load(count);
    for (Eigen::Index k = 0; k < count; ++k) {
        for (Eigen::Index j = k; j < count; ++j)
            normal(j, k) = normal(k, j) = differences_[k].products[j - k];
        load[k] = view(differences_[k].residual).dot(view(last_.residual));
    }
    ranks::sum(load);
    normal.diagonal() *=
        solver_.layout.options.precision == Precision::single ? 1 + 1e-6 : 1 + 1e-13;
    view(load) = normal.ldlt().solve(view(load)).eval();
    return view(load).allFinite() ? load : std::vector<double>(count);
}

double AndersonMixing::mix() {
    const std::int64_t slots = solver_.layout.values();
    std::vector<double>& leaks = solver_.leaks();
    const std::vector<double> end = scaled_fields();
    Block block{std::vector<double>(slots + leaks.size()), end, {}};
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
    if (!last_.state.empty()) remember(block);
    last_ = std::move(block);
    if (differences_.empty()) return infinity;

    const std::vector<double> weights = shares();
    std::vector<double> state = last_.state;
    for (std::size_t k = 0; k < weights.size(); ++k)
        view(state) -= weights[k] * view(differences_[k].state);
    solver_.backend().write(0, std::span(state).first(slots));
    std::copy(state.begin() + slots, state.end(), leaks.begin());
    solver_.backend().derive(solver_.parity());
    start_ = scaled_fields();
    return ranks::maximum((view(start_) - view(end)).cwiseAbs().maxCoeff());
}

}  // namespace lbm
