#include "kernels/cuda/sweep_plan.hpp"

#include <algorithm>
#include <map>

#include "kernels/device/swept_cells.hpp"

namespace lbm::cuda {
namespace {

/// Links are grouped by shape among this many, whose cells the second cache holds with ease.
constexpr std::ptrdiff_t links_in_tile = 1 << 14;

/// A rule that only sends a population back the way it came.
struct Reflection {
    int direction = 0;       ///< in which it arrives; 0 for any other rule
    std::int64_t shift = 0;  ///< from the link's cell to the one at which it arrives
};

Reflection reflection_of(const Layout& layout, const LinkList& list, const Rule& rule) {
    for (int i = 1; i < layout.stencil.size && rule.use == Use::copy; ++i) {
        const SlotOffset& source = list.terms[rule.begin].source;
        const std::int64_t shift = source[0] - layout.arriving(0, i, 0);
        const std::int64_t other = layout.arriving(0, i, 1) + shift;
        if (std::abs(shift) <= layout.margin && source[1] == other &&
            rule.target == SlotOffset{other, source[0]})
            return {i, shift};
    }
    return {};
}

/// Each is a cell and a bit of its role, in rising order.
std::vector<std::pair<std::int64_t, std::uint32_t>> take_reflections(const Layout& layout,
                                                                     LinkList& list) {
    std::vector<Reflection> of_rules;
    of_rules.reserve(list.rules.size());
    for (const Rule& rule : list.rules) of_rules.push_back(reflection_of(layout, list, rule));
    std::vector<std::pair<std::int64_t, std::uint32_t>> taken;
    std::erase_if(list.links, [&](const Link& link) {
        const Reflection& found = of_rules[link.rule];
        if (found.direction != 0)
            taken.emplace_back(link.cell + found.shift, 1U << found.direction);
        return found.direction != 0;
    });
    std::ranges::sort(taken);
    return taken;
}

}  // namespace

Roles assign_roles(const Program& program, Stage& stage, bool reflects) {
    using Pattern = std::array<std::uint32_t, warp_size>;
    LinkList none;
    const auto reflections = take_reflections(program.layout, reflects ? stage.links : none);
    const std::vector<Range> runs = swept_cells(program, stage.pass);
    Pattern plain;
    plain.fill(1);
    std::map<Pattern, std::uint32_t> known{{plain, 0}};
    Roles roles{{}, {plain.begin(), plain.end()}};
    roles.pattern_of.resize(round_up(program.layout.cells, largest_block) / warp_size);
    auto run = runs.begin();
    auto reflection = reflections.begin();
    for (std::int64_t warp = 0; warp < std::ssize(roles.pattern_of); ++warp) {
        const Range cells{warp * warp_size, (warp + 1) * warp_size};
        while (run != runs.end() && run->end <= cells.begin) ++run;
        const auto reflects_here = [&] {
            return reflection != reflections.end() && reflection->first < cells.end;
        };
        if (run != runs.end() && run->begin <= cells.begin && run->end >= cells.end &&
            !reflects_here())
            continue;
        Pattern pattern{};
        for (auto own = run; own != runs.end() && own->begin < cells.end; ++own)
            std::fill(pattern.begin() + (std::max(own->begin, cells.begin) - cells.begin),
                      pattern.begin() + (std::min(own->end, cells.end) - cells.begin), 1);
        for (; reflects_here(); ++reflection)
            pattern[reflection->first - cells.begin] |= reflection->second;
        const auto [entry, fresh] = known.try_emplace(pattern, known.size());
        if (fresh) roles.patterns.insert(roles.patterns.end(), pattern.begin(), pattern.end());
        roles.pattern_of[warp] = entry->second;
    }
    return roles;
}

WarpLinks::WarpLinks(LinkList& list) {
    const std::span all(list.links);
    const auto from = [&](std::ptrdiff_t first, std::ptrdiff_t most) {
        return all.subspan(first, std::min(most, std::ssize(all) - first));
    };
    for (std::ptrdiff_t first = 0; first < std::ssize(all); first += links_in_tile)
        std::ranges::stable_sort(from(first, links_in_tile), {}, &Link::rule);
    links.reserve(all.size());
    for (const Link& link : all) links.push_back({link.cell, link.rule});

    const auto own = [&](const Link& link) {
        return std::span(list.weights).subspan(link.weights, list.weight_counts[link.rule]);
    };
    for (std::ptrdiff_t first = 0; first < std::ssize(all); first += warp_size) {
        std::span<const Link> lanes = from(first, warp_size);
        const bool alike = std::ranges::all_of(
            lanes, [&](const Link& link) { return std::ranges::equal(own(link), own(lanes[0])); });
        if (alike) lanes = lanes.first(1);
        const std::uint32_t pitch = alike ? 1 : warp_size;
        const std::size_t start = alike ? weights.size() : round_up(std::ssize(weights), 8);
        if (start > std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
        warps.push_back({static_cast<std::uint32_t>(start), pitch});
        for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
            const std::span<const double> values = own(lanes[lane]);
            weights.resize(std::max(weights.size(), start + values.size() * pitch));
            for (std::size_t k = 0; k < values.size(); ++k)
                weights[start + k * pitch + lane] = values[k];
        }
    }
}

}  // namespace lbm::cuda
