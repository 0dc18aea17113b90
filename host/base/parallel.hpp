// Threads for the host's own loops over cells, so that a large grid is set up in a short time.
#pragma once

#include <omp.h>

#include <exception>
#include <vector>

#include "host/base/grid.hpp"

namespace lbm {

/// These loops are short and bound by memory, so more threads would gain nothing.
inline constexpr int host_thread_limit = 64;

inline int threads_for(std::int64_t tasks) {
    return static_cast<int>(
        std::clamp<std::int64_t>(tasks, 1, std::min(omp_get_max_threads(), host_thread_limit)));
}

/// Carries an error out of a parallel loop: the one that a plain loop would have met first.
class FirstError {
  public:
    template <class Call>
    void guard(std::int64_t task, Call call) {
        try {
            call();
        } catch (...) {
#pragma omp critical(first_error)
            if (!error_ || task < task_) {
                task_ = task;
                error_ = std::current_exception();
            }
        }
    }
    void rethrow() const {
        if (error_) std::rethrow_exception(error_);
    }

  private:
    std::exception_ptr error_;
    std::int64_t task_ = 0;
};

/// Calls `task(k)` for each k below `count`.
template <class Task>
void in_parallel(std::int64_t count, Task task) {
    if (count <= 1) {
        if (count == 1) task(0);
        return;
    }
    FirstError error;
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(count))
    for (std::int64_t k = 0; k < count; ++k) error.guard(k, [&] { task(k); });
    error.rethrow();
}

/// The same for light tasks, of which a thread takes `share` at a time.
template <class Task>
void in_shares(std::size_t count, std::size_t share, Task task) {
    in_parallel(static_cast<std::int64_t>((count + share - 1) / share), [&](std::size_t part) {
        for (std::size_t k = part * share; k < std::min(count, (part + 1) * share); ++k) task(k);
    });
}

/// Calls `take(make(k))` for each k below `count`: `make` on all threads, and `take` in order.
template <class Make, class Take>
void in_order(std::int64_t count, Make make, Take take) {
    FirstError error;
    bool broken = false;
#pragma omp parallel for ordered schedule(dynamic) num_threads(threads_for(count))
    for (std::int64_t k = 0; k < count; ++k) {
        std::optional<decltype(make(k))> made;
        error.guard(k, [&] { made.emplace(make(k)); });
#pragma omp ordered
        if (!broken) {
            broken = true;
            error.guard(k, [&] {
                if (!made) return;
                take(std::move(*made));
                broken = false;
            });
        }
    }
    error.rethrow();
}

/// Cuts a box into pieces of whole rows, which follow each other as in `Box::for_each`.
inline std::vector<Box> pieces_of(const Box& box) {
    std::vector<Box> pieces;
    if (box.count() == 0) return pieces;
    const Index3 size = box.size();
    const std::int64_t rows = 4096 / size[0] + 1;
    const std::int64_t layers = std::max<std::int64_t>(rows / size[1], 1);
    for (std::int64_t z = box.begin[2]; z < box.end[2]; z += layers) {
        for (std::int64_t y = box.begin[1]; y < box.end[1]; y += rows)
            pieces.push_back(
                box.overlap({{box.begin[0], y, z}, {box.end[0], y + rows, z + layers}}));
    }
    return pieces;
}

/// Calls `visit(first)` with the first cell of each row along x.
template <class Visitor>
void for_each_row(const Box& box, Visitor visit) {
    Box{box.begin, {std::min(box.end[0], box.begin[0] + 1), box.end[1], box.end[2]}}.for_each(
        visit);
}

/// Calls `task(piece)` for each of the box's pieces.
template <class Task>
void in_pieces(const Box& box, Task task) {
    const std::vector<Box> pieces = pieces_of(box);
    in_parallel(std::ssize(pieces), [&](std::int64_t k) { task(pieces[k]); });
}

/// `in_order` over the box's pieces.
template <class Make, class Take>
void in_order(const Box& box, Make make, Take take) {
    const std::vector<Box> pieces = pieces_of(box);
    in_order(
        std::ssize(pieces), [&](std::int64_t k) { return make(pieces[k]); }, take);
}

/// Joins the vectors that `find(piece)` returns for the box's pieces.
template <class Find>
auto collect_in_parallel(const Box& box, Find find) {
    decltype(find(box)) all;
    in_order(box, find, [&](const auto& part) { all.insert(all.end(), part.begin(), part.end()); });
    return all;
}

/// `Box::for_each`, with whole rows shared among the threads.
template <class Visitor>
void in_parallel(const Box& box, Visitor visit) {
    in_pieces(box, [&](const Box& piece) { piece.for_each(visit); });
}

}  // namespace lbm
