// The commands behind the command line. Each returns its exit code, or throws.
#pragma once

#include "host/run/job.hpp"

namespace lbm {

/// Everything but `main`.
int run_program(Strings arguments);

/// `foreign` is for a plan that is meant for another machine than this.
int check(const Job& job, bool json, bool foreign);
int gci(const std::vector<double>& spacing, const std::vector<double>& values, double order,
        bool json);
int examples(const std::string& name, const Path& folder);
int test_device(const MachineRequest& request);

struct BenchOptions {
    std::string model;  ///< each of these is empty for all that there are
    std::string collision;
    std::string precision;
    std::string scheme;
    std::vector<std::int64_t> cells;
    double seconds = 0;  ///< per row; 0 to choose
    bool json = false;
};

int bench(const BenchOptions& options, const Machine& machine);

}  // namespace lbm
