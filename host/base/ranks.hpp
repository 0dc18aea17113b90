// The processes of a run. With only one, MPI is never started, and every collective call returns
// at once.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "kernels/device/backend.hpp"
#include "kernels/device/exact_sum.hpp"

namespace lbm::ranks {

/// Learns this process's place from its launcher, which is enough to know who prints.
void look();
/// Starts MPI if the launcher has several tasks, and refuses if MPI does not join them all.
void start();
void finish();
/// Ends all ranks after an error on any of them, with one message. Returns the exit code.
int fail(const std::string& message, int exit_code);

int rank();
int count();
/// The lowest rank on this node.
int node();
int rank_on_node();
int count_on_node();
inline bool first() {
    return rank() == 0;
}

void sum(std::span<double> values);
void sum(std::span<std::int64_t> values);
void maximum(std::span<double> values);
void barrier();

inline double sum(double value) {
    sum({&value, 1});
    return value;
}

inline double maximum(double value) {
    maximum({&value, 1});
    return value;
}

using Bytes = std::vector<char>;

/// Sends `outgoing[r]` to rank r, and returns what each rank sent here.
std::vector<Bytes> exchange(std::vector<Bytes> outgoing);

template <class T>
std::vector<std::vector<T>> exchange(const std::vector<std::vector<T>>& outgoing) {
    std::vector<Bytes> packed;
    for (const auto& items : outgoing) {
        const auto* begin = reinterpret_cast<const char*>(items.data());
        packed.emplace_back(begin, begin + items.size() * sizeof(T));
    }
    std::vector<std::vector<T>> incoming;
    for (const Bytes& bytes : exchange(std::move(packed))) {
        auto& items = incoming.emplace_back(bytes.size() / sizeof(T));
        std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(items.data()));
    }
    return incoming;
}

/// Every rank's value, in the order of the ranks.
template <class T>
std::vector<T> gather(const T& value) {
    std::vector<T> all;
    for (const auto& one : exchange(std::vector(count(), std::vector{value})))
        all.push_back(one[0]);
    return all;
}

/// The total of each sum over the ranks, in one message.
inline std::vector<double> totals(std::vector<ExactSum> sums) {
    if (!sums.empty()) sum(std::span(sums[0].parts.data(), 4 * sums.size()));
    std::vector<double> values(sums.size());
    std::ranges::transform(sums, values.begin(), &ExactSum::value);
    return values;
}

/// One stage's traffic with one other rank, in bytes within the stage's buffers.
struct Route {
    int rank;
    Range send;
    Range receive;
};

/// False if MPI is known not to take a GPU's memory. A yes proves nothing: Open MPI 4.1 can give
/// it with that support turned off.
bool may_be_cuda_aware();
std::unique_ptr<Halo> make_halo(std::vector<std::vector<Route>> routes_per_stage, bool cuda_aware);

}  // namespace lbm::ranks
