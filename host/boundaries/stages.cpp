#include "host/boundaries/stages.hpp"

#include "host/base/parallel.hpp"
#include "host/boundaries/link_builder.hpp"

namespace lbm {
namespace {

/// What a thread makes of a piece of the block.
struct BuiltPiece {
    LinkBuilder links;
    std::vector<std::pair<int, double>> responses;  ///< a body, and one link's share
};

void add_link(BuiltPiece& piece, const Layout& layout, const Rules& rules, const SolidRules& solids,
              const WallLink& link) {
    const bool flows = layout.has_set(flow_set);
    const bool carries = link.direction < layout.directions(scalar_set);
    if (!flows && !carries) return;
    std::array<LinkBuilder::Assignment, 2> both{
        {{{flow_set, link.direction, link.cell}, flows ? rules.flow(link) : Expression{}},
         {{scalar_set, link.direction, link.cell}, {}}}};
    const Expression& flow = both[flow_set].value;
    if (carries) both[scalar_set].value = rules.scalar(link, flow);
    if (solids.feeder(link) >= 0) solids.add_heat(link, both[scalar_set].value);
    for (const auto& [index, weight] : flow.linear.corrections) {
        if (link.body != nullptr && index == rules.correction(flow_set, link.body->surface))
            piece.responses.emplace_back(link.body->surface, weight);
    }
    piece.links.add(std::span(both).first(carries ? 2 : 1).subspan(flows ? 0 : 1));
}

void add_phase_ghosts(LinkBuilder& links, const Layout& layout, const Rules& rules,
                      const Index3& cell) {
    for (const Auxiliary array : {phase_field, phase_before}) {
        if (!layout.has_auxiliary(array)) continue;
        LinkBuilder::Assignment ghost{{Site::auxiliary, array, cell},
                                      rules.ghost_phase(cell, array)};
        links.add(std::span(&ghost, 1));
    }
}

void add_normal_ghosts(LinkBuilder& links, const Wetting& wetting, const Index3& cell) {
    std::vector<LinkBuilder::Assignment> ghosts;
    for (Expression& value : wetting.normal(cell))
        ghosts.push_back({{Site::auxiliary, normal_x + static_cast<int>(ghosts.size()), cell},
                          std::move(value)});
    if (ghosts[0].value.products.empty()) return links.add(std::move(ghosts));
    links.add_chain(ghosts);
}

}  // namespace

Stages build_stages(const Plan& plan, const Layout& layout, const Walls& walls, const Rules& rules,
                    const SolidRules& solids, TimeInputs& inputs) {
    const Grid& grid = plan.setup.grid;
    Stages built;
    built.slots = layout.values() + count_corrections(plan.setup);
    std::vector<ExactSum> responses(plan.setup.surfaces.size());
    const auto add_stage = [&](Pass pass, const Box& cells, auto add_links) {
        const auto make = [&](const Box& own) {
            BuiltPiece piece{{layout, grid, plan.partition, inputs}, {}};
            add_links(piece, own);
            return piece;
        };
        LinkBuilder builder(layout, grid, plan.partition, inputs);
        in_order(cells, make, [&](BuiltPiece&& piece) {
            builder.append(std::move(piece.links));
            for (const auto& [body, weight] : piece.responses) responses[body].add(weight);
        });
        built.stages.push_back(builder.finish(pass, built.slots, built.routes.emplace_back()));
    };

    const Box block = plan.partition.block(ranks::rank());
    const Box interior = block.grown(-1, grid.dimensions);
    // Those at a rim, or the others that lie at the block's edge.
    const auto for_each_conductor = [&](const Box& cells, bool at_rim, auto visit) {
        if (!layout.has_conductors()) return;
        cells.for_each([&](const Index3& cell) {
            if (walls.medium(cell) >= first_conductor && (at_rim || !interior.holds(cell)) &&
                solids.rims.is_at_rim(cell) == at_rim)
                visit(cell);
        });
    };
    add_stage(Pass::update, block, [&](BuiltPiece& piece, const Box& cells) {
        walls.for_each(cells,
                       [&](const WallLink& link) { add_link(piece, layout, rules, solids, link); });
        for_each_conductor(cells, false, [&](const Index3& cell) {
            add_solid_ghosts(piece.links, block, grid.dimensions, cell);
        });
    });
    built.responses = ranks::totals(responses);
    if (layout.has_conductors()) {
        add_stage(Pass::solid, block, [&](BuiltPiece& piece, const Box& cells) {
            for_each_conductor(cells, true, [&](const Index3& cell) {
                solids.balance(solids.rims.at(cell)).add_link(piece.links);
            });
        });
    }

    // The cells that the block's fluid reads, and that no sweep of this block sets.
    const auto for_each_ghost = [&](const Box& cells, auto visit) {
        const auto is_fluid = [&](const Index3& cell) {
            return block.holds(cell) && !walls.solid(cell);
        };
        const auto directions = std::span(layout.stencil.direction).first(layout.stencil.size);
        cells.for_each([&](const Index3& cell) {
            if (!is_fluid(cell) && std::ranges::any_of(directions, [&](const Direction& e) {
                    return is_fluid(cell + e);
                }))
                visit(cell);
        });
    };
    if (layout.has_auxiliary(phase_field)) {
        add_stage(Pass::phase, block.grown(1, grid.dimensions),
                  [&](BuiltPiece& piece, const Box& cells) {
                      for_each_ghost(cells, [&](const Index3& cell) {
                          add_phase_ghosts(piece.links, layout, rules, cell);
                      });
                  });
    }
    if (layout.has_auxiliary(normal_x)) {
        add_stage(Pass::normal, block.grown(1, grid.dimensions),
                  [&](BuiltPiece& piece, const Box& cells) {
                      for_each_ghost(cells, [&](const Index3& cell) {
                          add_normal_ghosts(piece.links, rules.wetting, cell);
                      });
                  });
    }
    return built;
}

}  // namespace lbm
