// Gathers links into one list, in which those that look alike share their rules.
#pragma once

#include <span>

#include "host/boundaries/linear_form.hpp"
#include "kernels/device/links.hpp"

namespace lbm {

/// Links that each have rules of their own. A thread can write one by itself.
class LinkDraft {
  public:
    /// Adds a sum to the open link, and returns the terms to fill: one for each source but at least
    /// one, and then the corrections. Slots count from the block's first.
    std::span<Term<double>> add_rule(const SlotOffset& target, Use use, const LinearForm& sum);
    /// Makes the link's slots count from its cell.
    void close_link(std::int64_t cell);

  private:
    friend class LinkCollector;

    /// A rule's first term is still in `terms`, and its `input` is a place in `inputs_`.
    LinkList list_;
    std::vector<std::uint64_t> hashes_;  ///< per link
    std::vector<InputWeights> inputs_;
    std::uint32_t open_rule_ = 0;
};

class LinkCollector {
  public:
    /// About this many links will have rules of their own, so the list need seldom be moved.
    void expect(std::size_t links) { expected_ = links; }
    void add(LinkDraft&& draft, TimeInputs& inputs);
    LinkList sorted();

  private:
    /// Of a hash table with linear probing, as a curved wall brings a new rule with every link.
    struct Bucket {
        std::uint32_t hash = 0;
        std::uint32_t rule = unused;
    };
    static constexpr std::uint32_t unused = std::numeric_limits<std::uint32_t>::max();

    void reserve_buckets(std::size_t chains);
    bool matches(std::uint32_t own, std::span<const Rule<double>> chain,
                 std::span<const Term<double>> terms) const;
    void store(std::span<const Rule<double>> chain, std::span<const Term<double>> terms);

    LinkList list_;
    std::vector<Bucket> buckets_;
    std::size_t chains_ = 0;
    std::size_t expected_ = 0;
};

}  // namespace lbm
