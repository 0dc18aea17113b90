// A file of arrays over the whole grid, x fastest, of which each rank moves its own cells.
#pragma once

#include <memory>

#include "host/base/file.hpp"

namespace lbm {

/// Every call is collective.
class GridFile {
  public:
    virtual ~GridFile() = default;

    /// Reads or writes the cells of `part` in the array that starts at this byte. `part` is empty,
    /// or some of the block's layers across the last axis.
    virtual void transfer(std::uint64_t array_start, const Box& part, char* values) = 0;
    /// Returns once the disk has what was written.
    virtual void close() = 0;
};

struct GridFileShape {
    Box whole;
    int value_bytes;  ///< 4 or 8
};

/// For a rank that is alone, whose layers lie in one run of the file.
std::unique_ptr<GridFile> open_unshared(const Path& path, File::Mode mode, GridFileShape shape);
/// Uses MPI-IO if there are several ranks. Plain writes from several nodes can undo each other on
/// NFS, which widens each of them to whole pages.
std::unique_ptr<GridFile> open_grid_file(const Path& path, File::Mode mode, GridFileShape shape);

}  // namespace lbm
