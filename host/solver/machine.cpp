#include "host/solver/machine.hpp"

#include <omp.h>
#include <sched.h>

#include <set>

#include "host/base/errors.hpp"
#include "host/base/limits.hpp"
#include "host/base/ranks.hpp"
#include "kernels/cpu/cpu.hpp"
#include "kernels/cpu/sweeps.hpp"
#include "kernels/cuda/cuda.hpp"

namespace lbm {
namespace {

/// How many of this node's ranks, this one included, may run on any of this one's cores.
int ranks_on_cores() {
    struct Affinity {
        int node;
        cpu_set_t mask;
    } own{ranks::node(), {}};
    sched_getaffinity(0, sizeof own.mask, &own.mask);
    const auto count = std::ranges::count_if(ranks::gather(own), [&](Affinity other) {
        CPU_AND(&other.mask, &other.mask, &own.mask);
        return other.node == own.node && CPU_COUNT(&other.mask) > 0;
    });
    return std::max(1, static_cast<int>(count));
}

/// The cores in the affinity mask and the control group's quota, each shared among its ranks.
int default_threads() {
    const int sharers = ranks_on_cores();
    if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
    // OpenMP counted the mask before it could bind this thread to one core.
    const double cores = std::min(static_cast<double>(omp_get_num_procs()) / sharers,
                                  cpu_quota() / ranks::count_on_node());
    return std::max(1, static_cast<int>(cores));
}

std::string cpu_text(int threads) {
    const std::string model = system_entry("/proc/cpuinfo", "model name");
    return fmt::format("{}, {} thread{}, {}", model.empty() ? "CPU" : model, threads,
                       threads == 1 ? "" : "s", cpu::vector_unit_name());
}

std::string card_text(const cuda::Card& card) {
    return fmt::format("{}, sm_{}, {}, {:.0f} GB/s", card.name, card.architecture,
                       bytes_text(card.bytes), card.bandwidth / 1e9);
}

std::string why_unusable(const cuda::Inventory& found, int card, const std::string& lack) {
    return fmt::format("cuda:{}, {} (sm_{}), cannot be used, as {}", card, found.cards[card].name,
                       found.cards[card].architecture, lack);
}

/// The N of cuda:N.
std::optional<int> card_named(const std::string& device) {
    if (device == "auto" || device == "cpu" || device == "cuda") return std::nullopt;
    const auto number =
        device.starts_with("cuda:") ? parse_count(device.substr(5), 999'999) : std::nullopt;
    if (number) return number;
    throw InputError(
        fmt::format("--device {}: is no device. Choose from auto, cpu, cuda and cuda:N", device));
}

/// The node's ranks take the cards that can run this build in turn. If none can, any will do to say
/// why.
int next_card(const cuda::Inventory& found, Machine& machine) {
    const std::vector<cuda::Card>& cards = found.cards;
    const int count = static_cast<int>(cards.size());
    // Asking a card takes time and some of its memory, so one speaks for all that are alike.
    const bool alike =
        std::ranges::count(cards, cards[0].architecture, &cuda::Card::architecture) == count;
    std::vector<int> usable;
    for (int card = 0; card < count; ++card) {
        const std::string lack = alike ? "" : cuda::missing_code(card);
        if (lack.empty()) {
            usable.push_back(card);
        } else {
            machine.warning = why_unusable(found, card, lack);
        }
    }
    return usable.empty() ? 0 : usable[ranks::rank_on_node() % usable.size()];
}

/// Sets the machine's card and returns it, or says why `auto` keeps to the CPU.
std::optional<cuda::Card> take_card(const std::string& device, Machine& machine) {
    const std::optional<int> named = card_named(device);
    if (device == "cpu") return std::nullopt;
    const cuda::Inventory found = cuda::inventory();
    if (found.cards.empty()) {
        if (device != "auto")
            throw MachineError(
                fmt::format("--device {}: {}. Use --device cpu", device, found.absence));
        machine.remark = "using the CPU: " + found.absence;
        return std::nullopt;
    }
    if (named && *named >= std::ssize(found.cards)) {
        throw MachineError(
            fmt::format("--device {}: the GPUs here are numbered 0 to {}. See lbm-gpu devices",
                        device, found.cards.size() - 1));
    }
    const int card = named ? *named : next_card(found, machine);
    if (const std::string lack = cuda::missing_code(card); !lack.empty()) {
        const std::string why = why_unusable(found, card, lack);
        if (device != "auto") throw MachineError(fmt::format("--device {}: {}", device, why));
        machine.warning = "using the CPU: " + why;
        return std::nullopt;
    }
    machine.card = card;
    return found.cards[card];
}

struct Seat {
    int node;  ///< -1 without a card
    decltype(cuda::Card::uuid) uuid;
    bool operator==(const Seat&) const = default;
    bool operator<(const Seat& other) const {
        return std::tie(node, uuid) < std::tie(other.node, other.uuid);
    }
};

/// Counts the GPUs of all ranks, and warns if some ranks have none: the others would wait for them.
void survey_cards(const std::optional<cuda::Card>& card, Machine& machine) {
    const Seat own = card ? Seat{ranks::node(), card->uuid} : Seat{-1, {}};
    const std::vector<Seat> seats = ranks::gather(own);
    const auto without = std::ranges::count(seats, -1, &Seat::node);
    const auto cards = std::set(seats.begin(), seats.end()).size() - (without > 0 ? 1 : 0);
    machine.ranks_on_card = static_cast<int>(std::ranges::count(seats, own));
    machine.team = fmt::format("{} rank{}", ranks::count(), ranks::count() == 1 ? "" : "s");
    if (ranks::count() > 1 && cards > 0)
        machine.team += fmt::format(" on {} GPU{}", cards, cards == 1 ? "" : "s");
    if (machine.cuda_aware_mpi) machine.team += ", with CUDA-aware MPI";
    if (without == 0 || cards == 0) return;
    machine.warning = fmt::format(
        "{} of the {} ranks will use the CPU, the first being rank {}, and the GPUs will wait for "
        "them. Use --device cuda to learn why",
        without, ranks::count(), std::ranges::find(seats, -1, &Seat::node) - seats.begin());
}

}  // namespace

std::unique_ptr<Backend> make_backend(Program program, const Machine& machine) {
    return machine.on_gpu() ? cuda::make_backend(std::move(program), machine.card)
                            : cpu::make_backend(std::move(program), machine.threads, machine.tiles);
}

Machine choose_machine(const MachineRequest& request) {
    Machine machine;
    const int share = default_threads();
    machine.threads = request.threads > 0 ? request.threads : share;
    omp_set_num_threads(machine.threads);  // for the host's own loops
    const std::optional<cuda::Card> card = take_card(request.device, machine);
    machine.description = card ? card_text(*card) : cpu_text(machine.threads);
    machine.cuda_aware_mpi = card && request.cuda_aware_mpi && ranks::count() > 1;
    survey_cards(card, machine);
    if (machine.cuda_aware_mpi && !ranks::may_be_cuda_aware()) {
        throw MachineError(
            "--cuda-aware-mpi: this MPI says that it cannot take a GPU's memory. Leave the option "
            "out, or build against an MPI that can");
    }
    if (card && request.precision == Precision::double_ && card->double_slowdown >= 16) {
        machine.remark = fmt::format(
            "this GPU does double precision at 1/{} of its speed: consider --precision single",
            card->double_slowdown);
    }
    return machine;
}

std::string describe_devices() {
    std::vector<Strings> rows{{"cpu", cpu_text(default_threads())}};
    const cuda::Inventory found = cuda::inventory();
    for (int card = 0; card < std::ssize(found.cards); ++card) {
        std::string lack;
        try {
            lack = cuda::missing_code(card);
        } catch (const MachineError& error) {  // a card that is busy must not hide the others
            lack = error.what();
        }
        rows.push_back(
            {fmt::format("cuda:{}", card),
             card_text(found.cards[card]) + (lack.empty() ? "" : "; not usable: " + lack)});
    }
    if (found.cards.empty()) rows.push_back({"cuda", "none: " + found.absence});
    return aligned(rows);
}

}  // namespace lbm
