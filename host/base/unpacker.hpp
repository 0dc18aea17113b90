// A file that the user names, read from front to back, and unpacked on the way if it is gzipped.
#pragma once

#include <memory>
#include <span>

#include "host/base/text.hpp"

struct gzFile_s;

namespace lbm {

/// Every failure is an `InputError` that names the file.
class Unpacker {
  public:
    explicit Unpacker(const Path& file);

    bool is_packed() const { return packed_ != nullptr; }
    /// In bytes, as it lies on the disk.
    std::uint64_t stored_size() const { return stored_size_; }
    /// Fewer bytes than asked for mean that the file has ended.
    std::size_t read(std::span<char> bytes);
    void skip(std::uint64_t bytes);
    /// All that is left.
    std::string rest(std::uint64_t byte_limit);

  private:
    Path file_;
    std::uint64_t stored_size_ = 0;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> plain_;
    std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> packed_;
};

/// In lower case and with its point, looking past a ".gz".
std::string ending_of(const Path& file);

/// Throws an `InputError` that starts with the file's name.
[[noreturn]] void refuse_file(const Path& file, const std::string& why);

}  // namespace lbm
