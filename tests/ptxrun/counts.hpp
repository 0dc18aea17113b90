// How much a program has asked of the runtime: in this process, or in the trace of another.
#pragma once

#include <cstdint>
#include <string>

namespace ptxrun {

/// Work in a graph counts each time that the graph is launched.
struct Counts {
    std::int64_t bytes_to_device = 0;
    std::int64_t bytes_to_host = 0;
    std::int64_t bytes_within_device = 0;
    std::int64_t bytes_set = 0;
    std::int64_t copies = 0;
    std::int64_t pageable_copies = 0;  ///< of memory that is not pinned, which can hold up the host
    std::int64_t launches = 0;         ///< of kernels, in graphs too
    std::int64_t launches_in_graphs = 0;
    std::int64_t graph_launches = 0;
    std::int64_t graph_builds = 0;
    std::int64_t waits = 0;  ///< by the host, for a stream, an event or the device
    std::int64_t device_allocations = 0;
    std::int64_t pinned_allocations = 0;
    std::int64_t frees = 0;  ///< of both kinds

    bool operator==(const Counts&) const = default;
};

/// Finishes the work of every stream, and gives the counts since the last call.
Counts take_counts();

/// The counts in a file that PTXRUN_TRACE named. With `first` and `last`, only from the first line
/// that holds the one to the last line that holds the other. Throws if there is no such span.
Counts counts_in_trace(const std::string& path, const std::string& first = "",
                       const std::string& last = "");

/// Counts a call, and writes its line of the trace.
void record(const std::string& call, std::uint64_t amount, const std::string& from,
            const std::string& detail = "");

}  // namespace ptxrun
