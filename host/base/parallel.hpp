// Threads for the host's own loops over cells, so that a large grid is set up in a short time.
#pragma once

#include <omp.h>

#include <exception>

#include "host/base/grid.hpp"

namespace lbm {

/// These loops are short and bound by memory, so more threads would gain nothing.
inline constexpr int host_thread_limit = 64;

/// Calls `task(k)` for each k below `count`. Of several errors it throws the one that a plain loop
/// would have met first.
template <class Task>
void in_parallel(std::int64_t count, Task task) {
    const auto threads =
        std::clamp<std::int64_t>(count, 1, std::min(omp_get_max_threads(), host_thread_limit));
    std::exception_ptr error;
    std::int64_t failed = count;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (std::int64_t k = 0; k < count; ++k) {
        try {
            task(k);
        } catch (...) {
#pragma omp critical(first_error)
            if (k < failed) {
                failed = k;
                error = std::current_exception();
            }
        }
    }
    if (error) std::rethrow_exception(error);
}

/// `Box::for_each`, with whole rows shared among the threads.
template <class Visitor>
void in_parallel(const Box& box, Visitor visit) {
    if (box.count() == 0) return;
    const Index3 size = box.size();
    const std::int64_t rows = size[1] * size[2];
    const std::int64_t rows_per_task = 4096 / size[0] + 1;
    in_parallel((rows + rows_per_task - 1) / rows_per_task, [&](std::int64_t task) {
        const std::int64_t end = std::min(rows, (task + 1) * rows_per_task);
        for (std::int64_t row = task * rows_per_task; row < end; ++row) {
            const Index3 first = box.begin + Index3{0, row % size[1], row / size[1]};
            Box{first, first + Index3{size[0], 1, 1}}.for_each(visit);
        }
    });
}

}  // namespace lbm
