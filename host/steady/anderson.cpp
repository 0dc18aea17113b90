#include "host/steady/anderson.hpp"

namespace lbm {

AndersonMixing::AndersonMixing(Solver& solver, const FieldValues& scales)
    : solver_(solver), shares_(solver.plan.mixing_window(), solver.layout.options.precision) {
    std::ranges::transform(scales, weights_.begin(), [](double scale) { return 1 / scale; });
}

void AndersonMixing::keep() {
    shares_.add_state();
    solver_.backend().keep_state(weights_, shares_.newest(), shares_.count(),
                                 shares_.products.data());
}

void AndersonMixing::mix() {
    ranks::sum(shares_.products);
    const double residual = shares_.residual();
    ++blocks_since_progress_;
    if (residual < 0.5 * least_residual_) {
        least_residual_ = residual;
        blocks_since_progress_ = 0;
    }
    if (shares_.count() == 0) return;
    Backend& backend = solver_.backend();
    backend.mix_states(shares_.solve());
    if (solver_.plan.setup.is_two_phase()) backend.derive(solver_.parity());
    backend.survey(solver_.parity(), true, moved_);
}

double AndersonMixing::last_move() const {
    if (shares_.states() < 3) return infinity;
    double largest = 0;
    for (int field = 0; field < field_count; ++field)
        largest = std::max(largest, moved_[field].change * weights_[field]);
    return ranks::maximum(largest);
}

}  // namespace lbm
