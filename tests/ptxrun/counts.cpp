#include "tests/ptxrun/counts.hpp"

#include <fstream>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "tests/ptxrun/queue.hpp"
#include "tests/ptxrun/report.hpp"

namespace ptxrun {
namespace {

Counts untaken;

void add(Counts& counts, const std::string& call, std::int64_t amount, bool pageable) {
    if (call == "copy_h2d") counts.bytes_to_device += amount;
    if (call == "copy_d2h") counts.bytes_to_host += amount;
    if (call == "copy_d2d") counts.bytes_within_device += amount;
    if (call == "memset") counts.bytes_set += amount;
    if (call.starts_with("copy_")) ++counts.copies;
    if (pageable) ++counts.pageable_copies;
    if (call == "launch" || call == "graph_node") ++counts.launches;
    if (call == "graph_node") ++counts.launches_in_graphs;
    if (call == "graph_launch") ++counts.graph_launches;
    if (call == "graph_build") ++counts.graph_builds;
    if (call == "sync") ++counts.waits;
    if (call == "malloc") ++counts.device_allocations;
    if (call == "malloc_host") ++counts.pinned_allocations;
    if (call == "free" || call == "free_host") ++counts.frees;
}

}  // namespace

Counts take_counts() {
    Queue::finish_all();
    return std::exchange(untaken, {});
}

Counts counts_in_trace(const std::string& path, const std::string& first, const std::string& last) {
    std::ifstream file(path);
    Counts so_far;
    std::optional<Counts> span;
    bool has_begun = false;
    for (std::string line; std::getline(file, line);) {
        has_begun = has_begun || line.find(first) != line.npos;
        if (!has_begun) continue;
        std::string call;
        std::int64_t amount = 0;
        std::istringstream(line) >> call >> amount;
        add(so_far, call, amount, line.ends_with("\tpageable"));
        if (line.find(last) != line.npos) span = so_far;
    }
    if (!span) throw std::runtime_error(path + " has no span from " + first + " to " + last);
    return *span;
}

void record(const std::string& call, std::uint64_t amount, const std::string& from,
            const std::string& detail) {
    add(untaken, call, static_cast<std::int64_t>(amount), detail == "pageable");
    trace(call, amount, from, detail);
}

}  // namespace ptxrun
