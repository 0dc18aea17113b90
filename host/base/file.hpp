#pragma once

#include <span>

#include "host/base/text.hpp"

namespace lbm {

/// An open file whose every failure is a `MachineError` that names it.
class File {
  public:
    enum Mode : std::uint8_t { reading, writing };

    File(Path path, Mode mode);
    File(const File&) = delete;
    File& operator=(const File&) = delete;
    ~File();

    std::uint64_t size() const;
    void read(std::uint64_t offset, std::span<char> bytes) const;
    void write(std::uint64_t offset, std::span<const char> bytes) const;
    /// Claims the room now where the file system can, so that a full disk shows here.
    void reserve(std::uint64_t bytes) const;
    /// Returns once the disk has it, so that a rename cannot outrun the data.
    void sync() const;
    /// False if another process holds the lock. It ends with this process, however that ends.
    bool try_lock() const;
    /// A short and plain name that leads this process to the same place.
    Path alias() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

  private:
    [[noreturn]] void fail(const char* action) const;

    Path path_;
    int descriptor_;
};

void make_folders(const Path& path);
/// Whether anything has that name, even a broken link.
bool is_there(const Path& path);

/// Says that a file could not be written, for the reason in `error`, an errno.
[[noreturn]] void throw_write_failure(const Path& path, int error);

}  // namespace lbm
