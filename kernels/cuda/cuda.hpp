#pragma once

#include <string>

#include "kernels/backend.hpp"

namespace lbm::cuda {

struct Card {
    std::string name;
    int architecture = 0;  ///< 80 for sm_80
    double bytes = 0;
    double bandwidth = 0;     ///< bytes per second, from the memory's clock and width
    int double_slowdown = 1;  ///< against single precision
};

struct Inventory {
    std::vector<Card> cards;
    std::string absence;  ///< why there are none
};

Inventory inventory();
double free_bytes(int card);
std::unique_ptr<Backend> make_backend(Program program, int card);
/// Bytes per second, read plus written, of a plain in-place update of a large array.
double measure_bandwidth(int card);

}  // namespace lbm::cuda
