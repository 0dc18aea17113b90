// What mpirun or srun says of this process in its environment, which can be read without MPI.
#pragma once

#include <string>

namespace lbm {

struct Launcher {
    static Launcher read();

    /// For when MPI does not join the tasks, each of which would then run the whole case.
    [[noreturn]] void refuse(const std::string& reason) const;

    int tasks = 1;  ///< 0 where the launcher does not say
    int task = 0;
    bool is_srun = false;
    bool has_pmi = false;  ///< it offers MPI a way to find the other tasks
};

}  // namespace lbm
