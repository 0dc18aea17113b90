#pragma once

#include "kernels/cpu/tiling.hpp"
#include "kernels/device/backend.hpp"

namespace lbm::cpu {

std::unique_ptr<Backend> make_backend(Program program, int threads, TileShape shape = {});

/// Bytes per second, read plus written, of a plain in-place update of an array beyond the caches.
double measure_bandwidth(int threads);

}  // namespace lbm::cpu
