#include <mpi.h>
#if __has_include(<mpi-ext.h>)
#include <mpi-ext.h>
#endif

#include <chrono>
#include <cstdio>
#include <thread>

#include "host/base/launcher.hpp"
#include "host/base/ranks.hpp"

namespace lbm::ranks {
namespace {

struct World {
    bool started = false;
    int rank = 0;
    int count = 1;
    int node = 0;
    int rank_on_node = 0;
    int count_on_node = 1;
    MPI_Comm failures = MPI_COMM_NULL;  ///< apart from whatever the healthy ranks are waiting in
} world;

/// Under a bare srun, Open MPI 4 aborts unless it was built with Slurm's own PMI library.
bool would_abort([[maybe_unused]] const Launcher& launcher) {
#if defined(OPEN_MPI) && OMPI_MAJOR_VERSION < 5
    if (!launcher.is_srun || launcher.has_pmi) return false;
    int unused = 0;
    MPI_T_init_thread(MPI_THREAD_SINGLE, &unused);
    const bool has_library = MPI_T_category_get_index("opal_pmix_s1", &unused) == MPI_SUCCESS ||
                             MPI_T_category_get_index("opal_pmix_cray", &unused) == MPI_SUCCESS;
    return !has_library;
#else
    return false;
#endif
}

[[noreturn]] void refuse_lone_copies(const Launcher& launcher) {
    launcher.refuse(std::string("MPI does not join them, and each would run the whole case. ") +
                    (launcher.is_srun ? "Use srun --mpi=pmix, or the type that your MPI was built "
                                        "for. Separate cases each need their own srun -n 1"
                                      : "Use the mpirun of the MPI that lbm-gpu was built with"));
}

template <class T>
void reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) {
    if (world.count == 1) return;
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), type, operation,
                  MPI_COMM_WORLD);
}

/// Messages in flight. MPI counts in `int`, so long ones go in parts.
class Traffic {
  public:
    void send(const void* data, Range bytes, int rank) {
        for (std::int64_t at = bytes.begin; at < bytes.end; at += part) {
            MPI_Isend(static_cast<const char*>(data) + at, length(at, bytes), MPI_BYTE, rank, 0,
                      MPI_COMM_WORLD, &requests_.emplace_back());
        }
    }
    void receive(void* data, Range bytes, int rank) {
        for (std::int64_t at = bytes.begin; at < bytes.end; at += part) {
            MPI_Irecv(static_cast<char*>(data) + at, length(at, bytes), MPI_BYTE, rank, 0,
                      MPI_COMM_WORLD, &requests_.emplace_back());
        }
    }
    void wait() {
        MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
        requests_.clear();
    }

  private:
    static constexpr std::int64_t part = 1 << 30;
    static int length(std::int64_t at, Range bytes) {
        return static_cast<int>(std::min(part, bytes.end - at));
    }
    std::vector<MPI_Request> requests_;
};

class MpiHalo final : public Halo {
  public:
    MpiHalo(std::vector<std::vector<Route>> routes, bool cuda_aware)
        : routes_(std::move(routes)), cuda_aware_(cuda_aware) {}

    void start(int stage, const void* send, void* receive) override {
        for (const Route& route : routes_[stage]) {
            traffic_.receive(receive, route.receive, route.rank);
            traffic_.send(send, route.send, route.rank);
        }
    }
    void finish() override { traffic_.wait(); }
    bool takes_device_memory() const override { return cuda_aware_; }

  private:
    std::vector<std::vector<Route>> routes_;
    bool cuda_aware_;
    Traffic traffic_;
};

/// Whether every rank fails within a moment of this one, as on a bad case file.
bool all_fail() {
    MPI_Request arrival = MPI_REQUEST_NULL;
    MPI_Ibarrier(world.failures, &arrival);
    int arrived = 0;
    for (int wait = 0; wait < 200 && arrived == 0; ++wait) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        MPI_Test(&arrival, &arrived, MPI_STATUS_IGNORE);
    }
    return arrived != 0;
}

}  // namespace

