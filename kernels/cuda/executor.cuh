// Runs the jobs of kernels/device on a GPU. block.hpp says what an executor does.
#pragma once

#include "kernels/cuda/sweeps.cuh"
#include "kernels/cuda/transfers.cuh"

namespace lbm::cuda {

inline constexpr int job_block = 128;

/// Thrust's `for_each` would do, but takes several times as long to compile.
template <class Job>
__global__ void __launch_bounds__(job_block) run_job(std::uint32_t count, const Job job) {
    const std::uint32_t item = thread_index();
    if (item < count) job(item);
}

template <class Job>
struct OneLane {
    Job job;

    LBM_INLINE void operator()(std::uint32_t item) const { job.template run<1>(item, 1); }
};

/// The levels of multigrid share one, so that they need not wait for each other.
struct Queue {
    Queue(int card, std::size_t buffer_bytes)
        : card(card), stream(card), transfers(stream, buffer_bytes) {}

    int card;
    Stream stream;
    Transfers transfers;
};

template <class Slot>
class Executor {
  public:
    using Stored = Slot;
    using Real = Computed<Stored>;
    template <class T>
    using Array = DeviceArray<T>;

    /// A piece's fields stay in the second cache of a large GPU.
    static constexpr std::uint32_t piece = 1 << 20;
    static constexpr std::uint32_t share_size = 32;
    static constexpr bool interleaved = true;

    Executor(const Layout& layout, const std::shared_ptr<Queue>& queue)
        : queue(queue),
          stream(queue->stream),
          transfers_(queue->transfers),
          observe_(observer_for<Stored>(layout.options)) {}

    template <class T>
    DeviceArray<T> allocate(std::size_t count) const {
        DeviceArray<T> array = cuda::allocate<T>(count);
        clear(array.get(), count);
        return array;
    }
    template <class T>
    void upload(T* to, const T* from, std::size_t count) {
        transfers_.upload(to, from, count * sizeof(T));
    }
    template <class T>
    void download(T* to, const T* from, std::size_t count) {
        transfers_.download(to, from, count * sizeof(T));
    }
    template <class T>
    void clear(T* array, std::size_t count) const {
        if (count > 0) stream.clear(array, count);
    }
    void wait() { transfers_.wait(); }

    template <class Job>
    void for_each(std::uint32_t count, const Job& job, int /*cost*/ = 1) const {
        stream.launch(run_job<Job>, count, job_block, count, job);
    }

    template <class Job>
    void for_each_run(std::uint32_t count, const Job& job, int /*cost*/ = 1) const {
        for_each(count, OneLane<Job>{job});
    }

    void observe(const Parameters<Stored>& parameters, const Cells& box, std::uint32_t first,
                 std::uint32_t count, const FieldPointers<Real>& fields) const {
        stream.launch(observe_, count, largest_block, parameters, {box, first, count, nullptr},
                      fields);
    }

    void observe(const Parameters<Stored>& parameters, const std::uint32_t* cells,
                 std::uint32_t count, const FieldPointers<Real>& fields) const {
        stream.launch(observe_, count, largest_block, parameters, {{}, 0, count, cells}, fields);
    }

    const std::shared_ptr<Queue> queue;
    const Stream& stream;

  private:
    Transfers& transfers_;
    Observe<Stored> observe_;
};

}  // namespace lbm::cuda
