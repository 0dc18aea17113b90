// The one boundary mechanism. After a sweep, each link sets one slot to a weighted sum of others.
// Walls, inlets, outlets, curved bodies, periodic wrap and rank halos differ only in their rules.
// No link reads what another of its list writes, so they may run in any order.
//
// A link that is not linear is a chain of such sums, which one thread multiplies and adds up. It
// may set several slots, and read those that it has set.
//
// The links of a curved wall differ in only a few numbers, such as those that follow from the
// distance to the wall. So a link has just these weights of its own, and shares all else.
#pragma once

#include <vector>

#include "kernels/physics/storage.hpp"

namespace lbm {

/// A slot relative to the link's cell, for each parity of the step just taken.
using SlotOffset = std::array<std::int64_t, 2>;

struct Link {
    std::uint32_t cell;     ///< the highest corner of the cells it involves
    std::uint32_t rule;     ///< its first, shared by all links of its shape
    std::uint32_t weights;  ///< the first of its own
};

/// Its weight is a multiple of one of the link's own. The factor is a power of two, and so exact.
template <class Real>
struct Term {
    SlotOffset source;
    Real multiple;
    std::uint32_t weight = 0;
};

/// What a link does with a sum. It has two registers: a product, and a total that starts at zero.
enum class Use : std::uint8_t {
    copy,            ///< target = the one source, and nothing else
    store_and_end,   ///< target = total + sum
    store,           ///< the same, and then total = 0
    start,           ///< product = sum
    start_positive,  ///< product = max(sum, 0)
    start_share,     ///< product = sum, limited to 0..1
    start_per_root,  ///< product = 1/sqrt(total + sum), and then total = 0
    add_gaps,        ///< total += the sum of the later terms, with each source less the first
    multiply,        ///< product *= sum
    multiply_share,  ///< product *= sum, limited to 0..1
    divide,          ///< product /= sum
    divide_floored,  ///< product /= max(sum, 1)
    add_product,     ///< total += product * sum
};

struct Rule {
    static constexpr std::int32_t none = -1;

    SlotOffset target{};
    std::uint32_t begin = 0;  ///< of its terms
    std::uint32_t end = 0;
    std::int32_t constant = none;  ///< among the link's weights
    std::int32_t input = none;     ///< column in the table of values that change with time
    std::uint32_t input_weight = 0;
    std::uint16_t shared = 0;      ///< terms after `end`, whose sources are the same for every cell
    Use use = Use::store_and_end;  ///< unless it ends the link, the next rule follows
};

struct LinkList {
    std::vector<Link> links;  ///< sorted by cell
    std::vector<Rule> rules;
    std::vector<Term<double>> terms;
    std::vector<double> weights;
    std::vector<std::uint32_t> weight_counts;  ///< of the links that start at each rule
};

/// What the links of one step work on.
template <class Stored>
struct LinkContext {
    Stored* values;
    const Rule* rules;
    const Term<Computed<Stored>>* terms;
    const Computed<Stored>* inputs;  ///< this step's row
    int parity;
    const std::uint32_t* step;  ///< its number, which only half precision reads
};

/// One link at work. `weights[k]` is its own weight k.
template <class Stored, class Weights>
class ActiveLink {
    using Real = Computed<Stored>;

  public:
    LBM_INLINE ActiveLink(const LinkContext<Stored>& context, std::uint32_t cell, Weights weights)
        : context_(context), here_(context.values + cell), weights_(weights) {}

    LBM_INLINE void apply(std::uint32_t first_rule) const {
        const Rule* rule = context_.rules + first_rule;
        if (rule->use == Use::copy) {
            here_[rule->target[context_.parity]] =
                here_[context_.terms[rule->begin].source[context_.parity]];
        } else if (rule->use == Use::store_and_end) {
            store(*rule, sum_of(*rule));
        } else {
            run_chain(rule);
        }
    }

  private:
    LBM_INLINE void run_chain(const Rule* rule) const {
        Real total = nothing<Real>();
        Real product = 0;
        for (;; ++rule) {
            // Most products start at zero, as fluid seldom enters by an outlet.
            if (rule->use >= Use::multiply && product == 0) continue;
            if (rule->use == Use::add_gaps) {
                total += gaps_of(*rule);
                continue;
            }
            const Real sum = sum_of(*rule);
            if (rule->use <= Use::store) {
                store(*rule, total + sum);
                if (rule->use == Use::store_and_end) return;
                total = nothing<Real>();
            } else if (rule->use == Use::add_product) {
                total += product * sum;
            } else if (rule->use >= Use::divide) {
                product /= rule->use == Use::divide ? sum : larger(sum, Real(1));
            } else if (rule->use >= Use::multiply) {
                product *= rule->use == Use::multiply ? sum : clamp_to_unit(sum);
            } else if (rule->use == Use::start_per_root) {
                product = 1 / square_root(total + sum);
                total = nothing<Real>();
            } else if (rule->use == Use::start_share) {
                product = clamp_to_unit(sum);
            } else {
                product = rule->use == Use::start ? sum : larger(sum, Real(0));
            }
        }
    }

    LBM_INLINE Real weight_of(std::uint32_t term) const {
        return context_.terms[term].multiple * weights_[context_.terms[term].weight];
    }
    LBM_INLINE Real source_of(std::uint32_t term) const {
        return widened(here_[context_.terms[term].source[context_.parity]]);
    }
    LBM_INLINE void store(const Rule& rule, Real value) const {
        std::uint32_t salt = 0;
        // A link's cell depends on the ranks, so the value stands in for its place.
        if constexpr (is_half<Stored>)
            salt = Salts::from(Salts{}.seed({std::bit_cast<std::uint32_t>(value)}, *context_.step));
        here_[rule.target[context_.parity]] = dithered<Stored>(value, salt);
    }

    LBM_INLINE Real sum_of(const Rule& rule) const {
        Real sum = rule.constant == Rule::none ? 0 : weights_[rule.constant];
        for (std::uint32_t k = rule.begin; k < rule.end; ++k) sum += weight_of(k) * source_of(k);
        for (std::uint32_t k = rule.end; k < rule.end + rule.shared; ++k)
            sum += weight_of(k) * widened(context_.values[context_.terms[k].source[0]]);
        if (rule.input != Rule::none)
            sum += weights_[rule.input_weight] * context_.inputs[rule.input];
        return sum;
    }

    /// Where the sources are nearly equal, this keeps the digits that a plain sum would lose.
    LBM_INLINE Real gaps_of(const Rule& rule) const {
        const Real first = source_of(rule.begin);
        Real sum = 0;
        for (std::uint32_t k = rule.begin + 1; k < rule.end; ++k)
            sum += weight_of(k) * (source_of(k) - first);
        return sum;
    }

    const LinkContext<Stored>& context_;
    Stored* here_;
    Weights weights_;
};

template <class Real>
std::vector<Term<Real>> rounded(const std::vector<Term<double>>& terms) {
    std::vector<Term<Real>> result;
    result.reserve(terms.size());
    for (const auto& term : terms)
        result.push_back({term.source, static_cast<Real>(term.multiple), term.weight});
    return result;
}

}  // namespace lbm
