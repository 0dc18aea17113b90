#include "host/boundaries/link_collector.hpp"

#include <bit>

#include "host/base/checksum.hpp"

namespace lbm {
namespace {

bool same_term(const Term<double>& a, const Term<double>& b) {
    return a.source[0] == b.source[0] && a.source[1] == b.source[1] && a.weight == b.weight;
}

/// Quick and rough, as the sum is mixed once more.
std::uint64_t hashed(std::uint64_t hash, const SlotOffset& slots, double weight) {
    const auto place = static_cast<std::uint64_t>(slots[0]);
    return std::rotl(hash, 23) +
           (place + std::bit_cast<std::uint64_t>(weight)) * 0x9e3779b97f4a7c15;
}

template <class T>
void make_room(std::vector<T>& items, std::size_t more, double growth) {
    if (items.size() + more <= items.capacity()) return;
    items.reserve(more + static_cast<std::size_t>(growth * static_cast<double>(items.size())));
}

}  // namespace

std::span<Term<double>> LinkDraft::add_rule(const SlotOffset& target, Use use,
                                            const LinearForm& sum) {
    Rule<double>& rule = list_.rules.emplace_back();
    rule.target = target;
    rule.constant = sum.constant;
    rule.input = -1;
    rule.more_begin = static_cast<std::uint32_t>(list_.terms.size());
    rule.more_end = rule.more_begin + std::max<std::uint32_t>(sum.sources.size(), 1);
    rule.shared = static_cast<std::uint16_t>(sum.corrections.size());
    rule.use = use;
    if (!sum.inputs.empty()) {
        rule.input = static_cast<int>(inputs_.size());
        rule.input_weight = sum.inputs[0].second;
        inputs_.push_back(sum.inputs);
    }
    list_.terms.resize(rule.more_end + rule.shared);
    return std::span(list_.terms).subspan(rule.more_begin);
}

void LinkDraft::close_link(std::int64_t cell) {
    std::uint64_t hash = 0;
    for (Rule<double>& rule : std::span(list_.rules).subspan(open_rule_)) {
        for (std::int64_t& slot : rule.target) slot -= cell;
        hash = hashed(hash, rule.target, rule.constant);
        for (std::uint32_t k = rule.more_begin; k < rule.more_end + rule.shared; ++k) {
            Term<double>& term = list_.terms[k];
            for (std::int64_t& slot : term.source) slot -= k < rule.more_end ? cell : 0;
            hash = hashed(hash, term.source, term.weight);
        }
    }
    list_.links.push_back({static_cast<std::uint32_t>(cell), open_rule_});
    hashes_.push_back(hash);
    open_rule_ = static_cast<std::uint32_t>(list_.rules.size());
}

void LinkCollector::add(LinkDraft&& draft, TimeInputs& inputs) {
    auto& [links, rules, terms] = draft.list_;
    reserve_buckets(chains_ + links.size());
    const double growth = std::clamp(
        1.1 * static_cast<double>(expected_) / static_cast<double>(chains_ + 1), 1.5, 32.0);
    make_room(list_.rules, rules.size(), growth);
    make_room(list_.terms, terms.size(), growth);
    const std::size_t mask = buckets_.size() - 1;
    for (std::size_t k = 0; k < links.size(); ++k) {
        if (k + 4 < links.size()) __builtin_prefetch(&buckets_[mixed(draft.hashes_[k + 4]) & mask]);
        const std::size_t end = k + 1 < links.size() ? links[k + 1].rule : rules.size();
        const auto chain = std::span(rules).first(end).subspan(links[k].rule);
        std::uint64_t sum = draft.hashes_[k];
        for (Rule<double>& rule : chain) {
            if (rule.input < 0) continue;
            rule.input = inputs.column(std::move(draft.inputs_[rule.input]));
            sum = hashed(sum, {rule.input}, rule.input_weight);
        }
        const auto hash = static_cast<std::uint32_t>(mixed(sum));
        std::size_t at = hash & mask;
        while (buckets_[at].rule != unused &&
               (buckets_[at].hash != hash || !matches(buckets_[at].rule, chain, terms)))
            at = (at + 1) & mask;
        if (buckets_[at].rule == unused) {
            buckets_[at] = {hash, static_cast<std::uint32_t>(list_.rules.size())};
            store(chain, terms);
        }
        list_.links.push_back({links[k].cell, buckets_[at].rule});
    }
}

void LinkCollector::reserve_buckets(std::size_t chains) {
    if (buckets_.size() > 2 * chains) return;
    std::vector<Bucket> larger(std::bit_ceil(2 * chains + 1));
    for (const Bucket& bucket : buckets_) {
        if (bucket.rule == unused) continue;
        std::size_t at = bucket.hash & (larger.size() - 1);
        while (larger[at].rule != unused) at = (at + 1) & (larger.size() - 1);
        larger[at] = bucket;
    }
    buckets_ = std::move(larger);
}

/// Only a chain's last rule ends it, so a shorter one differs before it runs out.
bool LinkCollector::matches(std::uint32_t own, std::span<const Rule<double>> chain,
                            std::span<const Term<double>> terms) const {
    const auto settings = [](const Rule<double>& rule) {
        return std::tie(rule.use, rule.target[0], rule.target[1], rule.constant, rule.input,
                        rule.input_weight, rule.shared);
    };
    const auto terms_of = [](const Rule<double>& rule, std::span<const Term<double>> all) {
        return all.subspan(rule.more_begin, rule.more_end + rule.shared - rule.more_begin);
    };
    for (const Rule<double>& rule : chain) {
        const Rule<double>& known = list_.rules[own++];
        if (settings(known) != settings(rule) || !same_term(known.first, terms[rule.more_begin]) ||
            !std::ranges::equal(terms_of(known, list_.terms), terms_of(rule, terms).subspan(1),
                                same_term))
            return false;
    }
    return true;
}

void LinkCollector::store(std::span<const Rule<double>> chain,
                          std::span<const Term<double>> terms) {
    for (Rule<double> rule : chain) {
        const auto own = terms.first(rule.more_end + rule.shared).subspan(rule.more_begin);
        rule.first = own[0];
        rule.more_begin = static_cast<std::uint32_t>(list_.terms.size());
        list_.terms.insert(list_.terms.end(), own.begin() + 1, own.end());
        rule.more_end = static_cast<std::uint32_t>(list_.terms.size() - rule.shared);
        list_.rules.push_back(rule);
    }
    ++chains_;
}

LinkList LinkCollector::sorted() {
    std::ranges::stable_sort(list_.links, {}, &Link::cell);
    list_.links.shrink_to_fit();
    return std::move(list_);
}

}  // namespace lbm
