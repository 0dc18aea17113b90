#include "host/base/launcher.hpp"

#include <chrono>
#include <cstdlib>
#include <thread>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace lbm {
namespace {

/// The whole number in the first of these variables that is set.
std::optional<int> first_count(std::initializer_list<const char*> names) {
    for (const char* name : names) {
        const char* text = std::getenv(name);
        if (text == nullptr) continue;
        if (const auto count = parse_count(text, 1'000'000'000)) return count;
        throw InputError(fmt::format("{}={}: is not a count of tasks. Unset it", name, text));
    }
    return std::nullopt;
}

}  // namespace

Launcher Launcher::read() {
    // Within a Slurm job, mpirun's ranks inherit the variables of the step that started its
    // daemons.
    const auto own = first_count({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"});
    const auto slurms = first_count({"SLURM_STEP_NUM_TASKS"});
    const auto task = first_count({"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"});
    Launcher launcher;
    launcher.has_pmi = own || task;
    launcher.is_srun = slurms && !own;
    launcher.tasks = own ? *own : slurms ? *slurms : task ? 0 : 1;
    if (launcher.tasks != 1)
        launcher.task = task ? *task : first_count({"SLURM_PROCID"}).value_or(0);
    return launcher;
}

void Launcher::refuse(const std::string& reason) const {
    // A launcher kills all tasks when one fails, so the first must have time to speak.
    if (task > 0) std::this_thread::sleep_for(std::chrono::seconds(1));
    throw InputError(fmt::format("{} started {} tasks, but {}", is_srun ? "srun" : "the launcher",
                                 tasks, reason));
}

}  // namespace lbm