void look() {
    world.rank = Launcher::read().task;
}

void start() {
    const Launcher launcher = Launcher::read();
    if (launcher.tasks == 1 || world.started) return;
    if (would_abort(launcher)) refuse_lone_copies(launcher);
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    world.started = true;
    int joined = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &joined);
    // More are joined in a job of several parts, where Slurm counts each part alone.
    if (joined < launcher.tasks) refuse_lone_copies(launcher);
    world.count = joined;
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_dup(MPI_COMM_WORLD, &world.failures);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &world.rank_on_node);
    MPI_Comm_size(node, &world.count_on_node);
    MPI_Allreduce(&world.rank, &world.node, 1, MPI_INT, MPI_MIN, node);
    MPI_Comm_free(&node);
}

void finish() {
    if (world.started) MPI_Finalize();
    world.started = false;
}

int fail(const std::string& message, int exit_code) {
    if (world.count == 1 || all_fail()) {
        if (first()) std::fputs(message.c_str(), stderr);
        finish();
        return exit_code;
    }
    // The lowest failing rank speaks, and tells the higher ones to keep still.
    for (int higher = world.rank + 1; higher < world.count; ++higher) {
        MPI_Request notice = MPI_REQUEST_NULL;
        MPI_Isend(nullptr, 0, MPI_BYTE, higher, 0, world.failures, &notice);
        MPI_Request_free(&notice);
    }
    int silenced = 0;
    for (int wait = 0; wait < (silenced != 0 ? 500 : 50); ++wait) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        MPI_Iprobe(MPI_ANY_SOURCE, 0, world.failures, &silenced, MPI_STATUS_IGNORE);
    }
    if (silenced == 0) std::fputs(message.c_str(), stderr);
    MPI_Abort(MPI_COMM_WORLD, exit_code);
    return exit_code;
}

int rank() {
    return world.rank;
}
int count() {
    return world.count;
}
int node() {
    return world.node;
}
int rank_on_node() {
    return world.rank_on_node;
}
int count_on_node() {
    return world.count_on_node;
}

void sum(std::span<double> values) {
    reduce(values, MPI_DOUBLE, MPI_SUM);
}
void sum(std::span<std::int64_t> values) {
    reduce(values, MPI_INT64_T, MPI_SUM);
}
void maximum(std::span<double> values) {
    reduce(values, MPI_DOUBLE, MPI_MAX);
}

void barrier() {
    if (world.count > 1) MPI_Barrier(MPI_COMM_WORLD);
}

std::vector<Bytes> exchange(std::vector<Bytes> outgoing) {
    if (world.count == 1) return outgoing;
    std::vector<std::int64_t> sent(world.count);
    std::vector<std::int64_t> expected(world.count);
    for (int r = 0; r < world.count; ++r) sent[r] = std::ssize(outgoing[r]);
    MPI_Alltoall(sent.data(), 1, MPI_INT64_T, expected.data(), 1, MPI_INT64_T, MPI_COMM_WORLD);
    std::vector<Bytes> incoming(world.count);
    Traffic traffic;
    for (int r = 0; r < world.count; ++r) {
        incoming[r].resize(expected[r]);
        traffic.receive(incoming[r].data(), {0, expected[r]}, r);
        traffic.send(outgoing[r].data(), {0, sent[r]}, r);
    }
    traffic.wait();
    return incoming;
}

bool may_be_cuda_aware() {
#ifdef MPIX_CUDA_AWARE_SUPPORT
    return MPIX_Query_cuda_support() == 1;
#else
    return true;
#endif
}

std::unique_ptr<Halo> make_halo(std::vector<std::vector<Route>> routes_per_stage, bool cuda_aware) {
    if (world.count == 1) return nullptr;
    return std::make_unique<MpiHalo>(std::move(routes_per_stage), cuda_aware);
}

}  // namespace lbm::ranks
