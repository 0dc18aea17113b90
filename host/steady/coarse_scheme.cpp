#include "host/steady/coarse_scheme.hpp"

#include "host/boundaries/solid_balance.hpp"
#include "kernels/physics/models/solid.hpp"

namespace lbm {
namespace {

// Above these a level diffuses more than the case does. The less it adds, the better it corrects.
constexpr double largest_cell_reynolds = 60;
constexpr double largest_suction_reynolds = 8;  ///< a level has no damping where an inlet sucks
constexpr double largest_cell_peclet = 13;
constexpr double cells_per_step = 0.2;  ///< at the largest speed

class CoarseWalls {
  public:
    CoarseWalls(const Plan& plan, const LevelGrid& level, const CoarseScheme& scheme,
                const SolidNetwork* network)
        : plan_(plan),
          setup_(plan.setup),
          level_(level),
          scheme_(scheme),
          network_(network),
          stencil_(setup_.grid.dimensions) {}

    void add_links(LinkBuilder& builder, const Index3& cell) const {
        for (int i = 1; i < stencil_.size; ++i) {
            const Index3 from = cell - stencil_.direction[i];
            if (level_.block.holds(from) && level_.body_in(from) == 0) continue;
            WallLink link = link_to_faces(cell, i);
            const int body = link.face_count == 0 ? level_.body_in(from) : 0;
            const double fraction = body != 0 ? fraction_to(cell, from) : 0.5;
            for (const Set set : {flow_set, scalar_set}) {
                if (set == flow_set ? !setup_.options.has_flow() : !setup_.options.has_heat())
                    continue;
                for (int k = 0; k < link.face_count; ++k)
                    link.part_list[k] = part_under(set, link.face_list[k], cell);
                LinkBuilder::Assignment rule{{set, i, cell}, {}};
                rule.value = body != 0 ? at_body(set, link, setup_.surfaces[body], fraction)
                             : link.face_count == 0 ? LinearForm::of({set, i, from})
                             : set == flow_set      ? flow_at_faces(link)
                                                    : heat_at_faces(link);
                if (set == scalar_set && body != 0 && feeds(from)) {
                    const Feed feed = from_fluid(link);
                    rule.value.add(feed.drive, -1);
                    rule.value.linear.add(solid_site(solid_warmth, from), feed.conductance);
                }
                builder.add(std::span(&rule, 1));
            }
        }
    }

    bool has_solid(const Index3& cell) const {
        return network_ != nullptr && level_.grid.box().holds(level_.grid.wrap(cell)) &&
               network_->holds(cell);
    }

    /// Whether the sweep is right for a conducting cell: it conducts alike to all sides.
    bool is_plain_solid(const Index3& cell) const {
        const double first = network_->conductance(cell, 0);
        if (level_.body_in(cell) == 0 || first == 0 ||
            network_->conductance(cell, SolidNetwork::to_anchors) > 0)
            return false;
        for (int i = 1; i < stencil_.size; ++i) {
            const Direction& e = stencil_.direction[i];
            if (!has_solid(cell + e) || level_.body_in(cell + e) == 0) return false;
            if (length_squared(e) == 1 && std::fabs(conductance_to(cell, e) / first - 1) > 1e-9)
                return false;
        }
        return true;
    }

    /// Its capacity follows its stiffness, so that all cells relax alike.
    SolidBalance balance(const Index3& cell) const {
        SolidBalance sum{
            .cell = cell, .least_lag = scheme_.constants.least_solid_lag, .is_implicit = false};
        const double scale = scheme_.dt / plan_.dt * static_cast<double>(level_.grid.count()) /
                             static_cast<double>(setup_.grid.count());
        sum.conducted.add(solid_site(solid_ahead, cell),
                          -scale * network_->conductance(cell, SolidNetwork::to_anchors));
        for (int i = 1; i < stencil_.size; ++i) {
            const Direction& e = stencil_.direction[i];
            const bool is_within = level_.grid.box().holds(level_.grid.wrap(cell + e));
            if (is_within && feeds(cell) && level_.body_in(cell + e) == 0)
                sum.fluid.add(from_fluid({cell + e, i}));
            if (length_squared(e) > 1) continue;
            const double conductance =
                (is_within ? scale * conductance_to(cell, e) : 0) + lost_fluid(cell, i);
            if (has_solid(cell + e))
                sum.conducted.add(solid_site(solid_ahead, cell + e), conductance);
            sum.conducted.add(solid_site(solid_ahead, cell), -conductance);
        }
        sum.conducted.simplify();
        double stiffness = 2 * sum.fluid.conductance;
        for (const auto& [site, weight] : sum.conducted.sources) stiffness += std::fabs(weight);
        // The fluid answers a step late, which would feed the waves of a smaller capacity.
        const double per_capacity = sum.least_lag / solid_lag_per_rate(level_.grid.dimensions);
        sum.capacity = std::max(stiffness / (4 * level_.grid.dimensions * per_capacity),
                                2 * sum.fluid.conductance);
        sum.conductivity = per_capacity * sum.capacity;
        sum.given.drive.linear.add({Site::auxiliary, solid_heating, cell}, sum.capacity);
        return sum;
    }

