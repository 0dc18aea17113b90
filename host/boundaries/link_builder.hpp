// Turns linear forms into the links of one stage: slots, shared rules, and traffic between ranks.
#pragma once

#include <unordered_map>

#include "host/base/ranks.hpp"
#include "host/boundaries/expression.hpp"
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

    /// Collective. The stage's buffers take the slots from `free_slot` on, and move it up.
    Stage finish(Pass pass, std::int64_t& free_slot, std::vector<ranks::Route>& routes);

  private:
    /// One sum of a link's chain.
    struct Step {
        Factor factor;
        Site target;
    };
    using Chain = std::vector<Step>;
    struct PlacedRule {
        Rule<double> rule;
        std::vector<Term<double>> terms;
    };

    /// Links with their rules, each distinct chain stored once.
    class Collector {
      public:
        void add(std::int64_t cell, std::span<PlacedRule> chain);
        LinkList sorted();

      private:
        LinkList list_;
        std::unordered_map<std::string, std::uint32_t> known_;
        std::string key_;
    };

    Site home(Site site) const;
    SlotOffset leaving(const Site& site) const;
    void submit(Chain chain);
    Term<double> term_of(const Site& source, double weight) const;
    void place(const Chain& chain);

    const Layout& layout_;
    const Grid& grid_;
    const Partition& partition_;
    TimeInputs& inputs_;
    Box block_;
    int reach_ = 1;
    Collector links_;
    std::vector<PlacedRule> placed_;
    /// Links that wait for the places of their remote sources in the receive buffer.
    std::vector<Chain> waiting_;
    std::vector<std::vector<Site>> wanted_;  ///< per rank
    std::vector<std::int64_t> first_slot_;   ///< per rank
};

}  // namespace lbm
