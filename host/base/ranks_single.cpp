// Stands in for the files that end in `_mpi.cpp`, in a build without MPI.
#include <cstdio>

#include "host/base/grid_file.hpp"
#include "host/base/launcher.hpp"
#include "host/base/ranks.hpp"

std::unique_ptr<lbm::GridFile> lbm::open_grid_file(const Path& path, File::Mode mode,
                                                   GridFileShape shape) {
    return open_unshared(path, mode, shape);
}

namespace lbm::ranks {
namespace {

int task = 0;

}  // namespace

void look() {
    task = Launcher::read().task;
}

void start() {
    const Launcher launcher = Launcher::read();
    if (launcher.tasks > 1 || launcher.task > 0)
        launcher.refuse("this build has no MPI. Install libopenmpi-dev and build again");
}

void finish() {}

int fail(const std::string& message, int exit_code) {
    if (first()) std::fputs(message.c_str(), stderr);
    return exit_code;
}

int rank() {
    return task;
}
int count() {
    return 1;
}
int node() {
    return 0;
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
bool may_be_cuda_aware() {
    return false;
}
// NOLINTNEXTLINE(performance-unnecessary-value-param): the real one keeps the routes
std::unique_ptr<Halo> make_halo(std::vector<std::vector<Route>> /*routes_per_stage*/,
                                bool /*cuda_aware*/) {
    return {};
}

}  // namespace lbm::ranks
