// Runs the small cases of data/device_test.json on a GPU and on the CPU, and compares their fields.
#include <nlohmann/json.hpp>

#include "host/base/errors.hpp"
#include "host/base/resources.hpp"
#include "host/cli/commands.hpp"
#include "host/output/console.hpp"
#include "host/solver/comparison.hpp"
#include "host/solver/start.hpp"
#include "kernels/cuda/cuda.hpp"

namespace lbm {
namespace {

/// The devices round differently, as they fuse different products with their sums.
double allowance(Precision precision) {
    return std::array{1e-11, 1e-4, 2e-2}[static_cast<int>(precision)];
}

Case case_in(const Json& entry) {
    Document document(std::string(resources().at(entry.at("case").get<std::string>())),
                      "devices --test");
    for (const Json& setting : entry.at("set"))
        document = document.with(setting.get<std::string>());
    return read_case(document);
}

/// In any cell, and in the extremes that the steady test relies on.
double gpu_difference(const Plan& plan, const Machine& gpu) {
    const auto run = [&](const Machine& machine) {
        Solver solver(plan, machine);
        start(solver);
        solver.advance(plan.steps);
        State state = state_of(solver);
        const FieldExtremes survey = solver.survey(false).fields;
        for (const auto end : {&Extremes::low, &Extremes::high}) {
            FieldValues& values = state.emplace_back();
            for (int f = 0; f < field_count; ++f)
                values[f] = plan.setup.options.has(f) ? survey[f].*end : 0;
        }
        return state;
    };
    const State expected = run(Machine{});
    return difference(expected, run(gpu), plan);
}

Machine gpu_to_test(const MachineRequest& request) {
    if (request.device == "cpu")
        throw InputError("--test compares a GPU with the CPU. Use --device cuda or cuda:N");
    Machine gpu = choose_machine(request);
    if (!gpu.on_gpu())
        throw MachineError("there is no GPU to test: " +
                           replaced(gpu.warning + gpu.remark, "using the CPU: ", ""));
    if (!gpu.warning.empty()) warn(gpu.warning);
    if (request.cuda_aware_mpi && ranks::count() == 1)
        throw InputError("--cuda-aware-mpi: one rank sends nothing. Test it under mpirun -n 2");
    return gpu;
}

}  // namespace

int test_device(const MachineRequest& request) {
    const Machine gpu = gpu_to_test(request);
    print(fmt::format("lbm-gpu {}, {}\ncuda:{}, {}; {}\n", version, cuda::versions(), gpu.card,
                      gpu.description, gpu.team));
    std::vector<Strings> rows{{"largest difference from the CPU", "", "double", "single", "half"}};
    int runs = 0;
    int failures = 0;
    for (const Json& entry : Json::parse(resources().at("data/device_test.json"))) {
        const Case setup = case_in(entry);
        Strings row{entry.at("name").get<std::string>(), lattice_name(setup.grid.dimensions)};
        for (const Precision precision : {Precision::double_, Precision::single, Precision::half}) {
            if (precision == Precision::half && setup.is_two_phase()) continue;
            const double found = gpu_difference(Plan(setup, {precision, ranks::count()}), gpu);
            const bool agrees = found <= allowance(precision);
            row.push_back(fmt::format("{:.0e}{}", found, agrees ? "" : " FAILED"));
            failures += agrees ? 0 : 1;
            ++runs;
        }
        rows.push_back(row);
    }
    rows.push_back({"allowed", "", fmt::format("{:.0e}", allowance(Precision::double_)),
                    fmt::format("{:.0e}", allowance(Precision::single)),
                    fmt::format("{:.0e}", allowance(Precision::half))});
    print(aligned(rows));
    print(failures == 0
              ? fmt::format("passed: all {} runs agree with the CPU\n", runs)
              : fmt::format("FAILED: {} of {} runs differ from the CPU. Use --device cpu, "
                            "and paste this into a bug report\n",
                            failures, runs));
    return failures == 0 ? exit_done : exit_machine;
}

}  // namespace lbm
