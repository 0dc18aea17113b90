// Runs the jobs of kernels/device on the CPU's threads. block.hpp says what an executor does.
#pragma once

#include <omp.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include <cstring>

#include "kernels/cpu/memory.hpp"
#include "kernels/cpu/sweeps.hpp"
#include "kernels/device/binding.hpp"
#include "kernels/device/cells.hpp"

namespace lbm::cpu {

/// Signals that die away leave denormals behind, and x86 takes a hundred cycles over each.
class FlushDenormals {
#ifdef __SSE2__
  public:
    FlushDenormals() {
        _mm_setcsr(saved_ | 0x8040U);
    }
    ~FlushDenormals() {
        _mm_setcsr(saved_);
    }

  private:
    unsigned saved_ = _mm_getcsr();
#endif
};

template <class Slot>
class Executor {
  public:
    using Stored = Slot;
    using Real = Computed<Stored>;
    template <class T>
    using Array = Pages<T>;

    static constexpr std::uint32_t piece = 1 << 17;
    static constexpr std::uint32_t share_size = 2048;
    static constexpr bool interleaved = false;
    static constexpr int lanes = 128;

    Executor(const Layout& layout, int threads)
        : sweeps(best_sweeps<Stored>(layout.options)),
          options_(layout.options),
          cells_(layout.cells),
          threads_(threads) {}

    template <class T>
    static Pages<T> allocate(std::size_t count) {
        return Pages<T>(count);
    }
    template <class T>
    static void upload(T* to, const T* from, std::size_t count) {
        std::copy_n(from, count, to);
    }
    template <class T>
    static void download(T* to, const T* from, std::size_t count) {
        std::copy_n(from, count, to);
    }
    template <class T>
    static void clear(T* array, std::size_t count) {
        std::fill_n(array, count, T{});
    }
    static void wait() {}

    /// Calls `work(begin, end)` on each thread's part of the items.
    template <class Work>
    void share_out(std::int64_t count, int cost, Work work) const {
        const auto threads = std::clamp<std::int64_t>(count * cost / 8192, 1, threads_);
        if (threads == 1) return work(0, count);
#pragma omp parallel num_threads(threads)
        {
            const std::int64_t own = omp_get_thread_num();
            work(count * own / omp_get_num_threads(), count * (own + 1) / omp_get_num_threads());
        }
    }

    template <class Job>
    void for_each(std::uint32_t count, const Job& job, int cost = 1) const {
        share_out(count, cost,
                  [&job](std::int64_t begin, std::int64_t end) { each_here(job, begin, end); });
    }

    template <class Job>
    [[gnu::flatten]] static void each_here(const Job& job, std::int64_t begin, std::int64_t end) {
        const Job own = job;  // a copy, which the stores cannot alias
        for (std::int64_t k = begin; k < end; ++k) own(static_cast<std::uint32_t>(k));
    }

    template <class Job>
    void for_each_run(std::uint32_t count, const Job& job, int cost = 1) const {
        share_out(count, cost,
                  [&job](std::int64_t begin, std::int64_t end) { run_here(job, begin, end); });
    }

    template <class Job>
    [[gnu::flatten]] static void run_here(const Job& shared, std::int64_t begin, std::int64_t end) {
        const Job job = shared;
        for (std::int64_t k = begin; k < end; k += lanes)
            job.template run<lanes>(static_cast<std::uint32_t>(k),
                                    static_cast<int>(std::min<std::int64_t>(lanes, end - k)));
    }

    /// Item i is cell `first` + i of the box.
    void observe(const Parameters<Stored>& parameters, const Cells& box, std::uint32_t first,
                 std::uint32_t count, const FieldPointers<Real>& fields) const {
        // Short rows that lie close together share the cache lines that are observed.
        const std::int64_t ahead =
            box.stride[1] < 4 * box.size[0] && box.size[1] > 1 ? Window::limit : 0;
        share_out(count, 2, [&](std::int64_t begin, std::int64_t end) {
            Window window(*this, parameters);
            box.for_rows<lanes>(first + begin, static_cast<int>(end - begin),
                                [&](int done, const auto& at, int length) {
                                    window.copy(box.flat(at), length, ahead, fields, begin + done);
                                });
        });
    }

    void observe(const Parameters<Stored>& parameters, const std::uint32_t* cells,
                 std::uint32_t count, const FieldPointers<Real>& fields) const {
        share_out(count, 8, [&](std::int64_t begin, std::int64_t end) {
            observe_here(parameters, cells, begin, end, fields);
        });
    }

    void observe_here(const Parameters<Stored>& parameters, const std::uint32_t* cells,
                      std::int64_t begin, std::int64_t end,
                      const FieldPointers<Real>& fields) const {
        Window window(*this, parameters);
        for (std::int64_t k = begin; k < end; ++k) window.copy(cells[k], 1, 0, fields, k);
    }

    int threads() const {
        return threads_;
    }

    const Sweeps<Stored> sweeps;

  private:
    /// The fields of a few whole cache lines of cells, as an observer takes no less.
    class Window {
      public:
        static constexpr std::int64_t limit = 512;

        Window(const Executor& executor, const Parameters<Stored>& parameters)
            : executor_(executor),
              parameters_(parameters),
              seen_(divide(executor.options_, values_.data(), limit)) {}

        /// If it must move, it takes in at least `ahead` cells.
        void copy(std::int64_t cell, std::int64_t count, std::int64_t ahead,
                  const FieldPointers<Real>& fields, std::int64_t item) {
            while (count > 0) {
                if (cell < held_.begin || cell >= held_.end) move_to(cell, std::max(count, ahead));
                const std::int64_t length = std::min(count, held_.end - cell);
                for (int f = 0; f < field_count; ++f) {
                    if (seen_[f] != nullptr)
                        std::copy_n(seen_[f] + (cell - held_.begin), length, fields[f] + item);
                }
                cell += length;
                item += length;
                count -= length;
            }
        }

      private:
        void move_to(std::int64_t cell, std::int64_t count) {
            constexpr std::int64_t line = 64 / sizeof(Real);
            held_.begin = cell - cell % line;
            held_.end =
                std::min({round_up(cell + count, line), held_.begin + limit, executor_.cells_});
            executor_.sweeps.observe(parameters_, held_.begin, held_.end, seen_);
        }

        [[maybe_unused]] FlushDenormals flush_;
        const Executor& executor_;
        const Parameters<Stored>& parameters_;
        alignas(64) std::array<Real, field_count * limit> values_;
        FieldPointers<Real> seen_;
        Range held_;
    };

    Options options_;
    std::int64_t cells_;
    int threads_;
};

}  // namespace lbm::cpu
