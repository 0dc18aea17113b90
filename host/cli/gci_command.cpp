#include <nlohmann/json.hpp>

#include "host/base/errors.hpp"
#include "host/cli/commands.hpp"
#include "host/output/console.hpp"
#include "host/study/error_bar.hpp"

namespace lbm {

int gci(const std::vector<double>& spacing, const std::vector<double>& values, double order,
        bool json) {
    if (spacing.size() != values.size() || values.size() < 3) {
        throw InputError(
            "--spacing or --cells, and --values: give three grids or more, and one value for each");
    }
    if (std::set(spacing.begin(), spacing.end()).size() != spacing.size())
        throw InputError("--spacing or --cells: has a repeat. Give each grid once");
    std::vector<GridValue> grids;
    double largest = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
        grids.push_back({spacing[k], values[k]});
        largest = std::max(largest, std::fabs(values[k]));
    }
    const double noise = 1e-14 * largest;
    const Estimate found{
        "value", analyse(grids, noise, order), {{grid_error(grids, noise, order)}}};
    print(json ? json_text(found.json()) : aligned({Estimate::heading(), found.row()}));
    return exit_done;
}

}  // namespace lbm
