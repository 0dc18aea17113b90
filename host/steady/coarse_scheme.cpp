#include "host/steady/coarse_scheme.hpp"

#include "host/steady/coarse_walls.hpp"
#include "kernels/physics/models/solid.hpp"

namespace lbm {
namespace {

// Above these a level diffuses more than the case does. The less it adds, the better it corrects.
constexpr double largest_cell_reynolds = 60;
constexpr double largest_suction_reynolds = 8;  ///< a level has no damping where an inlet sucks
constexpr double largest_cell_peclet = 13;
constexpr double cells_per_step = 0.2;  ///< at the largest speed

}  // namespace

CoarseScheme::CoarseScheme(const Plan& plan, const LevelGrid& level, double speed,
                           bool is_coarsest) {
    const Case& setup = plan.setup;
    const double dx = level.grid.dx;
    if (setup.options.has_flow())
        viscosity = std::max(setup.material.viscosity, speed * dx / largest_cell_reynolds);
    for (const int part : setup.face_parts()) {
        if (setup.options.has_flow() && setup.surfaces[part].type == FaceType::inlet)
            viscosity = std::max(
                viscosity, -plan.scales.inward_speeds[part].low * dx / largest_suction_reynolds);
    }
    if (setup.options.has_heat())
        diffusivity = std::max(setup.material.diffusivity(), speed * dx / largest_cell_peclet);
    const double loss_rate =
        setup.options.has_heat() ? setup.heat.loss_coefficient / setup.material.heat_capacity() : 0;
    dt = std::min({cells_per_step * dx / speed, dx * dx / (6 * std::fmax(viscosity, diffusivity)),
                   1 / loss_rate});
    viscosity *= dt / (dx * dx);
    diffusivity *= dt / (dx * dx);

    options = {setup.options.model, setup.grid.dimensions, setup.options.precision,
               setup.grid.dimensions > 1 ? Collision::cumulant : Collision::mrt, Collision::mrt};
    const double c = dx / dt;
    constants = {1 / c, c, plan.constants.flow, plan.constants.heat, {}, 0.5};
    if (options.has_flow()) {
        const double omega = rate_for_lag(3 * viscosity);
        FlowConstants<double>& flow = constants.flow;
        flow.rates = {omega, 1, 1, 1};
        flow.sound_speed_squared = c * c / 3;
        flow.impulse = dt / c;
        flow.force = {};
    }
    if (options.has_heat()) {
        const double loss = loss_rate * dt;
        constants.heat = {{rate_for_lag(3 * diffusivity), 1, 1, 1},
                          0,
                          loss,
                          1 / (1 + loss / 2),
                          constants.heat.carrier};
    }
    constants.least_solid_lag = 1;
    if (!is_coarsest) return;
    // The coarsest level has to warm a body as a whole, and this lag damps that mode critically.
    double best = 0;
    double weakest = diffusivity * dx * dx / dt * setup.material.heat_capacity();
    for (const int body : setup.conductors()) {
        const double own = setup.material_of(medium_for(body)).conductivity;
        best = std::max(best, own);
        weakest = std::min(weakest, 1 / (1 / own + setup.surfaces[body].contact_resistance / dx));
    }
    if (best > 0)
        constants.least_solid_lag =
            std::max(1.0, std::sqrt(solid_lag_per_rate(setup.grid.dimensions) * best / weakest));
}

Program CoarseScheme::program(const Plan& plan, const LevelGrid& level, const SolidNetwork* network,
                              bool cuda_aware_mpi, std::unique_ptr<Halo>& halo,
                              std::vector<double>& capacities) const {
    const Grid& grid = level.grid;
    Program program;
    std::array<bool, auxiliary_count> auxiliary{};
    for (const auto& [array, formula] : plan.sources) {
        if (array < carrier_x || array >= heating) continue;
        auxiliary[array] = true;
        program.sources.emplace_back(array, masked(formula).for_cells(grid.dimensions));
    }
    if (plan.setup.has_conductors()) {
        std::fill(auxiliary.begin() + solid_now, auxiliary.end(), true);
        const Formula rate = masked(constants.least_solid_lag / solid_lag_per_rate(grid.dimensions),
                                    Media::only(first_conductor));
        program.sources.emplace_back(solid_rate, rate.for_cells(grid.dimensions));
    }
    program.layout = {options, level.block.size(), auxiliary};
    program.constants = constants;
    program.values = program.layout.values();
    const CoarseWalls walls(plan, level, *this, network);
    program.media.resize(level.block.count());
    capacities.resize(network != nullptr ? program.media.size() : 0);
    in_parallel(level.block, [&](const Index3& cell) {
        Medium& own = program.media[level.block.index(cell)] =
            level.body_in(cell) == 0 ? fluid_medium : no_medium;
        if (!walls.has_solid(cell)) return;
        capacities[level.block.index(cell)] = walls.balance(cell).capacity;
        if (walls.is_plain_solid(cell)) own = first_conductor;
    });
    for (int axis = 0; axis < 3; ++axis) {
        program.split[axis] = level.partition.parts()[axis] > 1;
        program.periodic[axis] = grid.periodic[axis] && !program.split[axis];
        for (std::int64_t k = level.block.begin[axis] - 1; k <= level.block.end[axis]; ++k)
            program.nodes[axis].push_back(axis < grid.dimensions ? level.position(axis, k) : 0);
    }

    TimeInputs none;
    const Box interior = level.block.grown(-1, grid.dimensions);
    std::vector<std::vector<ranks::Route>> routes;
    const auto add_stage = [&](Pass pass, auto add_links) {
        LinkBuilder builder(program.layout, grid, level.partition, none);
        const auto link_piece = [&](const Box& piece) {
            LinkBuilder own(program.layout, grid, level.partition, none);
            piece.for_each([&](const Index3& cell) {
                add_links(own, cell, program.media[level.block.index(cell)]);
            });
            return own;
        };
        in_order(level.block, link_piece,
                 [&](LinkBuilder&& piece) { builder.append(std::move(piece)); });
        program.stages.push_back(builder.finish(pass, program.values, routes.emplace_back()));
    };
    add_stage(Pass::update, [&](LinkBuilder& builder, const Index3& cell, Medium own) {
        if (own == fluid_medium && (!interior.holds(cell) || !level.bodies.empty()))
            walls.add_links(builder, cell);
        if (own == first_conductor && !interior.holds(cell))
            add_solid_ghosts(builder, level.block, grid.dimensions, cell);
    });
    if (program.layout.has_conductors()) {
        add_stage(Pass::solid, [&](LinkBuilder& builder, const Index3& cell, Medium own) {
            if (own != first_conductor && capacities[level.block.index(cell)] > 0)
                walls.balance(cell).add_link(builder);
        });
    }
    if (!level.is_whole()) halo = ranks::make_halo(std::move(routes), cuda_aware_mpi);
    program.halo = halo.get();
    return program;
}

}  // namespace lbm
