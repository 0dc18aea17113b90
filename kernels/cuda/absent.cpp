// Takes the place of the CUDA back end in a build without nvcc.
#include "kernels/cuda/cuda.hpp"

namespace lbm::cuda {
namespace {

constexpr const char* absence = "this build has no CUDA, as nvcc was not found or was turned off";

}  // namespace

Inventory inventory() {
    return {{}, absence};
}
std::string versions() {
    return absence;
}
std::string missing_code(int /*card*/) {
    return absence;
}
double free_bytes(int /*card*/) {
    throw MachineError(absence);
}
// NOLINTNEXTLINE(performance-unnecessary-value-param): the real one takes the program over
std::unique_ptr<Backend> make_backend(Program /*program*/, int /*card*/) {
    throw MachineError(absence);
}
double measure_bandwidth(int /*card*/) {
    throw MachineError(absence);
}

}  // namespace lbm::cuda
