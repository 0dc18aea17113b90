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

template <class T>
void append_bytes(std::string& key, const T& value) {
    key.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace

void LinkBuilder::Collector::add(std::int64_t cell, std::span<PlacedRule> chain) {
    key_.clear();
    for (auto& [rule, terms] : chain) {
        rule.target = shifted(rule.target, -cell);
        append_bytes(key_, rule.target);
        append_bytes(key_, std::array{rule.constant, rule.input_weight});
        append_bytes(key_, std::array{rule.input, static_cast<int>(rule.use),
                                      static_cast<int>(terms.size())});
        for (Term<double>& term : std::span(terms).first(terms.size() - rule.shared))
            term.source = shifted(term.source, -cell);
        for (const Term<double>& term : terms) append_bytes(key_, term);
    }
    const auto [entry, fresh] =
        known_.try_emplace(key_, static_cast<std::uint32_t>(list_.rules.size()));
    list_.links.push_back({static_cast<std::uint32_t>(cell), entry->second});
    if (!fresh) return;
    for (auto& [rule, terms] : chain) {
        rule.first = terms[0];
        rule.more_begin = static_cast<std::uint32_t>(list_.terms.size());
        list_.terms.insert(list_.terms.end(), terms.begin() + 1, terms.end());
        rule.more_end = static_cast<std::uint32_t>(list_.terms.size() - rule.shared);
        list_.rules.push_back(rule);
    }
}

LinkList LinkBuilder::Collector::sorted() {
    std::ranges::stable_sort(list_.links, {}, &Link::cell);
    list_.links.shrink_to_fit();
    return std::move(list_);
}

LinkBuilder::LinkBuilder(const Layout& layout, const Grid& grid, const Partition& partition,
                         TimeInputs& inputs)
    : layout_(layout),
      grid_(grid),
      partition_(partition),
      inputs_(inputs),
      block_(partition.block(ranks::rank())),
      wanted_(ranks::count()) {}

Site LinkBuilder::home(Site site) const {
    site.cell = grid_.wrap(site.cell);
    return site;
}

SlotOffset LinkBuilder::leaving(const Site& site) const {
    const std::int64_t cell = layout_.cell(site.cell - block_.begin);
    if (site.set == Site::auxiliary) return shifted({cell, cell}, layout_.auxiliary(site.entry));
    return shifted(
        {layout_.leaving(site.set, site.entry, 0), layout_.leaving(site.set, site.entry, 1)}, cell);
}

void LinkBuilder::add(std::vector<Assignment>&& assignments) {
    Chain chain;
    for (auto& [target, value] : assignments) {
        Chain own;
        for (Product& product : value.products) {
            for (Factor& factor : product) own.push_back({std::move(factor), target});
        }
        value.linear.simplify();
        own.push_back({{Use::store_and_end, std::move(value.linear)}, target});
        const bool follows = std::ranges::any_of(own, [](const Step& step) {
            return std::ranges::any_of(step.factor.sum.sources, [](const auto& source) {
                return source.first.set == Site::arrived;
            });
        });
        if (follows) {
            chain.back().factor.use = Use::store;
        } else if (!chain.empty()) {
            submit(std::exchange(chain, {}));
        }
        std::ranges::move(own, std::back_inserter(chain));
    }
    submit(std::move(chain));
}

void LinkBuilder::submit(Chain chain) {
    bool local = true;
    for (const Step& step : chain) {
        for (const auto& [source, weight] : step.factor.sum.sources) {
            const Site site = home(source);
            if (block_.holds(site.cell)) continue;
            wanted_[partition_.owner(site.cell)].push_back(site);
            local = false;
        }
    }
    local ? place(chain) : waiting_.push_back(std::move(chain));
}

Term<double> LinkBuilder::term_of(const Site& source, double weight) const {
    if (source.set == Site::arrived) {
        const Index3 sender = source.cell - layout_.stencil.direction[source.entry];
        return {leaving({flow_set, source.entry, sender}), weight};
    }
    const Site site = home(source);
    if (block_.holds(site.cell)) return {leaving(site), weight};
    const int owner = partition_.owner(site.cell);
    const auto position =
        std::ranges::lower_bound(wanted_[owner], site, in_buffer_order) - wanted_[owner].begin();
    return {shifted({position, position}, first_slot_[owner]), weight};
}

/// A link runs once the cells that write its slots have been swept, and before those that read
/// them are swept again. So it is filed under the highest writer, and reaches the lowest reader.
void LinkBuilder::place(const Chain& chain) {
    const auto travel = [&](const Site& site) {
        return site.set == Site::auxiliary ? Direction{} : layout_.stencil.direction[site.entry];
    };
    const Site& first = chain[0].target;
    const Index3 sender = first.cell - travel(first);
    Index3 anchor = sender;
    Index3 highest_writer = sender;
    Index3 lowest_reader = first.cell;
    placed_.resize(std::max(placed_.size(), chain.size()));
    auto next = placed_.begin();
    for (const auto& [factor, target] : chain) {
        auto& [rule, terms] = *next++;
        const LinearForm& sum = factor.sum;
        terms.clear();
        for (const auto& [source, weight] : sum.sources) {
            terms.push_back(term_of(source, weight));
            const Index3 cell = grid_.wrap(source.cell);
            for (int axis = 0; axis < 3 && source.set != Site::arrived; ++axis) {
                if (block_.holds(cell)) anchor[axis] = std::max(anchor[axis], cell[axis]);
                highest_writer[axis] = std::max(highest_writer[axis], source.cell[axis]);
                lowest_reader[axis] =
                    std::min(lowest_reader[axis], source.cell[axis] + travel(source)[axis]);
            }
        }
        if (terms.empty()) {  // a rule has at least one, so it takes none of the resting population
            terms.push_back({leaving({target.set, 0, target.cell}), 0});
            for (int axis = 0; axis < 3; ++axis) {
                anchor[axis] = std::max(anchor[axis], target.cell[axis]);
                highest_writer[axis] = std::max(highest_writer[axis], target.cell[axis]);
            }
        }
        rule = {leaving({target.set, target.entry, sender}),
                {},
                sum.constant,
                0,
                -1,
                0,
                0,
                static_cast<std::uint16_t>(sum.corrections.size()),
                factor.use};
        for (const auto& [index, weight] : sum.corrections)
            terms.push_back({shifted({index, index}, layout_.values()), weight});
        if (sum.inputs.empty()) continue;
        rule.input = inputs_.column(sum.inputs);
        rule.input_weight = sum.inputs[0].second;
    }
    reach_ = std::max(reach_, static_cast<int>(std::ranges::max(highest_writer - lowest_reader)));
    links_.add(layout_.cell(anchor - block_.begin), std::span(placed_).first(chain.size()));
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

    Collector pack;
    const auto asked = ranks::exchange(wanted_);
    const auto bytes = [&](std::int64_t first, std::size_t count) {
        const std::int64_t size = layout_.options.bytes_per_value();
        return Range{first * size, (first + static_cast<std::int64_t>(count)) * size};
    };
    for (int rank = 0; rank < ranks::count(); ++rank) {
        if (asked[rank].empty() && wanted_[rank].empty()) continue;
        routes.push_back({rank, bytes(free_slot - stage.send.begin, asked[rank].size()),
                          bytes(first_slot_[rank] - stage.receive.begin, wanted_[rank].size())});
        for (const Site& site : asked[rank]) {
            PlacedRule copy{{{free_slot, free_slot}, {}, 0, 0, -1, 0, 0, 0, Use::store_and_end},
                            {{leaving(site), 1}}};
            pack.add(layout_.cell(site.cell - block_.begin), {&copy, 1});
            ++free_slot;
        }
    }
    stage.send.end = free_slot;
    stage.links = links_.sorted();
    stage.pack = pack.sorted();
    stage.reach = reach_;
    return stage;
}

}  // namespace lbm
