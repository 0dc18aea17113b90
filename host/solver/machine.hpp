#pragma once

#include "host/plan/plan.hpp"
#include "kernels/cpu/tiling.hpp"

namespace lbm {

/// Where this rank computes.
struct Machine {
    int card = -1;  ///< a CUDA device, or -1 for the CPU
    int threads = 1;
    cpu::TileShape tiles;
    std::string description;
    std::string remark;  ///< what a user should know of the choice

    bool on_gpu() const { return card >= 0; }
    std::string name() const { return on_gpu() ? "cuda" : "cpu"; }
};

/// `device` is auto, cpu, cuda or cuda:N. No threads means this rank's share of the cores.
Machine choose_machine(const std::string& device, int threads, Precision precision);
std::string describe_devices();

/// Why the plan does not fit in memory, and the mend. Empty if it fits.
std::string memory_shortage(const Plan& plan, const Machine& machine);

}  // namespace lbm
