// Turns linear forms into the links of one stage: slots, shared rules, and traffic between ranks.
#pragma once

#include "host/base/ranks.hpp"
#include "host/boundaries/expression.hpp"
#include "host/boundaries/link_collector.hpp"
#include "host/geometry/partition.hpp"

namespace lbm {

class LinkBuilder {
  public:
    LinkBuilder(const Layout& layout, const Grid& grid, const Partition& partition,
                TimeInputs& inputs);

    /// A population target is the one that arrives in the next step.
    struct Assignment {
        Site target;
        Expression value;
    };
    /// They are made in this order, so that a later one may read what the first has set.
    void add(std::vector<Assignment>&& assignments);
    /// The same, which takes their values.
    void add(std::span<Assignment> assignments);
    /// The same, where any may read what an earlier one has set.
    void add_chain(std::span<Assignment> assignments);
    /// Takes over the links of another builder, which a thread has filled.
    void append(LinkBuilder&& part);

    /// Collective. The stage's buffers take the slots from `free_slot` on, and move it up.
    Stage finish(Pass pass, std::int64_t& free_slot, std::vector<ranks::Route>& routes);

  private:
    /// One sum of a link's chain.
    struct Step {
        Factor factor;
        Site target;
    };
    using Chain = std::vector<Step>;

    void extend_chain(Assignment& assignment);
    SlotOffset leaving(const Site& site) const;
    double unit_of(const Site& site) const;
    void submit(std::span<Step> chain);
    SlotOffset received(const Site& site) const;
    void place(std::span<const Step> chain);

    const Layout& layout_;
    const Grid& grid_;
    const Partition& partition_;
    TimeInputs& inputs_;
    Box block_;
    int reach_ = 1;
    /// Per set, with the auxiliary arrays as the third: the slots of the block's first cell.
    std::array<std::array<SlotOffset, auxiliary_count>, 3> leaving_{};
    LinkDraft draft_;
    LinkCollector links_;
    Chain chain_;
    /// Links that wait for the places of their remote sources in the receive buffer.
    std::vector<Chain> waiting_;
    std::vector<std::vector<Site>> wanted_;  ///< per rank
    std::vector<std::int64_t> first_slot_;   ///< per rank
};

}  // namespace lbm
