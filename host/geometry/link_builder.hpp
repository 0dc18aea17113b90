// Turns blends into the links of one stage: slots, shared rules, and traffic between ranks.
#pragma once

#include <unordered_map>

#include "host/base/ranks.hpp"
#include "host/geometry/blend.hpp"
#include "host/geometry/partition.hpp"

namespace lbm {

class LinkBuilder {
  public:
    LinkBuilder(const Layout& layout, const Grid& grid, const Partition& partition,
                Signals& signals);

    /// A population target is the one that arrives in the next step.
    void add(const Site& target, const Blend& blend);

    /// Collective. The stage's buffers take the slots from `free_slot` on, and move it up.
    Stage finish(Pass pass, std::int64_t& free_slot, std::vector<ranks::Route>& routes);

  private:
    /// Links with their rules, each distinct rule stored once.
    class Collector {
      public:
        void add(std::int64_t cell, Rule<double> rule, std::vector<Term<double>>& terms);
        LinkList sorted();

      private:
        LinkList list_;
        std::unordered_map<std::string, std::uint32_t> known_;
        std::string key_;
    };

    Site home(Site site) const;
    SlotOffset leaving(const Site& site) const;
    void place(const Site& target, const Blend& blend);

    const Layout& layout_;
    const Grid& grid_;
    const Partition& partition_;
    Signals& signals_;
    Box block_;
    int reach_ = 1;
    Collector links_;
    std::vector<Term<double>> terms_;
    /// Links that wait for the places of their remote sources in the receive buffer.
    std::vector<std::pair<Site, Blend>> waiting_;
    std::vector<std::vector<Site>> wanted_;  ///< per rank
    std::vector<std::int64_t> first_slot_;   ///< per rank
};

}  // namespace lbm
