// How much memory a plan needs, and how much its ranks exchange.
#include "host/plan/levels.hpp"
#include "kernels/device/binding.hpp"

namespace lbm {
namespace {

constexpr double mixing_budget = 384 << 20;  ///< bytes, over all ranks

double cells_in(const Index3& block) {
    return static_cast<double>(Box{{}, block}.count());
}

}  // namespace

int Plan::mixing_window() const {
    if (!takes_shortcuts()) return 0;
    const Layout whole = layout(setup.grid.cells);
    const double state =
        8 * static_cast<double>(whole.cells) * (whole.arrays + count_fields(setup.options));
    const int window = static_cast<int>(std::min(mixing_budget / state, 24.0));
    return window < 4 ? 0 : window;
}

bool Plan::takes_multigrid() const {
    return takes_shortcuts() && !setup.is_two_phase() && !coarse_counts(setup.grid).empty();
}

/// A coarse level has its populations, as many defects, three sets of fields and a weight.
double Plan::multigrid_bytes() const {
    if (!takes_multigrid()) return 0;
    const int fields = count_fields(setup.options);
    double values = 0;
    int sets = 3 + 2 * cycles_kept + (choices.ranks > 1 ? 2 : 0);
    Options coarse = setup.options;
    coarse.heat_collision = Collision::mrt;
    for (const Index3& cells : coarse_counts(setup.grid)) {
        const Layout level(coarse, cells, {});
        values += 2 * static_cast<double>(level.values()) + cells_in(cells) * (sets * fields + 1);
        sets = choices.ranks > 1 ? 5 : 3;
    }
    return values * setup.options.bytes_per_value() / choices.ranks;
}

double Plan::shortcut_bytes() const {
    if (takes_multigrid()) return multigrid_bytes();
    const Layout block = layout(partition.largest_block());
    const int window = mixing_window();
    const int arrays =
        window == 0 ? 0 : window * block.arrays + (window + 1) * count_fields(setup.options);
    return static_cast<double>(block.cells) * arrays * setup.options.bytes_per_value();
}

double Plan::halo_bytes() const {
    const Index3 block = partition.largest_block();
    const int dimensions = setup.grid.dimensions;
    // Of each set of populations, this many cross a face. The phase and its normal cross it too.
    const int crossing = std::array{1, 3, 5}[dimensions - 1];
    int values = crossing * setup.options.population_sets();
    if (setup.options.has_lean_heat()) values -= crossing - 1;
    for (int array = phase_field; array < phase_flux_x; ++array) values += auxiliary[array] ? 1 : 0;
    double cells = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
        const std::int64_t parts = partition.parts()[axis];
        const double sides = parts == 1 ? 0 : parts == 2 && !setup.grid.periodic[axis] ? 1 : 2;
        cells += sides * cells_in(block) / static_cast<double>(block[axis]);
    }
    return cells * values * setup.options.bytes_per_slot();
}

double Plan::device_bytes() const {
    const Index3 size = partition.largest_block();
    const Layout block = layout(size);
    double face_cells = 0;
    for (int axis = 0; axis < setup.grid.dimensions; ++axis)
        face_cells += 2 * cells_in(size) / static_cast<double>(size[axis]);
    // About three in ten of the populations of a cell on a face need a link.
    const double links = face_cells * 0.3 * block.arrays * sizeof(Link);
    const int copies = (setup.stop.wants_steady() ? 1 : 0) + (setup.output.has_means() ? 2 : 0);
    const int remembered =
        copies * count_fields(setup.options) + (setup.needs_gradient() ? setup.grid.dimensions : 0);
    const int per_cell = block.arrays * setup.options.bytes_per_slot() +
                         remembered * setup.options.bytes_per_value() + 1;
    return static_cast<double>(block.cells) * per_cell + links + 2 * halo_bytes() +
           shortcut_bytes();
}

double Plan::host_bytes() const {
    const Layout block = layout(partition.largest_block());
    const int fields = count_fields(setup.options);
    const double output =
        ((setup.output.has_means() ? 3 : 1) * fields + 2) * setup.options.bytes_per_value() +
        (setup.has_bodies() ? 2 : 0);
    return static_cast<double>(block.cells) * output;
}

}  // namespace lbm
