#include "tests/ptxrun/queue.hpp"

#include <vector>

#include "tests/ptxrun/report.hpp"

namespace ptxrun {
namespace {

/// A real queue fills up too.
constexpr std::size_t longest_queue = 1024;

auto& queues = *new std::vector<std::weak_ptr<Queue>>;

}  // namespace

std::shared_ptr<Queue> Queue::make() {
    std::erase_if(queues, [](const auto& queue) { return queue.expired(); });
    auto queue = std::make_shared<Queue>();
    queues.push_back(queue);
    return queue;
}

void Queue::finish_all() {
    for (const auto& known : queues) {
        if (const auto queue = known.lock()) queue->run_until(queue->end());
    }
}

void Queue::add(Work work, std::string from) {
    waiting_.emplace_back(std::move(work), std::move(from));
    if (waiting_.size() > longest_queue) run_until(finished_ + 1);
}

void Queue::run_until(std::size_t position) {
    try {
        for (; finished_ < position; ++finished_) {
            waiting_.front().first(waiting_.front().second);
            waiting_.pop_front();
        }
    } catch (const std::exception& error) {
        stop(error.what());
    }
}

}  // namespace ptxrun
