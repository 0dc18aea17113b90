#include "host/base/unpacker.hpp"

#include <zlib.h>

#include <cstring>

#include "host/base/errors.hpp"

namespace lbm {
namespace {

bool is_gzipped(const Path& file) {
    return lower_case(file.extension().string()) == ".gz";
}

}  // namespace

void refuse_file(const Path& file, const std::string& why) {
    throw InputError(file.string() + " " + why);
}

std::string ending_of(const Path& file) {
    return lower_case((is_gzipped(file) ? file.stem() : file).extension().string());
}

Unpacker::Unpacker(const Path& file)
    : file_(file), plain_(nullptr, std::fclose), packed_(nullptr, gzclose) {
    std::error_code error;
    stored_size_ = std::filesystem::file_size(file, error);
    if (!error && is_gzipped(file)) packed_.reset(gzopen(file.c_str(), "rb"));
    if (!error && !is_gzipped(file)) plain_.reset(std::fopen(file.c_str(), "rb"));
    if (plain_ || packed_) return;
    refuse_file(file, fmt::format("cannot be read ({}). Check the path, which starts from the case "
                                  "file's folder",
                                  error ? error.message() : std::strerror(errno)));
}

std::size_t Unpacker::read(std::span<char> bytes) {
    if (plain_) {
        const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), plain_.get());
        if (std::ferror(plain_.get()) != 0)
            refuse_file(file_, fmt::format("cannot be read ({})", std::strerror(errno)));
        return count;
    }
    const std::size_t count = gzfread(bytes.data(), 1, bytes.size(), packed_.get());
    int status = Z_OK;
    gzerror(packed_.get(), &status);
    if (status != Z_OK)
        refuse_file(file_, "cannot be unpacked: it is cut short or damaged. Pack it again");
    return count;
}

void Unpacker::skip(std::uint64_t bytes) {
    const auto offset = static_cast<off_t>(bytes);
    if (plain_ ? fseeko(plain_.get(), offset, SEEK_CUR) != 0
               : gzseek(packed_.get(), offset, SEEK_CUR) < 0)
        refuse_file(file_, "is cut short. Export it again");
}

std::string Unpacker::rest(std::uint64_t byte_limit) {
    const auto require_room = [&](std::uint64_t size) {
        if (size <= byte_limit) return;
        refuse_file(file_, fmt::format("{} the limit of {}. Is it the right file?",
                                       packed_ ? "unpacks to more than" : "is larger than",
                                       bytes_text(static_cast<double>(byte_limit))));
    };
    require_room(stored_size_);
    std::string bytes;
    bytes.reserve(stored_size_);
    std::vector<char> block(1 << 18);
    while (const std::size_t count = read(block)) {
        require_room(bytes.size() + count);
        bytes.append(block.data(), count);
    }
    return bytes;
}

}  // namespace lbm
