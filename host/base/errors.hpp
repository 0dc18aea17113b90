#pragma once

#include <stdexcept>

#include "kernels/device/backend.hpp"

namespace lbm {

/// Bad arguments or a bad case. The message names the file, the key and the mend.
struct InputError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

enum ExitCode : int {
    exit_done = 0,
    exit_machine = 1,
    exit_input = 2,
    exit_diverged = 3,
    exit_missed = 4,
    exit_signal = 128,  ///< plus the signal's number
};

}  // namespace lbm
