#include <nlohmann/json.hpp>

#include "host/base/errors.hpp"
#include "host/base/ranks.hpp"
#include "host/cli/commands.hpp"
#include "host/output/console.hpp"
#include "host/plan/check.hpp"
#include "host/run/forecast.hpp"
#include "host/solver/memory_shortage.hpp"

namespace lbm {
namespace {

std::string verdict_text(const Verdict& found) {
    const auto counted = [](const Strings& lines, const char* noun) {
        return fmt::format("{} {}{}", lines.size(), noun, lines.size() == 1 ? "" : "s");
    };
    if (!found.refusals.empty())
        return "The case is refused, with " + counted(found.refusals, "error") + " to mend.\n";
    if (found.warnings.empty()) return "The case is sound.\n";
    return "The case can run, with " + counted(found.warnings, "warning") + " to read first.\n";
}

}  // namespace

int check(const Job& job, bool json, bool foreign) {
    const Plan plan(job.setup, job.choices);
    const Grid& grid = plan.setup.grid;
    Verdict found = check_plan(plan);
    const bool unsound = !found.refusals.empty();
    const std::string shortage = foreign ? "" : memory_shortage(plan, job.machine);
    if (!shortage.empty()) found.refusals.push_back(shortage);

    Json object{{"format", 1},
                {"title", plan.setup.title},
                {"sound", found.refusals.empty()},
                {"cells", std::vector(grid.cells.begin(), grid.cells.begin() + grid.dimensions)}};
    std::vector<Strings> rows;
    for (const Figure& figure : figures_of(plan)) {
        const bool whole = figure.key == "steps" || figure.key == "cell_count" ||
                           figure.key == "ranks" || figure.key.find("bytes") != std::string::npos;
        object[figure.key] = std::isnan(figure.value) ? Json(figure.text)
                             : whole                  ? Json(std::llround(figure.value))
                                                      : Json(figure.value);
        rows.push_back({figure.label, figure.text});
    }
    if (!foreign && found.refusals.empty()) {
        const double seconds = ranks::maximum(forecast_seconds(plan, job.machine));
        object["estimated_seconds"] = seconds;
        const std::string rough = plan.setup.stop.wants_steady() ? "very roughly " : "about ";
        rows.push_back(
            {"run time", (seconds < 0.5 ? "under a second" : rough + duration_text(seconds)) +
                             " on " + job.machine.description});
    }
    object.update({{"warnings", found.warnings}, {"refusals", found.refusals}});
    print(json ? json_text(object) : plan.setup.title + "\n" + aligned(rows));
    for (const std::string& warning : found.warnings) warn(warning);
    for (const std::string& refusal : found.refusals) complain("error: " + refusal);
    if (!json) print(verdict_text(found));
    if (unsound && !job.force) return exit_input;
    return shortage.empty() ? exit_done : exit_machine;
}

}  // namespace lbm
