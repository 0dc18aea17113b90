// What the sweeps and the links move within the simulated GPU.
#include <sstream>

#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

/// Over the launches of one kernel.
struct Moved {
    double bytes = 0;  ///< in whole sectors, for each fluid cell and step
    double sectors_a_load = 0;
    double sectors_a_store = 0;
};

struct Traced {
    Moved sweeps;
    Moved links;

    double bytes() const { return sweeps.bytes + links.bytes; }
};

/// Two steps of one of the benchmark's cases, which have 64 cells along each axis.
Traced traced(const std::string& name, const std::string& arguments) {
    const Sandbox sandbox;
    const Reply reply = sandbox.shell(fmt::format(
        R"(PTXRUN_TRACE=trace {} {}/data/bench/{}.json --force --out o --set stop.steps=2 --set 'output={{"fields": []}}' --set 'measure={{"cells": {{"integral": 1}}}}' {})",
        simulated_program, source_folder.string(), name, arguments));
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    const Json summary = sandbox.json("o/summary.json");
    const double fluid_cells = summary["measurements"]["cells"].get<double>() /
                               std::pow(summary["dx"].get<double>(), summary["cells"].size());
    const auto moved_by = [&](const char* kernel) {
        std::map<std::string, double> sums;
        std::istringstream lines(sandbox.read("trace"));
        for (std::string line; std::getline(lines, line);) {
            if (!contains(line, kernel) || !contains(line, "lbm::march") ||
                contains(line, "Filter"))
                continue;
            for (const std::string& entry : split(line, '\t')) {
                if (entry.starts_with("load_") || entry.starts_with("store_"))
                    sums[split(entry, '=')[0]] += std::stod(split(entry, '=')[1]);
            }
        }
        return Moved{32 * (sums["load_sectors"] + sums["store_sectors"]) / (2 * fluid_cells),
                     sums["load_request_sectors"] / sums["load_requests"],
                     sums["store_request_sectors"] / sums["store_requests"]};
    };
    return {moved_by("::sweep<"), moved_by("apply_links")};
}

}  // namespace

TEST_SUITE_BEGIN("simulator");

TEST_CASE("a step moves little more than its populations, in whole sectors") {
    struct Expected {
        const char* name;
        const char* precision;
        double ideal;  ///< bytes: each population of a fluid cell, loaded and stored
        double most;   ///< times that
    };
    for (const Expected& row : {Expected{"flow_3d", "single", 152, 1.06},
                                {"flow_3d", "half", 76, 1.06},
                                {"thermal_3d", "single", 208, 1.07},
                                {"porous_3d", "single", 152, 1.66},
                                {"flow_2d", "double", 144, 1.07},
                                {"heat_2d", "single", 72, 1.35},
                                {"two_phase_2d", "single", 212, 1.45}}) {
        const Traced found = traced(row.name, fmt::format("--precision {}", row.precision));
        INFO(std::string(row.name), " ", std::string(row.precision));
        CHECK(found.bytes() / row.ideal > 1);
        CHECK(found.bytes() / row.ideal < row.most);
        // A warp that starts within a sector touches one more.
        const int aligned = Options{.precision = precision_named(row.precision)}.bytes_per_slot();
        CHECK(found.sweeps.sectors_a_load < aligned + 1);
        CHECK(found.sweeps.sectors_a_store < aligned + 1);
        CHECK(found.links.sectors_a_load < 7);
    }
}

TEST_CASE("a vessel's traffic does not depend on the empty box around it") {
    const auto in_box = [](int side) {
        return traced(
                   "porous_3d",
                   fmt::format(
                       "--precision single --set constants.nx=32 --set constants.ny={0} --set "
                       "constants.nz={0} "
                       "--set 'bodies.gyroid.level_set=7*dx - sqrt((y - 8*dx)^2 + (z - 8*dx)^2)'",
                       side))
            .bytes();
    };
    CHECK(in_box(48) < 1.03 * in_box(16));
}

TEST_SUITE_END();

}  // namespace lbm::test
