#include "host/base/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "host/base/errors.hpp"

namespace lbm {

void throw_write_failure(const Path& path, int error) {
    throw MachineError(
        fmt::format("{}: cannot be written: {}. Make room, or choose another folder with --out",
                    replaced(path.string(), ".partial", ""), std::strerror(error)));
}

void make_folders(const Path& path) {
    std::error_code error;
    std::filesystem::create_directories(path, error);
    if (error) throw_write_failure(path, error.value());
}

bool is_there(const Path& path) {
    std::error_code ignored;
    return std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
}

File::File(Path path, Mode mode)
    : path_(std::move(path)),
      descriptor_(
          open(path_.c_str(), O_CLOEXEC | (mode == reading ? O_RDONLY : O_RDWR | O_CREAT), 0666)) {
    if (descriptor_ < 0 && mode == writing) throw_write_failure(path_, errno);
    if (descriptor_ < 0) fail("opened");
}

File::~File() {
    close(descriptor_);
}

void File::fail(const char* action) const {
    throw MachineError(
        fmt::format("{}: cannot be {}: {}", path_.string(), action, std::strerror(errno)));
}

std::uint64_t File::size() const {
    const off_t end = lseek(descriptor_, 0, SEEK_END);
    if (end < 0) fail("read");
    return end;
}

void File::read(std::uint64_t offset, std::span<char> bytes) const {
    while (!bytes.empty()) {
        errno = ENODATA;
        const ssize_t done =
            pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (done <= 0) fail("read");
        offset += done;
        bytes = bytes.subspan(done);
    }
}

void File::write(std::uint64_t offset, std::span<const char> bytes) const {
    while (!bytes.empty()) {
        const ssize_t done =
            pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (done <= 0) throw_write_failure(path_, errno);
        offset += done;
        bytes = bytes.subspan(done);
    }
}

void File::reserve(std::uint64_t bytes) const {
    if (fallocate(descriptor_, 0, 0, static_cast<off_t>(bytes)) == 0) return;
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) throw_write_failure(path_, errno);
}

void File::sync() const {
    if (fdatasync(descriptor_) != 0 && errno != EINVAL) throw_write_failure(path_, errno);
}

bool File::try_lock() const {
    // Some cluster file systems have no locks at all, and must stay usable.
    return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

}  // namespace lbm