  private:
    double conductance_to(const Index3& cell, const Direction& e) const {
        const int axis = e[0] != 0 ? 0 : e[1] != 0 ? 1 : 2;
        return network_->conductance(e[axis] > 0 ? cell : cell + e, axis);
    }
    /// A gap of fluid may be too thin for this level, and must still conduct: to the next
    /// conductor, or to a temperature. It counts as one of the finest cells wide, since a level
    /// that conducts too little corrects too much.
    double lost_fluid(const Index3& cell, int direction) const {
        const Direction& e = stencil_.direction[direction];
        const WallLink link = link_to_faces(cell, opposite(direction));
        if (!feeds(cell)) return 0;
        const double across_gap = scheme_.diffusivity * level_.grid.dx / setup_.grid.dx;
        if (link.face_count == 0 && feeds(cell + e))
            return conductance_to(cell, e) == 0 ? across_gap : 0;
        const int other = link.face_count > 0 ? part_under(scalar_set, link.face_list[0], cell)
                                              : level_.body_in(cell + e);
        const bool is_wetted =
            (link.face_count > 0 || other != 0) && !plan_.samples.surfaces[other].empty();
        return is_wetted && setup_.surfaces[other].is_isothermal() &&
                       !setup_.surfaces[other].is_open() && !has_solid(cell + e)
                   ? across_gap
                   : 0;
    }
    /// Whether a cell is a wall to the fluid, and passes heat to it.
    bool feeds(const Index3& cell) const {
        return has_solid(cell) && setup_.surfaces[level_.body_in(cell)].conducts();
    }
    /// Its surface lies half a cell from the node.
    double resistance_of(int body) const {
        const double dx = level_.grid.dx;
        return (dx / (2 * setup_.material_of(medium_for(body)).conductivity) +
                setup_.surfaces[body].contact_resistance) *
               setup_.material.heat_capacity() * dx / scheme_.dt;
    }

    /// What a conducting cell gains by one link of the fluid, which has its share of a flux.
    Feed from_fluid(const WallLink& link) const {
        const Index3 solid = link.cell - stencil_.direction[link.direction];
        const double weight = stencil_.weight[link.direction];
        const double fraction = fraction_to(link.cell, solid);
        const double held = 2 * weight / std::max(2 * fraction, 1.0);
        const double scale = 1 / (1 + held * resistance_of(level_.body_in(solid)) / (6 * weight));
        Feed feed{times(scale, {scalar_set, opposite(link.direction), link.cell}), scale * held};
        feed.drive.linear.add(interpolated(scalar_set, link, fraction), -scale);
        return feed;
    }

    WallLink link_to_faces(const Index3& cell, int direction) const {
        WallLink link{cell, direction};
        for (int axis = 0; axis < level_.grid.dimensions; ++axis) {
            const std::int64_t from = cell[axis] - stencil_.direction[direction][axis];
            if (level_.grid.periodic[axis] || (from >= 0 && from < level_.grid.cells[axis]))
                continue;
            link.face_list[link.face_count++] = 2 * axis + (from < 0 ? 0 : 1);
        }
        return link;
    }

    Box tiles_under(int face, const Index3& cell) const {
        const Grid& fine = setup_.grid;
        const Index3 within = level_.grid.wrap(cell);
        Box tiles = fine.layer_at(face);
        for (const int axis : axes_along(face)) {
            tiles.begin[axis] = within[axis] * fine.cells[axis] / level_.grid.cells[axis];
            tiles.end[axis] = (within[axis] + 1) * fine.cells[axis] / level_.grid.cells[axis];
        }
        return tiles;
    }

    /// Of the parts of a face that a coarse cell lies on, the one that ties the set down most. A
    /// level that lost a small outlet or a small cold spot would have no steady state.
    int part_under(Set set, int face, const Index3& cell) const {
        if (!plan_.patchwork.has_patches(face)) return face;
        const Box tiles = tiles_under(face, cell);
        const auto grip = [&](int part) {
            const Surface& own = setup_.surfaces[part];
            if (set == flow_set) return own.is_outlet() ? 2 : own.sets_velocity() ? 1 : 0;
            return own.is_isothermal()                  ? 3
                   : own.is_open()                      ? 2
                   : own.thermal == Thermal::convection ? 1
                                                        : 0;
        };
        int best = plan_.patchwork.owner(face, tiles.begin);
        tiles.for_each([&](const Index3& tile) {
            best = std::ranges::max(best, plan_.patchwork.owner(face, tile), {}, grip);
        });
        return best;
    }

    /// Halfway where a node has changed its kind.
    double fraction_to(const Index3& cell, const Index3& solid) const {
        const Point outside = level_.centre(level_.grid.wrap(cell));
        const Point inside = level_.centre(level_.grid.wrap(cell) + (solid - cell));
        if (plan_.bodies.holder(outside) >= 0 || plan_.bodies.holder(inside) < 0) return 0.5;
        return plan_.bodies.cross(outside, inside, 6).fraction;
    }

