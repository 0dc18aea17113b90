// Stands in for `ranks_mpi.cpp` in a build without MPI.
#include <cstdio>
#include <cstdlib>

#include "host/base/errors.hpp"
#include "host/base/ranks.hpp"

namespace lbm::ranks {

void start() {
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
        const char* size = std::getenv(name);
        if (size != nullptr && std::string_view(size) != "1") {
            throw InputError("this build has no MPI. Install libopenmpi-dev and build again");
        }
    }
}

void finish() {}

int fail(const std::string& message, int exit_code) {
    std::fputs(message.c_str(), stderr);
    return exit_code;
}

int rank() {
    return 0;
}
int count() {
    return 1;
}
int rank_on_node() {
    return 0;
}
int count_on_node() {
    return 1;
}
void sum(std::span<double> /*values*/) {}
void sum(std::span<std::int64_t> /*values*/) {}
void maximum(std::span<double> /*values*/) {}
void barrier() {}
std::vector<Bytes> exchange(std::vector<Bytes> outgoing) {
    return outgoing;
}
// NOLINTNEXTLINE(performance-unnecessary-value-param): the real one keeps the routes
std::unique_ptr<Halo> make_halo(std::vector<std::vector<Route>> /*routes_per_stage*/) {
    return {};
}

}  // namespace lbm::ranks
