#include "host/boundaries/link_builder.hpp"

namespace lbm {
namespace {

/// Rows along x stay together, so that neighbouring links of a buffer share a rule.
bool in_buffer_order(const Site& a, const Site& b) {
    return std::tie(a.set, a.entry, a.cell[2], a.cell[1], a.cell[0]) <
           std::tie(b.set, b.entry, b.cell[2], b.cell[1], b.cell[0]);
}

SlotOffset shifted(SlotOffset slots, std::int64_t by) {
    return {slots[0] + by, slots[1] + by};
}

bool adds_to_target(Use use) {
    return use <= Use::store || use == Use::add_gaps || use == Use::add_product;
}

}  // namespace

LinkBuilder::LinkBuilder(const Layout& layout, const Grid& grid, const Partition& partition,
                         TimeInputs& inputs)
    : layout_(layout),
      grid_(grid),
      partition_(partition),
      inputs_(inputs),
      block_(partition.own_block(ranks::rank())),
      wanted_(partition.ranks()) {
    const std::int64_t origin = layout.cell(Index3{} - block_.begin);
    for (const Set set : {flow_set, scalar_set}) {
        for (int i = 0; i < layout.directions(set); ++i)
            leaving_[set][i] =
                shifted({layout.leaving(set, i, 0), layout.leaving(set, i, 1)}, origin);
    }
    static_assert(int{auxiliary_count} >= max_directions);
    for (int array = 0; array < auxiliary_count; ++array)
        leaving_[Site::auxiliary][array] =
            shifted({layout.auxiliary(array, 0), layout.auxiliary(array, 1)}, origin);
}

inline SlotOffset LinkBuilder::leaving(const Site& site) const {
    const Index3& stride = layout_.stride;
    return shifted(leaving_[site.set][site.entry],
                   site.cell[0] * stride[0] + site.cell[1] * stride[1] + site.cell[2] * stride[2]);
}

inline double LinkBuilder::unit_of(const Site& site) const {
    return site.set == Site::auxiliary ? layout_.units.of_auxiliary(site.entry)
                                       : layout_.units.of_set(site.set == scalar_set ? 1 : 0);
}

void LinkBuilder::add(std::vector<Assignment>&& assignments) {
    add(std::span(assignments));
}

void LinkBuilder::extend_chain(Assignment& assignment) {
    auto& [target, value] = assignment;
    for (Product& product : value.products) {
        for (Factor& factor : product) chain_.push_back({std::move(factor), target});
    }
    value.linear.simplify();
    chain_.push_back({{Use::store_and_end, std::move(value.linear)}, target});
}

void LinkBuilder::add_chain(std::span<Assignment> assignments) {
    chain_.clear();
    for (Assignment& assignment : assignments) {
        if (!chain_.empty()) chain_.back().factor.use = Use::store;
        extend_chain(assignment);
    }
    submit(chain_);
}

void LinkBuilder::add(std::span<Assignment> assignments) {
    const auto reads_arrived = [](const Step& step) {
        return std::ranges::any_of(step.factor.sum.sources, [](const auto& source) {
            return source.first.set == Site::arrived;
        });
    };
    chain_.clear();
    std::size_t first = 0;  // of the steps not yet submitted
    for (Assignment& assignment : assignments) {
        const std::size_t own = chain_.size();
        extend_chain(assignment);
        if (own == 0) continue;
        if (std::ranges::any_of(std::span(chain_).subspan(own), reads_arrived)) {
            chain_[own - 1].factor.use = Use::store;
        } else {
            submit(std::span(chain_).first(own).subspan(first));
            first = own;
        }
    }
    submit(std::span(chain_).subspan(first));
}

void LinkBuilder::append(LinkBuilder&& part) {
    links_.add(std::move(part.draft_), inputs_);
    reach_ = std::max(reach_, part.reach_);
    std::ranges::move(part.waiting_, std::back_inserter(waiting_));
    for (std::size_t rank = 0; rank < wanted_.size(); ++rank)
        std::ranges::copy(part.wanted_[rank], std::back_inserter(wanted_[rank]));
}

void LinkBuilder::submit(std::span<Step> chain) {
    bool local = true;
    for (const Step& step : chain) {
        for (const auto& [source, weight] : step.factor.sum.sources) {
            if (block_.holds(source.cell)) continue;
            const Index3 home = grid_.wrap(source.cell);
            if (block_.holds(home)) continue;
            wanted_[partition_.owner(home)].push_back({source.set, source.entry, home});
            local = false;
        }
    }
    if (local) return place(chain);
    waiting_.emplace_back(chain.begin(), chain.end());
}

/// The place of another rank's value in the receive buffer.
SlotOffset LinkBuilder::received(const Site& site) const {
    const int owner = partition_.owner(site.cell);
    const auto position =
        std::ranges::lower_bound(wanted_[owner], site, in_buffer_order) - wanted_[owner].begin();
    return shifted({position, position}, first_slot_[owner]);
}

/// A link runs once the cells that write its slots have been swept, and before those that read
/// them are swept again. So it is filed under the highest writer, and reaches the lowest reader.
void LinkBuilder::place(std::span<const Step> chain) {
    const auto travel = [&](const Site& site) {
        return site.set == Site::auxiliary ? Direction{} : layout_.stencil.direction[site.entry];
    };
    const Site& first = chain[0].target;
    const Index3 sender = first.cell - travel(first);
    Index3 anchor = sender;
    Index3 highest_writer = sender;
    Index3 lowest_reader = first.cell;
    const auto raise = [](Index3& corner, const Index3& cell) {
        corner = {std::max(corner[0], cell[0]), std::max(corner[1], cell[1]),
                  std::max(corner[2], cell[2])};
    };
    const auto lower = [](Index3& corner, const Index3& cell) {
        corner = {std::min(corner[0], cell[0]), std::min(corner[1], cell[1]),
                  std::min(corner[2], cell[2])};
    };
    for (const auto& [factor, target] : chain) {
        const LinearForm& sum = factor.sum;
        // A device's links know no units, so the weights convert between those of their slots.
        const double scale = adds_to_target(factor.use) ? 1 / unit_of(target) : 1;
        auto term =
            draft_.add_rule(leaving({target.set, target.entry, sender}), factor.use, sum, scale)
                .begin();
        for (const auto& [source, share] : sum.sources) {
            const double weight = scale * unit_of(source) * share;
            if (source.set == Site::arrived) {
                *term++ = {leaving({flow_set, source.entry, source.cell - travel(source)}), weight};
                continue;
            }
            raise(highest_writer, source.cell);
            lower(lowest_reader, source.cell + travel(source));
            if (block_.holds(source.cell)) {
                raise(anchor, source.cell);
                *term++ = {leaving(source), weight};
                continue;
            }
            const Site home{source.set, source.entry, grid_.wrap(source.cell)};
            if (block_.holds(home.cell)) raise(anchor, home.cell);
            *term++ = {block_.holds(home.cell) ? leaving(home) : received(home), weight};
        }
        if (sum.sources.empty()) {
            raise(anchor, target.cell);
            raise(highest_writer, target.cell);
        }
        for (const auto& [index, weight] : sum.corrections)
            *term++ = {shifted({index, index}, layout_.values()),
                       scale * layout_.units.of_correction(index) * weight};
    }
    reach_ = std::max(reach_, static_cast<int>(std::ranges::max(highest_writer - lowest_reader)));
    draft_.close_link(layout_.cell(anchor - block_.begin));
}

Stage LinkBuilder::finish(Pass pass, std::int64_t& free_slot, std::vector<ranks::Route>& routes) {
    Stage stage;
    stage.pass = pass;
    stage.receive.begin = free_slot;
    for (auto& sites : wanted_) {
        std::ranges::sort(sites, in_buffer_order);
        sites.erase(std::unique(sites.begin(), sites.end()), sites.end());
        first_slot_.push_back(free_slot);
        free_slot += std::ssize(sites);
    }
    stage.receive.end = stage.send.begin = free_slot;
    for (const Chain& chain : waiting_) place(chain);
    links_.add(std::move(draft_), inputs_);

    LinkDraft copies;
    const auto asked = partition_.ranks() > 1 ? ranks::exchange(wanted_) : wanted_;
    const auto bytes = [&](std::int64_t first, std::size_t count) {
        const std::int64_t size = layout_.options.bytes_per_slot();
        return Range{first * size, (first + static_cast<std::int64_t>(count)) * size};
    };
    for (int rank = 0; rank < partition_.ranks(); ++rank) {
        if (asked[rank].empty() && wanted_[rank].empty()) continue;
        routes.push_back({rank, bytes(free_slot - stage.send.begin, asked[rank].size()),
                          bytes(first_slot_[rank] - stage.receive.begin, wanted_[rank].size())});
        for (const Site& site : asked[rank]) {
            copies.add_rule({free_slot, free_slot}, Use::store_and_end, LinearForm::of(site))[0] = {
                leaving(site), 1};
            copies.close_link(layout_.cell(site.cell - block_.begin));
            ++free_slot;
        }
    }
    stage.send.end = free_slot;
    stage.links = links_.sorted();
    LinkCollector pack;
    pack.add(std::move(copies), inputs_);
    stage.pack = pack.sorted();
    stage.reach = reach_;
    return stage;
}

}  // namespace lbm
