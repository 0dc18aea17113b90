// The processes of a run. With only one, MPI is never started, and every collective call returns
// at once.
#pragma once

#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "kernels/backend.hpp"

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

/// A sum that no order of terms or number of ranks can change. Terms are of order one or less.
class ExactSum {
  public:
    void add(double term) {
        const double whole = std::rint(term * 0x1p20);
        if (!(std::fabs(whole) < 0x1p36)) return;  // a diverging run, which the survey will stop
        parts_[0] += static_cast<std::int64_t>(whole);
        parts_[1] += std::llrint((term * 0x1p20 - whole) * 0x1p36);
    }
    double over_ranks() const {
        auto parts = parts_;
        sum(parts);
        return static_cast<double>(parts[0]) * 0x1p-20 + static_cast<double>(parts[1]) * 0x1p-56;
    }

  private:
    std::array<std::int64_t, 2> parts_{};
};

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
