// Gathers links into one list, in which those of one shape share their rules.
#pragma once

#include <span>

#include "host/boundaries/linear_form.hpp"
#include "kernels/device/links.hpp"

namespace lbm {

/// Links that each have rules of their own. A thread can write one by itself.
class LinkDraft {
  public:
    /// Adds a sum to the open link, and returns the terms to fill: one for each source but at least
    /// one, and then the corrections. Slots count from the block's first, and a term's `multiple`
    /// is its whole weight. `scale` multiplies the sum's constant and its inputs.
    std::span<Term<double>> add_rule(const SlotOffset& target, Use use, const LinearForm& sum,
                                     double scale = 1);
    /// Makes the link's slots count from its cell, and its terms multiples of a few weights.
    void close_link(std::int64_t cell);

  private:
    friend class LinkCollector;

    std::uint32_t add_weight(double weight);
    void factorise(Term<double>& term);

    /// A rule's `input` is a place in `inputs_`.
    LinkList list_;
    std::vector<std::uint64_t> hashes_;  ///< per link
    std::vector<InputWeights> inputs_;
    std::uint32_t open_rule_ = 0;
    std::uint32_t open_weight_ = 0;
};

class LinkCollector {
  public:
    void add(LinkDraft&& draft, TimeInputs& inputs);
    LinkList sorted();

  private:
    /// Of a hash table with linear probing, as it is asked once for every link.
    struct Bucket {
        std::uint32_t hash = 0;
        std::uint32_t rule = unused;
        std::uint32_t weights = unused;  ///< of its latest link, which the next may have too
    };
    static constexpr std::uint32_t unused = std::numeric_limits<std::uint32_t>::max();

    void reserve_buckets(std::size_t chains);
    bool matches(std::uint32_t own, std::span<const Rule> chain,
                 std::span<const Term<double>> terms) const;
    void store(std::span<const Rule> chain, std::span<const Term<double>> terms);
    void take_weights(Bucket& bucket, std::span<const double> weights);

    LinkList list_;
    std::vector<Bucket> buckets_;
    std::size_t chains_ = 0;
};

}  // namespace lbm
