// What the threads of a sweep and of its links are given, in the order that suits a GPU.
#pragma once

#include "kernels/device/backend.hpp"

namespace lbm::cuda {

inline constexpr int warp_size = 32;
inline constexpr int largest_block = 256;

/// A cell's role has bit 0 if it is swept, and bit i if the flow's population i is to come back
/// from a wall at rest. Warps with the same roles share a pattern, and pattern 0 is plain fluid.
struct Roles {
    std::vector<std::uint32_t> pattern_of;  ///< for each warp of whole blocks
    std::vector<std::uint32_t> patterns;    ///< a role for each lane
};

/// With `reflects`, it takes the links that the sweep's own threads can do out of the stage.
Roles assign_roles(const Program& program, Stage& stage, bool reflects);

struct alignas(8) WarpLink {
    std::uint32_t cell;
    std::uint32_t rule;
};

/// Weight k of a warp's lane is at `first` + k `pitch`, plus the lane unless the pitch is 1.
struct alignas(8) WarpWeights {
    std::uint32_t first;
    std::uint32_t pitch;
};

/// Neighbouring threads have links of one shape. So they take the same branches, read the same
/// rules, and find their weights side by side.
struct WarpLinks {
    explicit WarpLinks(LinkList& list);

    std::vector<WarpLink> links;
    std::vector<WarpWeights> warps;
    std::vector<double> weights;
};

}  // namespace lbm::cuda
