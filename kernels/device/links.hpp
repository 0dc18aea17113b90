// The one boundary mechanism. After a sweep, each link sets one slot to a weighted sum of others.
// Walls, inlets, outlets, curved bodies, periodic wrap and rank halos differ only in their rules.
// No link reads what another of its list writes, so they may run in any order.
//
// A link that is not linear is a chain of such sums, which one thread multiplies and adds up. It
// may set several slots, and read those that it has set.
#pragma once

#include <vector>

#include "kernels/physics/portable.hpp"

namespace lbm {

/// A slot relative to the link's cell, for each parity of the step just taken.
using SlotOffset = std::array<std::int64_t, 2>;

struct Link {
    std::uint32_t cell;  ///< the highest corner of the cells it involves
    std::uint32_t rule;  ///< its first, shared by all links that look alike
};

template <class Real>
struct Term {
    SlotOffset source;
    Real weight;
};

/// What a link does with a sum. It has two registers: a product, and a total that starts at zero.
enum class Use : std::uint8_t {
    store_and_end,   ///< target = total + sum
    store,           ///< the same, and then total = 0
    start,           ///< product = sum
    start_positive,  ///< product = max(sum, 0)
    start_share,     ///< product = sum, limited to 0..1
    add_gaps,        ///< total += the sum of the later terms, with each source less the first
    multiply,        ///< product *= sum
    divide,          ///< product /= sum
    add_product,     ///< total += product * sum
};

template <class Real>
struct Rule {
    SlotOffset target;
    Term<Real> first;  ///< most rules have no other
    Real constant;
    Real input_weight;
    std::int32_t input;  ///< column in the table of values that change with time, or -1
    std::uint32_t more_begin;
    std::uint32_t more_end;
    std::uint16_t shared;  ///< terms after those, whose sources are the same slots for every cell
    Use use;               ///< unless it ends the link, the next rule follows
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
    const Real* inputs;  ///< this step's row
    int parity;
};

template <class Real>
LBM_INLINE Real sum_of(const Rule<Real>& rule, const Real* here, const LinkContext<Real>& context) {
    Real sum = rule.constant + rule.first.weight * here[rule.first.source[context.parity]];
    for (std::uint32_t k = rule.more_begin; k < rule.more_end; ++k) {
        sum += context.terms[k].weight * here[context.terms[k].source[context.parity]];
    }
    for (std::uint32_t k = rule.more_end; k < rule.more_end + rule.shared; ++k)
        sum += context.terms[k].weight * context.values[context.terms[k].source[0]];
    if (rule.input >= 0) sum += rule.input_weight * context.inputs[rule.input];
    return sum;
}

/// Where the sources are nearly equal, this keeps the digits that a plain sum would lose.
template <class Real>
LBM_INLINE Real gaps_of(const Rule<Real>& rule, const Real* here,
                        const LinkContext<Real>& context) {
    const Real first = here[rule.first.source[context.parity]];
    Real sum = 0;
    for (std::uint32_t k = rule.more_begin; k < rule.more_end; ++k)
        sum += context.terms[k].weight * (here[context.terms[k].source[context.parity]] - first);
    return sum;
}

template <class Real>
LBM_INLINE void apply_link(const Link& link, const LinkContext<Real>& context) {
    Real* here = context.values + link.cell;
    const Rule<Real>* rule = context.rules + link.rule;
    if (rule->use == Use::store_and_end) {  // nearly all links are one sum
        here[rule->target[context.parity]] = sum_of(*rule, here, context);
        return;
    }
    Real total = nothing<Real>();
    Real product = 0;
    for (;; ++rule) {
        // Most products start at zero, as fluid seldom enters by an outlet.
        if (rule->use >= Use::multiply && product == 0) continue;
        if (rule->use == Use::add_gaps) {
            total += gaps_of(*rule, here, context);
            continue;
        }
        const Real sum = sum_of(*rule, here, context);
        if (rule->use <= Use::store) {
            here[rule->target[context.parity]] = total + sum;
            if (rule->use == Use::store_and_end) return;
            total = nothing<Real>();
        } else if (rule->use == Use::add_product) {
            total += product * sum;
        } else if (rule->use == Use::divide) {
            product /= sum;
        } else if (rule->use == Use::multiply) {
            product *= sum;
        } else if (rule->use == Use::start_share) {
            product = clamp_to_unit(sum);
        } else {
            product = rule->use == Use::start ? sum : larger(sum, Real(0));
        }
    }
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
                          static_cast<Real>(rule.input_weight),
                          rule.input,
                          rule.more_begin,
                          rule.more_end,
                          rule.shared,
                          rule.use});
    }
    return result;
}

}  // namespace lbm
