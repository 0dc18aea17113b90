#include "tests/support/harness.hpp"

#include <sys/wait.h>

#include <fstream>

#include "host/base/errors.hpp"
#include "host/run/march.hpp"
#include "host/solver/start.hpp"

namespace lbm::test {

Case case_of(const std::string& text, const Strings& settings) {
    Document document =
        text.ends_with(".json") ? Document::read(text) : Document(text, "case.json");
    for (const std::string& setting : settings) document = document.with(setting);
    return read_case(document);
}

std::string shipped(const std::string& name) {
    return source_folder / "cases" / (name + ".json");
}

Machine on_cpu(int threads, cpu::TileShape tiles) {
    return {-1, threads, tiles};
}

Machine on_cuda() {
    return {0};
}

Simulation::Simulation(const Case& setup, const Machine& machine, Precision precision)
    : plan(setup, {precision}), solver(plan, machine) {
    start(solver);
}

State Simulation::after(std::int64_t steps) {
    solver.advance(steps);
    return state_of(solver);
}

std::map<std::string, double> Simulation::finish(bool accelerate) {
    const Ending ending = march(solver, nullptr, {plan.setup.stop.steady, accelerate});
    INFO(ending.explanation);
    REQUIRE(ending.status <= Status::finished);
    return measure();
}

std::map<std::string, double> Simulation::measure() const {
    const std::vector<double> row = Measurer(solver).row();
    std::map<std::string, double> values;
    for (std::size_t k = 2; k < row.size(); ++k) values[plan.setup.measures[k - 2].name] = row[k];
    return values;
}

Sandbox::Sandbox() {
    std::string pattern = std::filesystem::temp_directory_path() / "lbm-test-XXXXXX";
    REQUIRE(mkdtemp(pattern.data()) != nullptr);
    path = pattern;
}

Sandbox::~Sandbox() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
}

Reply Sandbox::shell(const std::string& command) const {
    write(".command", command);
    const int status = std::system(
        fmt::format("cd '{}' && bash .command >.out 2>.errors </dev/null", path.string()).c_str());
    return {WEXITSTATUS(status), read(".out"), read(".errors")};
}

void Sandbox::write(const std::string& name, const std::string& contents) const {
    std::filesystem::create_directories((path / name).parent_path());
    std::ofstream(path / name, std::ios::binary) << contents;
}

std::string Sandbox::read(const std::string& name) const {
    std::ifstream stream(path / name, std::ios::binary);
    REQUIRE_MESSAGE(stream.good(), name);
    return {std::istreambuf_iterator<char>(stream), {}};
}

std::string Sandbox::populations(const std::string& folder) const {
    const std::string file = read(folder + "/checkpoint.lbm");
    std::uint64_t bytes = 0;
    file.copy(reinterpret_cast<char*>(&bytes), sizeof bytes, 16);
    return file.substr(48, bytes);
}

std::string complaint_of(const std::function<void()>& call) {
    try {
        call();
    } catch (const InputError& error) {
        return error.what();
    }
    return "";
}

}  // namespace lbm::test
