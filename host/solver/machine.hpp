#pragma once

#include "host/plan/plan.hpp"
#include "kernels/cpu/tiling.hpp"

namespace lbm {

/// Where this rank computes.
struct Machine {
    int card = -1;  ///< a CUDA device, or -1 for the CPU
    int threads = 1;
    cpu::TileShape tiles{};
    int ranks_on_card = 1;
    bool cuda_aware_mpi = false;  ///< halos go straight from the GPU's memory
    std::string description{};
    std::string team{};     ///< the ranks and their GPUs, in words
    std::string remark{};   ///< what a user may want to know of the choice
    std::string warning{};  ///< why a GPU that is there is not used

    bool on_gpu() const { return card >= 0; }
    std::string name() const { return on_gpu() ? "cuda" : "cpu"; }
};

struct MachineRequest {
    std::string device = "auto";  ///< or cpu, cuda or cuda:N
    int threads = 0;              ///< 0 for this rank's share of the cores
    Precision precision = Precision::double_;
    bool cuda_aware_mpi = false;
};

std::unique_ptr<Backend> make_backend(Program program, const Machine& machine);

/// These two are collective.
Machine choose_machine(const MachineRequest& request);
std::string describe_devices();

}  // namespace lbm
