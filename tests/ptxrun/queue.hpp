// A stream's work. It runs as late as CUDA allows, which is when something waits for it, so that a
// missing wait or a buffer that is reused too soon gives a wrong result.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>

namespace ptxrun {

/// Its argument is the callers to name in the trace.
using Work = std::function<void(const std::string&)>;

class Queue {
  public:
    static std::shared_ptr<Queue> make();
    static void finish_all();

    void add(Work work, std::string from);
    /// How much work has been added since the start.
    std::size_t end() const { return finished_ + waiting_.size(); }
    bool has_reached(std::size_t position) const { return finished_ >= position; }
    void run_until(std::size_t position);

  private:
    std::deque<std::pair<Work, std::string>> waiting_;
    std::size_t finished_ = 0;
};

}  // namespace ptxrun
