#include "host/solver/averaging.hpp"

#include "kernels/device/backend.hpp"

namespace lbm {

/// A sample costs about two steps. Twenty in the shortest period or passage are enough.
Averaging::Averaging(const Plan& plan, std::int64_t step) {
    const double after = plan.setup.output.mean_after;
    if (std::isnan(after)) return;
    first = std::max<std::int64_t>(step, std::llround(std::min(after / plan.dt, 1e17)));
    const Scales& scales = plan.scales;
    const double shortest =
        std::min(scales.length / scales.expected.value, 2 * std::numbers::pi / scales.input_rate);
    const double wanted =
        std::min(shortest / (20 * plan.dt), static_cast<double>(plan.steps - first) / 500);
    interval = std::llround(std::max(wanted, 1.0));
    if (interval > Batch::limit) interval -= interval % Batch::limit;  // whole tiles and graphs
}

}  // namespace lbm
