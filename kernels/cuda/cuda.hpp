#pragma once

#include <string>

#include "kernels/device/backend.hpp"

namespace lbm::cuda {

struct Card {
    std::string name;
    int architecture = 0;  ///< 80 for sm_80
    double bytes = 0;
    double bandwidth = 0;         ///< bytes per second, from the memory's clock and width
    int double_slowdown = 1;      ///< against single precision
    std::array<char, 16> uuid{};  ///< the same in every process, whichever cards it may see
};

struct Inventory {
    std::vector<Card> cards;
    std::string absence;  ///< why there are none
};

Inventory inventory();
/// Of the toolkit and the driver, in words.
std::string versions();
/// Why this build has no code that the card can run, and the mend. Empty if it has.
std::string missing_code(int card);
double free_bytes(int card);
std::unique_ptr<Backend> make_backend(Program program, int card);
/// Bytes per second, read plus written, of a plain in-place update of a large array.
double measure_bandwidth(int card);

}  // namespace lbm::cuda
