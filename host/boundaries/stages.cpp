#include "host/boundaries/stages.hpp"

#include "host/boundaries/link_builder.hpp"

namespace lbm {

Stages build_stages(const Plan& plan, const Layout& layout, const Walls& walls, const Rules& rules,
                    TimeInputs& inputs) {
    const Grid& grid = plan.setup.grid;
    Stages built;
    built.slots = layout.values() + count_corrections(plan.setup);
    const auto add_stage = [&](Pass pass, auto add_links) {
        LinkBuilder builder(layout, grid, plan.partition, inputs);
        add_links(builder);
        built.stages.push_back(builder.finish(pass, built.slots, built.routes.emplace_back()));
    };

    std::vector<ExactSum> responses(plan.setup.surfaces.size());
    add_stage(Pass::update, [&](LinkBuilder& builder) {
        walls.for_each([&](const WallLink& link) {
            const Expression flow = layout.has_set(flow_set) ? rules.flow(link) : Expression{};
            std::vector<LinkBuilder::Assignment> both;
            if (layout.has_set(flow_set))
                both.push_back({{flow_set, link.direction, link.cell}, flow});
            if (layout.has_set(scalar_set))
                both.push_back({{scalar_set, link.direction, link.cell}, rules.scalar(link, flow)});
            builder.add(std::move(both));
            for (const auto& [index, weight] : flow.linear.corrections) {
                if (link.body != nullptr && index == rules.correction(flow_set, link.body->surface))
                    responses[link.body->surface].add(weight);
            }
        });
    });
    built.responses = ranks::totals(responses);

    const Box block = plan.partition.block(ranks::rank());
    const auto add_ghosts = [&](Pass pass, int first, int count) {
        if (!layout.has_auxiliary(first)) return;
        add_stage(pass, [&](LinkBuilder& builder) {
            block.grown(1, grid.dimensions).for_each([&](const Index3& cell) {
                for (int array = first; array < first + count && !block.holds(cell); ++array)
                    builder.add({{{Site::auxiliary, array, cell}, rules.ghost(array, cell)}});
            });
        });
    };
    add_ghosts(Pass::phase, phase_field, 1);
    add_ghosts(Pass::normal, normal_x, grid.dimensions);
    return built;
}

}  // namespace lbm
