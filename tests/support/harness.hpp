// What the tests share: solvers in this process, and the program in a folder of its own.
#pragma once

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "host/solver/comparison.hpp"

namespace lbm::test {

const Path source_folder = LBM_SOURCE_FOLDER;
const std::string program = LBM_BUILD_FOLDER "/lbm-gpu";
/// The program on a simulated GPU. Only a build with nvcc has it.
const std::string simulated_program = LBM_BUILD_FOLDER "/lbm-gpu-ptx";
constexpr bool has_simulator = LBM_HAS_SIMULATOR;

Case case_of(const std::string& text, const Strings& settings = {});
/// By its path below cases/, without the ending.
std::string shipped(const std::string& name);
Machine on_cpu(int threads = 1, cpu::TileShape tiles = {});
Machine on_cuda();

struct Simulation {
    explicit Simulation(const Case& setup, const Machine& machine = on_cpu(),
                        Precision precision = Precision::double_);

    /// Deviations in every cell, x fastest, after this many more steps.
    State after(std::int64_t steps);
    /// The measurements by name, at the case's stop.
    std::map<std::string, double> finish(bool accelerate = true);
    std::map<std::string, double> measure() const;

    Plan plan;
    Solver solver;
};

struct Reply {
    int code;
    std::string out;
    std::string errors;

    bool says(const std::string& text) const { return errors.find(text) != std::string::npos; }
};

/// A temporary folder to run commands in.
class Sandbox {
  public:
    Sandbox();
    Sandbox(const Sandbox&) = delete;
    Sandbox& operator=(const Sandbox&) = delete;
    ~Sandbox();

    Reply shell(const std::string& command) const;
    Reply run(const std::string& arguments) const { return shell(program + " " + arguments); }
    void write(const std::string& name, const std::string& contents) const;
    std::string read(const std::string& name) const;
    Json json(const std::string& name) const { return Json::parse(read(name)); }
    bool has(const std::string& name) const { return std::filesystem::exists(path / name); }
    /// The populations in a folder's checkpoint, as bytes.
    std::string populations(const std::string& folder) const;

    Path path;
};

/// The message of the `InputError` that the call throws, or nothing.
std::string complaint_of(const std::function<void()>& call);

inline bool contains(const std::string& text, const std::string& part) {
    return text.find(part) != std::string::npos;
}

inline doctest::Approx near(double value, double share) {
    return doctest::Approx(value).epsilon(share).scale(0);
}

}  // namespace lbm::test
