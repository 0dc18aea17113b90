// A graph while it is captured, from one stream and from those that follow its events.
#pragma once

#include <map>
#include <vector>

#include "tests/ptxrun/queue.hpp"

namespace ptxrun {

class Capture {
  public:
    using Stream = const void*;
    /// The nodes that a stream's next work must come after.
    using Tips = std::vector<std::size_t>;

    explicit Capture(Stream origin) : origin_(origin), tips_{{origin, {}}} {}

    Stream origin() const { return origin_; }
    bool includes(Stream stream) const { return tips_.contains(stream); }
    const Tips& tips(Stream stream) const { return tips_.at(stream); }

    void add(Stream stream, Work work);
    /// Also draws the stream into the capture.
    void follow(Stream stream, const Tips& tips);
    /// All the work, each piece as late as the graph allows.
    std::vector<Work> in_order() const;

  private:
    struct Node {
        Work work;
        Tips after;
    };

    void append(const Tips& tips, std::vector<bool>& seen, std::vector<Work>& order) const;

    Stream origin_;
    std::map<Stream, Tips> tips_;
    std::vector<Node> nodes_;
};

}  // namespace ptxrun
