#include "host/geometry/link_builder.hpp"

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

void LinkBuilder::Collector::add(std::int64_t cell, Rule<double> rule,
                                 std::vector<Term<double>>& terms) {
    rule.target = shifted(rule.target, -cell);
    key_.clear();
    append_bytes(key_, rule.target);
    append_bytes(key_,
                 std::array{rule.constant, rule.drive_weight, static_cast<double>(rule.drive)});
    for (Term<double>& term : terms) {
        term.source = shifted(term.source, -cell);
        append_bytes(key_, term);
    }
    const auto [entry, fresh] =
        known_.try_emplace(key_, static_cast<std::uint32_t>(list_.rules.size()));
    list_.links.push_back({static_cast<std::uint32_t>(cell), entry->second});
    if (!fresh) return;
    rule.first = terms[0];
    rule.more_begin = static_cast<std::uint32_t>(list_.terms.size());
    list_.terms.insert(list_.terms.end(), terms.begin() + 1, terms.end());
    rule.more_end = static_cast<std::uint32_t>(list_.terms.size());
    list_.rules.push_back(rule);
}

LinkList LinkBuilder::Collector::sorted() {
    std::ranges::stable_sort(list_.links, {}, &Link::cell);
    list_.links.shrink_to_fit();
    return std::move(list_);
}

LinkBuilder::LinkBuilder(const Layout& layout, const Grid& grid, const Partition& partition,
                         Signals& signals)
    : layout_(layout),
      grid_(grid),
      partition_(partition),
      signals_(signals),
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

void LinkBuilder::add(const Site& target, const Blend& blend) {
    bool local = true;
    for (const auto& [source, weight] : blend.sources) {
        const Site site = home(source);
        if (block_.holds(site.cell)) continue;
        wanted_[partition_.owner(site.cell)].push_back(site);
        local = false;
    }
    if (local) {
        place(target, blend);
    } else {
        waiting_.emplace_back(target, blend);
    }
}

/// A link runs once the cells that write its slots have been swept, and before those that read
/// them are swept again. So it is filed under the highest writer, and reaches the lowest reader.
void LinkBuilder::place(const Site& target, const Blend& blend) {
    const auto travel = [&](const Site& site) {
        return site.set == Site::auxiliary ? Direction{} : layout_.stencil.direction[site.entry];
    };
    const Site slot{target.set, target.entry, target.cell - travel(target)};
    Index3 anchor = slot.cell;
    Index3 highest_writer = slot.cell;
    Index3 lowest_reader = target.cell;
    terms_.clear();
    for (const auto& [source, weight] : blend.sources) {
        const Site site = home(source);
        const bool local = block_.holds(site.cell);
        for (int axis = 0; axis < 3; ++axis) {
            if (local) anchor[axis] = std::max(anchor[axis], site.cell[axis]);
            highest_writer[axis] = std::max(highest_writer[axis], source.cell[axis]);
            lowest_reader[axis] =
                std::min(lowest_reader[axis], source.cell[axis] + travel(source)[axis]);
        }
        if (local) {
            terms_.push_back({leaving(site), weight});
            continue;
        }
        const int owner = partition_.owner(site.cell);
        const auto position = std::ranges::lower_bound(wanted_[owner], site, in_buffer_order) -
                              wanted_[owner].begin();
        terms_.push_back({shifted({position, position}, first_slot_[owner]), weight});
    }
    reach_ = std::max(reach_, static_cast<int>(std::ranges::max(highest_writer - lowest_reader)));
    if (terms_.empty()) terms_.push_back({leaving({target.set, 0, target.cell}), 0});

    Rule<double> rule{leaving(slot), {}, blend.constant, 0, -1, 0, 0};
    if (!blend.signals.empty()) {
        rule.drive = signals_.column(blend.signals);
        rule.drive_weight = blend.signals[0].second;
    }
    links_.add(layout_.cell(anchor - block_.begin), rule, terms_);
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
    for (const auto& [target, blend] : waiting_) place(target, blend);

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
            terms_.assign(1, {leaving(site), 1});
            pack.add(layout_.cell(site.cell - block_.begin),
                     {{free_slot, free_slot}, {}, 0, 0, -1, 0, 0}, terms_);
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
