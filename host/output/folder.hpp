// An output folder. Its manifest lists every file that lbm-gpu has written there, so no other is
// ever touched, and a lock on the manifest keeps a second run out. Only the first rank keeps it.
#pragma once

#include <functional>
#include <memory>

#include "host/base/file.hpp"

namespace lbm {

class Folder {
  public:
    /// Creates and locks it. To `take_over` is to wait a little for a run that is still ending.
    /// Collective.
    Folder(const Path& path, bool take_over);
    /// A folder within it, under the same lock.
    Folder inside(const std::string& name) const;

    Path path(const std::string& name = "") const;
    /// Whether an earlier run left results and did not come to its end.
    bool unfinished() const;
    void mark_finished(bool finished) const;

    /// Refuses if someone else's file has one of these names or is in `fields/`, or the disk is too
    /// full.
    void require_room(const Strings& names, double largest_file_bytes, double total_bytes) const;
    /// Removes those of its own files that `keep` does not want.
    void clear(const std::function<bool(const std::string& name)>& keep = {}) const;

    /// Lists a file and returns the path beside it to write to. `publish` then gives it its name.
    Path stage(const std::string& name) const;
    void publish(const std::string& name) const;
    /// Does all three on the first rank.
    void write(const std::string& name, const std::string& contents) const;

  private:
    struct Manifest;
    std::shared_ptr<Manifest> manifest_;
    std::string prefix_;
};

}  // namespace lbm
