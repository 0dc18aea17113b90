#include "host/solver/machine.hpp"

#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "host/base/errors.hpp"
#include "host/base/ranks.hpp"
#include "kernels/cpu/sweeps.hpp"
#include "kernels/cuda/cuda.hpp"

namespace lbm {
namespace {

/// What follows `key` on the first line of a file that starts with it.
std::string entry_of(const std::string& file, const std::string& key) {
    std::ifstream stream(file);
    for (std::string line; std::getline(stream, line);) {
        if (line.starts_with(key)) return trimmed(replaced(line.substr(key.size()), ":", ""));
    }
    return "";
}

/// For all the ranks on this node together.
double free_host_bytes() {
    const auto kibibytes = parse_number(split(entry_of("/proc/meminfo", "MemAvailable"), ' ')[0]);
    double bytes = kibibytes ? 1024 * *kibibytes : infinity;
    // Containers and batch systems set their limit on this control group or one above it.
    for (Path group = entry_of("/proc/self/cgroup", "0::");; group = group.parent_path()) {
        const auto limit =
            parse_number(entry_of("/sys/fs/cgroup" + group.string() + "/memory.max", ""));
        bytes = std::min(bytes, limit.value_or(infinity));
        if (!group.has_relative_path()) break;
    }
    rlimit address_space{};
    getrlimit(RLIMIT_AS, &address_space);
    return std::min(bytes, static_cast<double>(address_space.rlim_cur) * ranks::count_on_node());
}

int default_threads() {
    const int allowed = omp_get_max_threads();
    if (std::getenv("OMP_NUM_THREADS") != nullptr) return allowed;
    return std::clamp(static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)) / ranks::count_on_node(), 1,
                      allowed);
}

std::string cpu_text(int threads) {
    const std::string model = entry_of("/proc/cpuinfo", "model name");
    return fmt::format("{}, {} thread{}, {}", model.empty() ? "CPU" : model, threads,
                       threads == 1 ? "" : "s", cpu::vector_unit_name());
}

std::string card_text(const cuda::Card& card) {
    return fmt::format("{}, sm_{}, {}, {:.0f} GB/s", card.name, card.architecture,
                       bytes_text(card.bytes), card.bandwidth / 1e9);
}

}  // namespace

Machine choose_machine(const std::string& device, int threads, Precision precision) {
    const auto number = device.starts_with("cuda:") ? parse_number(device.substr(5)) : std::nullopt;
    if (device != "auto" && device != "cpu" && device != "cuda" &&
        !(number && *number >= 0 && *number == std::floor(*number))) {
        throw InputError(fmt::format(
            "--device {}: is no device. Choose from auto, cpu, cuda and cuda:N", device));
    }
    Machine machine;
    machine.threads = threads > 0 ? threads : default_threads();
    machine.description = cpu_text(machine.threads);
    omp_set_num_threads(machine.threads);  // for the host's own loops
    if (device == "cpu") return machine;

    const cuda::Inventory found = cuda::inventory();
    if (found.cards.empty()) {
        if (device != "auto")
            throw MachineError(
                fmt::format("--device {}: {}. Use --device cpu", device, found.absence));
        machine.remark = "using the CPU: " + found.absence;
        return machine;
    }
    const int cards = static_cast<int>(found.cards.size());
    if (number && *number >= cards) {
        throw MachineError(
            fmt::format("--device {}: the GPUs here are numbered 0 to {}. See lbm-gpu devices",
                        device, cards - 1));
    }
    machine.card = number ? static_cast<int>(*number) : ranks::rank_on_node() % cards;
    const cuda::Card& card = found.cards[machine.card];
    machine.description = card_text(card);
    if (precision == Precision::double_ && card.double_slowdown >= 16) {
        machine.remark = fmt::format(
            "this GPU does double precision at 1/{} of its speed: consider --precision single",
            card.double_slowdown);
    }
    return machine;
}

std::string describe_devices() {
    std::vector<Strings> rows{{"cpu", cpu_text(default_threads())}};
    const cuda::Inventory found = cuda::inventory();
    for (std::size_t k = 0; k < found.cards.size(); ++k)
        rows.push_back({fmt::format("cuda:{}", k), card_text(found.cards[k])});
    if (found.cards.empty()) rows.push_back({"cuda", "none: " + found.absence});
    return aligned(rows);
}

std::string memory_shortage(const Plan& plan, const Machine& machine) {
    const Grid& grid = plan.setup.grid;
    const auto shortage = [&](double needed, double available, const char* place) {
        if (needed <= available) return std::string();
        return fmt::format(
            "{}: {} cells need {} of memory and {} has {} free. Set grid.dx to {:.2g} m or more, "
            "use --precision single, or spread the run over more nodes with mpirun",
            plan.setup.document.where("grid.dx"), cells_text(grid.cells, grid.dimensions),
            bytes_text(needed), place, bytes_text(available),
            1.1 * grid.dx * std::pow(needed / available, 1.0 / grid.dimensions));
    };
    const double on_host = plan.host_bytes() + (machine.on_gpu() ? 0 : plan.device_bytes());
    std::string text =
        shortage(on_host * ranks::count_on_node(), free_host_bytes(), "this machine");
    if (text.empty() && machine.on_gpu())
        text = shortage(plan.device_bytes(), cuda::free_bytes(machine.card), "the GPU");
    const Layout block = plan.layout(plan.partition.largest_block());
    if (text.empty() &&
        (block.cells >= std::int64_t{1} << 32 || block.margin >= std::int64_t{1} << 31)) {
        text = plan.setup.document.where("grid.dx") +
               ": one rank holds at most 4.2e9 cells. Use more ranks";
    }
    return text;
}

}  // namespace lbm
