#include "host/boundaries/link_collector.hpp"

#include <bit>

#include "host/base/checksum.hpp"

namespace lbm {
namespace {

bool same_term(const Term<double>& a, const Term<double>& b) {
    return a.source[0] == b.source[0] && a.source[1] == b.source[1] && a.multiple == b.multiple &&
           a.weight == b.weight;
}

/// Quick and rough, as the sum is mixed once more.
std::uint64_t hashed(std::uint64_t hash, std::int64_t place, double number) {
    return std::rotl(hash, 23) +
           (static_cast<std::uint64_t>(place) + std::bit_cast<std::uint64_t>(number)) *
               0x9e3779b97f4a7c15;
}

std::span<const Term<double>> terms_of(const Rule& rule, std::span<const Term<double>> all) {
    return all.first(rule.end + rule.shared).subspan(rule.begin);
}

}  // namespace

std::uint32_t LinkDraft::add_weight(double weight) {
    list_.weights.push_back(weight);
    return static_cast<std::uint32_t>(list_.weights.size() - 1 - open_weight_);
}

std::span<Term<double>> LinkDraft::add_rule(const SlotOffset& target, Use use,
                                            const LinearForm& sum, double scale) {
    Rule& rule = list_.rules.emplace_back();
    rule.target = target;
    rule.begin = static_cast<std::uint32_t>(list_.terms.size());
    rule.end = rule.begin + static_cast<std::uint32_t>(sum.sources.size());
    rule.shared = static_cast<std::uint16_t>(sum.corrections.size());
    rule.use = use;
    if (sum.constant != 0) rule.constant = static_cast<int>(add_weight(scale * sum.constant));
    if (!sum.inputs.empty()) {
        rule.input = static_cast<int>(inputs_.size());
        rule.input_weight = add_weight(scale * sum.inputs[0].second);
        inputs_.push_back(sum.inputs);
    }
    list_.terms.resize(rule.end + rule.shared);
    return std::span(list_.terms).subspan(rule.begin);
}

/// It looks only among the latest weights, as a long chain has hundreds.
void LinkDraft::factorise(Term<double>& term) {
    constexpr std::size_t latest = 8;
    const auto digits = [](double x) { return std::bit_cast<std::uint64_t>(x) << 12; };
    const auto own = std::span(list_.weights).subspan(open_weight_);
    for (std::size_t k = own.size() - std::min(own.size(), latest); k < own.size(); ++k) {
        if (digits(own[k]) != digits(term.multiple)) continue;
        const double multiple = term.multiple / own[k];
        if (!(std::fabs(multiple) >= 0.125 && std::fabs(multiple) <= 8)) continue;
        term = {term.source, multiple, static_cast<std::uint32_t>(k)};
        return;
    }
    term = {term.source, 1, add_weight(term.multiple)};
}

void LinkDraft::close_link(std::int64_t cell) {
    const auto chain = std::span(list_.rules).subspan(open_rule_);
    if (Rule& rule = chain[0]; chain.size() == 1 && list_.weights.size() == open_weight_ &&
                               rule.end == rule.begin + 1 && rule.shared == 0 &&
                               list_.terms[rule.begin].multiple == 1)
        rule.use = Use::copy;
    std::uint64_t hash = 0;
    for (Rule& rule : chain) {
        for (std::int64_t& slot : rule.target) slot -= cell;
        hash = hashed(hash, rule.target[0], rule.constant);
        for (std::uint32_t k = rule.begin; k < rule.end + rule.shared; ++k) {
            Term<double>& term = list_.terms[k];
            for (std::int64_t& slot : term.source) slot -= k < rule.end ? cell : 0;
            if (rule.use != Use::copy) factorise(term);
            hash = hashed(hash, term.source[0], term.multiple + 32.0 * term.weight);
        }
    }
    list_.links.push_back({static_cast<std::uint32_t>(cell), open_rule_, open_weight_});
    hashes_.push_back(hash);
    open_rule_ = static_cast<std::uint32_t>(list_.rules.size());
    open_weight_ = static_cast<std::uint32_t>(list_.weights.size());
}

void LinkCollector::add(LinkDraft&& draft, TimeInputs& inputs) {
    LinkList& own = draft.list_;
    reserve_buckets(chains_ + own.links.size());
    const std::size_t mask = buckets_.size() - 1;
    for (std::size_t k = 0; k < own.links.size(); ++k) {
        const Link& link = own.links[k];
        const Link next = k + 1 < own.links.size() ? own.links[k + 1]
                                                   : Link{0, draft.open_rule_, draft.open_weight_};
        const auto chain = std::span(own.rules).first(next.rule).subspan(link.rule);
        const auto weights = std::span(own.weights).first(next.weights).subspan(link.weights);
        std::uint64_t sum = draft.hashes_[k];
        for (Rule& rule : chain) {
            if (rule.input == Rule::none) continue;
            rule.input = inputs.column(std::move(draft.inputs_[rule.input]));
            sum = hashed(sum, rule.input, 0);
        }
        const auto hash = static_cast<std::uint32_t>(mixed(sum));
        std::size_t at = hash & mask;
        while (buckets_[at].rule != unused &&
               (buckets_[at].hash != hash || !matches(buckets_[at].rule, chain, own.terms)))
            at = (at + 1) & mask;
        Bucket& bucket = buckets_[at];
        if (bucket.rule == unused) {
            bucket = {hash, static_cast<std::uint32_t>(list_.rules.size())};
            store(chain, own.terms);
            list_.weight_counts.resize(list_.rules.size(),
                                       static_cast<std::uint32_t>(weights.size()));
        }
        take_weights(bucket, weights);
        list_.links.push_back({link.cell, bucket.rule, bucket.weights});
    }
}

void LinkCollector::take_weights(Bucket& bucket, std::span<const double> weights) {
    if (bucket.weights != unused &&
        std::equal(weights.begin(), weights.end(), list_.weights.begin() + bucket.weights))
        return;
    if (list_.weights.size() + weights.size() >= unused) throw std::bad_alloc();
    bucket.weights = static_cast<std::uint32_t>(list_.weights.size());
    list_.weights.insert(list_.weights.end(), weights.begin(), weights.end());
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
bool LinkCollector::matches(std::uint32_t own, std::span<const Rule> chain,
                            std::span<const Term<double>> terms) const {
    const auto settings = [](const Rule& rule) {
        return std::tie(rule.use, rule.target[0], rule.target[1], rule.constant, rule.input,
                        rule.input_weight, rule.shared);
    };
    for (const Rule& rule : chain) {
        const Rule& known = list_.rules[own++];
        if (settings(known) != settings(rule) ||
            !std::ranges::equal(terms_of(known, list_.terms), terms_of(rule, terms), same_term))
            return false;
    }
    return true;
}

void LinkCollector::store(std::span<const Rule> chain, std::span<const Term<double>> terms) {
    for (Rule rule : chain) {
        const auto own = terms_of(rule, terms);
        rule.begin = static_cast<std::uint32_t>(list_.terms.size());
        list_.terms.insert(list_.terms.end(), own.begin(), own.end());
        rule.end = static_cast<std::uint32_t>(list_.terms.size() - rule.shared);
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
