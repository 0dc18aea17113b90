// The one boundary mechanism. After a sweep, each link sets one slot to a weighted sum of others.
// Walls, inlets, outlets, curved bodies, periodic wrap and rank halos differ only in their rules.
// No link reads what another of its list writes, so they may run in any order.
#pragma once

#include <vector>

#include "kernels/portable.hpp"

namespace lbm {

/// A slot relative to the link's cell, for each parity of the step just taken.
using SlotOffset = std::array<std::int64_t, 2>;

struct Link {
    std::uint32_t cell;  ///< the highest corner of the cells it involves
    std::uint32_t rule;  ///< shared by all links that look alike
};

template <class Real>
struct Term {
    SlotOffset source;
    Real weight;
};

template <class Real>
struct Rule {
    SlotOffset target;
    Term<Real> first;  ///< most rules have no other
    Real constant;
    Real drive_weight;
    std::int32_t drive;  ///< column in the table of values that change with time, or -1
    std::uint32_t more_begin;
    std::uint32_t more_end;
};

struct LinkList {
    std::vector<Link> links;  ///< sorted by cell
    std::vector<Rule<double>> rules;
    std::vector<Term<double>> terms;
};

/// What the links of one step work on.
template <class Real>
struct LinkContext {
    Real* values;
    const Rule<Real>* rules;
    const Term<Real>* terms;
    const Real* drives;  ///< this step's row
    int parity;
};

template <class Real>
LBM_INLINE void apply_link(const Link& link, const LinkContext<Real>& context) {
    const Rule<Real>& rule = context.rules[link.rule];
    Real* here = context.values + link.cell;
    Real value = rule.constant + rule.first.weight * here[rule.first.source[context.parity]];
    for (std::uint32_t k = rule.more_begin; k < rule.more_end; ++k) {
        value += context.terms[k].weight * here[context.terms[k].source[context.parity]];
    }
    if (rule.drive >= 0) value += rule.drive_weight * context.drives[rule.drive];
    here[rule.target[context.parity]] = value;
}

template <class Real>
std::vector<Term<Real>> rounded(const std::vector<Term<double>>& terms) {
    std::vector<Term<Real>> result;
    result.reserve(terms.size());
    for (const auto& term : terms) result.push_back({term.source, static_cast<Real>(term.weight)});
    return result;
}

template <class Real>
std::vector<Rule<Real>> rounded(const std::vector<Rule<double>>& rules) {
    std::vector<Rule<Real>> result;
    result.reserve(rules.size());
    for (const auto& rule : rules) {
        result.push_back({rule.target,
                          {rule.first.source, static_cast<Real>(rule.first.weight)},
                          static_cast<Real>(rule.constant),
                          static_cast<Real>(rule.drive_weight),
                          rule.drive,
                          rule.more_begin,
                          rule.more_end});
    }
    return result;
}

}  // namespace lbm