    static LinearForm times(double weight, const Site& site) { return {{{site, weight}}, 0, {}}; }

    /// What a convective surface reflects of a population of heat.
    double reflected(const Surface& surface, const Point& p) const {
        if (surface.thermal != Thermal::convection) return 1;
        const double coefficient = surface.coefficient(std::array{p[0], p[1], p[2], 0.0});
        const double beta = 3 * std::fmax(coefficient, 0) * scheme_.dt /
                            (setup_.material.heat_capacity() * level_.grid.dx);
        return std::isinf(beta) ? -1 : (1 - beta) / (1 + beta);
    }

    LinearForm at_body(Set set, const WallLink& link, const Surface& body, double fraction) const {
        if (set == flow_set || body.is_isothermal()) return interpolated(set, link, fraction);
        return times(reflected(body, level_.centre(link.cell)),
                     {set, opposite(link.direction), link.cell});
    }

    /// Linear, as on the finest level with the paper's collisions.
    LinearForm interpolated(Set set, const WallLink& link, double fraction) const {
        const Site out{set, opposite(link.direction), link.cell};
        const double sign = set == flow_set ? 1 : -1;
        const Index3 behind = link.cell + stencil_.direction[link.direction];
        const double twice = 2 * fraction;
        LinearForm form;
        if (twice >= 1) {
            form.add(out, sign / twice);
            form.add({set, link.direction, link.cell}, 1 - 1 / twice);
        } else if (level_.grid.box().holds(level_.grid.wrap(behind)) &&
                   level_.body_in(behind) == 0) {
            form.add(out, sign * twice);
            form.add({set, out.entry, behind}, sign * (1 - twice));
        } else {
            form.add(out, sign);
        }
        return form;
    }

    /// As `Rules::upstream`.
    Site upstream(Set set, const WallLink& link) const {
        Direction direction = stencil_.direction[link.direction];
        Index3 cell = link.cell - direction;
        bool mirrored = false;
        for (const int face : link.faces()) {
            cell[face / 2] = link.cell[face / 2];
            if (setup_.surfaces[link.part_on(face)].is_open()) continue;
            direction[face / 2] *= -1;
            mirrored = true;
        }
        const auto is_alike = [&](int face) {
            return part_under(set, face, cell) == link.part_on(face);
        };
        if (level_.body_in(cell) == 0 && std::ranges::all_of(link.faces(), is_alike))
            return {set, stencil_.index_of(direction), cell};
        return {set, mirrored ? opposite(link.direction) : link.direction, link.cell};
    }

    LinearForm flow_at_faces(const WallLink& link) const {
        bool outlet = false;
        for (const int part : link.parts()) {
            if (setup_.surfaces[part].sets_velocity())
                return LinearForm::of({flow_set, opposite(link.direction), link.cell});
            outlet |= setup_.surfaces[part].is_outlet();
        }
        const Site source = upstream(flow_set, link);
        LinearForm form = LinearForm::of(source);
        for (int i = 0; i < stencil_.size && outlet; ++i)
            form.add({flow_set, i, source.cell}, -2 * stencil_.weight[link.direction]);
        form.simplify();
        return form;
    }

    /// Whether fluid leaves by a part so fast that a temperature there is not felt.
    bool is_swept(int part) const {
        const Surface& surface = setup_.surfaces[part];
        const double speed = surface.is_outlet() ? plan_.scales.expected.value
                                                 : -plan_.scales.inward_speeds[part].high;
        return surface.is_open() && speed * scheme_.dt / level_.grid.dx > 2 * scheme_.diffusivity;
    }

    /// Whether all inlets suck, so that the outlets let fluid in, and with it a given heat.
    bool outlets_feed() const {
        const std::vector<Spread>& speeds = plan_.scales.inward_speeds;
        const auto blows = [&](int part) {
            return setup_.surfaces[part].type == FaceType::inlet && speeds[part].high > 0;
        };
        return plan_.scales.suction > 0 && std::ranges::none_of(setup_.face_parts(), blows);
    }

    LinearForm heat_at_faces(const WallLink& link) const {
        double weight = 1;
        for (const int face : link.faces()) {
            const Surface& surface = setup_.surfaces[link.part_on(face)];
            if (plan_.only_brings_heat(link.part_on(face)))
                return LinearForm::of({scalar_set, opposite(link.direction), link.cell});
            if (surface.is_isothermal() && !is_swept(link.part_on(face)))
                return times(-1, {scalar_set, opposite(link.direction), link.cell});
            if (surface.is_outlet() && outlets_feed())
                return LinearForm::of({scalar_set, opposite(link.direction), link.cell});
            Point p = level_.centre(link.cell);
            p[face / 2] = level_.grid.face_position(face);
            weight *= reflected(surface, p);
        }
        return times(weight, upstream(scalar_set, link));
    }

    const Plan& plan_;
    const Case& setup_;
    const LevelGrid& level_;
    const CoarseScheme& scheme_;
    const SolidNetwork* network_;
    Stencil stencil_;
};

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
