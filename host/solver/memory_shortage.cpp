#include "host/solver/memory_shortage.hpp"

#include <sys/resource.h>

#include <numeric>

#include "host/base/limits.hpp"
#include "host/base/ranks.hpp"
#include "kernels/cuda/cuda.hpp"

namespace lbm {
namespace {

/// For all the ranks on this node together.
double free_host_bytes() {
    rlimit address_space{};
    getrlimit(RLIMIT_AS, &address_space);
    return std::min(memory_limit(),
                    static_cast<double>(address_space.rlim_cur) * ranks::count_on_node());
}

/// The advice of a spacing that is at least this much wider, and still fits the domain.
std::string coarser_grid(const Grid& grid, double factor) {
    std::int64_t common = 0;
    for (int axis = 0; axis < grid.dimensions; ++axis)
        common = std::gcd(common, grid.cells[axis] - (grid.wet ? 1 : 0));
    const double parts = std::floor(static_cast<double>(common) / factor);
    if (parts < 1) return fmt::format("Set grid.dx to {:.2g} m or more", 1.05 * factor * grid.dx);
    return fmt::format("Set grid.dx to {:.12g} m", grid.dx * static_cast<double>(common) / parts);
}

}  // namespace

std::string memory_shortage(const Plan& plan, const Machine& machine, std::size_t level) {
    const Grid& grid = plan.setup.grid;
    const Document& document = plan.setup.document;
    const auto shortage = [&](double needed, double available, const std::string& place,
                              const char* more) {
        if (needed <= available) return std::string();
        const double coarsening = 1.05 * std::pow(needed / available, 1.0 / grid.dimensions);
        return fmt::format(
            "{}: {} cells need {} of memory and {} has {} free. {}, {}or {}",
            level == 0 ? document.where("grid.dx")
                       : fmt::format("{}: level {} of the study", document.file().string(), level),
            cells_text(grid.cells, grid.dimensions), bytes_text(needed), place,
            bytes_text(available),
            level == 0 ? coarser_grid(grid, coarsening)
                       : "Take fewer --levels or a smaller --ratio",
            plan.setup.options.precision == Precision::double_ ? "use --precision single, " : "",
            more);
    };
    const double on_host = plan.host_bytes() + (machine.on_gpu() ? 0 : plan.device_bytes());
    std::string text = shortage(on_host * ranks::count_on_node(), free_host_bytes(), "this machine",
                                "spread the run over more nodes with mpirun");
    if (text.empty() && machine.on_gpu()) {
        const int users = machine.ranks_on_card;
        const double free = cuda::free_bytes(machine.card);
        const double needed = plan.device_bytes() - plan.shortcut_bytes();
        text = users == 1
                   ? shortage(needed, free, "the GPU", "spread the run over more GPUs with mpirun")
                   : shortage(needed * users, free,
                              fmt::format("the GPU, which {} ranks share,", users),
                              "give each rank a GPU of its own");
    }
    const Layout block = plan.layout(plan.partition.largest_block());
    if (text.empty() &&
        (block.cells >= std::int64_t{1} << 32 || block.margin >= std::int64_t{1} << 31)) {
        text = plan.setup.document.where("grid.dx") +
               ": one rank holds at most 4.2e9 cells. Use more ranks";
    }
    return text;
}

}  // namespace lbm
