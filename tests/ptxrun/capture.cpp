#include "tests/ptxrun/capture.hpp"

#include "tests/ptxrun/report.hpp"

namespace ptxrun {

void Capture::add(Stream stream, Work work) {
    nodes_.push_back({std::move(work), tips_.at(stream)});
    tips_[stream] = {nodes_.size() - 1};
}

void Capture::follow(Stream stream, const Tips& tips) {
    Tips& own = tips_[stream];
    own.insert(own.end(), tips.begin(), tips.end());
}

std::vector<Work> Capture::in_order() const {
    std::vector<bool> seen(nodes_.size());
    std::vector<Work> order;
    append(tips(origin_), seen, order);
    if (order.size() < nodes_.size()) stop("a capture ends with a stream unjoined");
    return order;
}

void Capture::append(const Tips& tips, std::vector<bool>& seen, std::vector<Work>& order) const {
    for (const std::size_t node : tips) {
        if (seen[node]) continue;
        seen[node] = true;
        append(nodes_[node].after, seen, order);
        order.push_back(nodes_[node].work);
    }
}

}  // namespace ptxrun
