// Counts what a launch asks of global memory, in the 32-byte sectors that a GPU's cache moves.
#pragma once

#include "tests/ptxrun/memory.hpp"

namespace ptxrun {

class Traffic {
  public:
    /// One warp's load or store.
    void add(const Lanes& addresses, u32 mask, u64 size, bool writes);
    /// Ends the launch, and gives its counts as tab-separated key=value.
    std::string finish();

  private:
    struct Way {
        u64 requests = 0;  ///< by warps
        u64 request_sectors = 0;
        u64 bytes = 0;  ///< these three are distinct within the launch
        u64 sectors = 0;
        u64 pairs = 0;  ///< of sectors, aligned to 64 bytes
        u64 last_pair = 0;

        void add_sector(u64 address, u32 used_bytes);
        std::string text(const std::string& prefix) const;
    };

    Way loads_;
    Way stores_;
    std::vector<u64> touched_;  ///< the addresses of sectors
};

}  // namespace ptxrun
