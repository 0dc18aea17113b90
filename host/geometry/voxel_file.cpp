// Images that are plain arrays: NumPy's, and raw bytes.
#include "host/geometry/voxel_file.hpp"

#include "host/base/unpacker.hpp"

namespace lbm {
namespace {

constexpr double voxel_limit = 4096.0 * 4096 * 4096;
constexpr double voxel_side_limit = 1 << 20;

class ArrayFile final : public VoxelFile {
  public:
    ArrayFile(Path file, Unpacker bytes, std::uint64_t offset, const Point& counts,
              StoredNumber type)
        : file_(std::move(file)), bytes_(std::move(bytes)), type_(type) {
        set_shape(file_, counts);
        const std::uint64_t stored = bytes_.stored_size() - offset;
        if (!bytes_.is_packed() && stored != needed()) refuse_length(std::to_string(stored));
    }

    void read(Range slices, const RowTaker& take) override {
        bytes_.skip(needed() / shape[2] * slices.begin);
        std::vector<char> stored(shape[0] * type_.bytes);
        std::vector<double> row(shape[0]);
        for (std::int64_t k = 0; k < slices.size() * shape[1]; ++k) {
            if (bytes_.read(stored) < stored.size()) refuse_length("fewer");
            for (std::int64_t x = 0; x < shape[0]; ++x) row[x] = type_.at(&stored[x * type_.bytes]);
            take(row);
        }
        if (slices.end == shape[2] && bytes_.read(stored) > 0) refuse_length("more");
    }

  private:
    std::uint64_t needed() const { return Box{{}, shape}.count() * type_.bytes; }

    [[noreturn]] void refuse_length(const std::string& found) const {
        refuse_file(file_,
                    fmt::format("holds {} bytes of voxels, where {} of {} bits need {}. {}", found,
                                cells_text(shape, 3), 8 * type_.bytes, needed(),
                                ending_of(file_) == ".npy"
                                    ? "Save it again"
                                    : R"(Check "shape" and "type", and that it has no header)"));
    }

    Path file_;
    Unpacker bytes_;
    StoredNumber type_;
};

/// What follows a key of the header's dictionary, between two marks.
std::string npy_entry(const std::string& header, const std::string& key, char opens, char closes) {
    const std::size_t name = header.find("'" + key + "':");
    const std::size_t begin =
        name == std::string::npos ? name : header.find(opens, name + key.size() + 2);
    if (begin == std::string::npos) return "";
    return trimmed(header.substr(begin + 1, header.find(closes, begin + 1) - begin - 1));
}

StoredNumber npy_type(const Path& file, const std::string& code) {
    const std::size_t kind =
        code.size() == 3 ? std::string_view("uifb").find(code[1]) : std::string::npos;
    if (kind != std::string::npos) {
        const StoredNumber type{static_cast<StoredNumber::Kind>(kind % 3), code[2] - '0',
                                code[0] == '>'};
        if (type.exists()) return type;
    }
    refuse_file(file,
                "holds no plain array of booleans, integers, float32 or float64. Convert it "
                "with astype, and save it again");
}

}  // namespace

void VoxelFile::set_shape(const Path& file, const Point& counts) {
    if (!(std::ranges::min(counts) >= 1)) refuse_file(file, "has no voxels. Export it again");
    if (counts[0] * counts[1] * counts[2] > voxel_limit ||
        std::ranges::max(counts) > voxel_side_limit) {
        refuse_file(file,
                    fmt::format("has {:g} x {:g} x {:g} voxels, beyond the limit of 4096^3 in all "
                                "and {} along a side. Crop it",
                                counts[0], counts[1], counts[2], voxel_side_limit));
    }
    std::ranges::transform(counts, shape.begin(), [](double n) { return std::llround(n); });
}

std::unique_ptr<VoxelFile> open_raw(const Path& file, const Point& shape, StoredNumber type) {
    return std::make_unique<ArrayFile>(file, Unpacker(file), 0, shape, type);
}

std::unique_ptr<VoxelFile> open_npy(const Path& file) {
    Unpacker bytes(file);
    std::uint64_t offset = 0;
    const auto next = [&](double count) {
        std::string part(static_cast<std::size_t>(std::min(count, 1e6)), '\0');
        offset += part.size();
        if (static_cast<double>(bytes.read(part)) < count)
            refuse_file(file, "is cut short within its header. Save it again with numpy.save");
        return part;
    };
    const std::string magic = next(8);
    if (!magic.starts_with("\x93NUMPY"))
        refuse_file(file, "is no .npy file. Save it with numpy.save");
    const StoredNumber length{StoredNumber::whole, magic[6] == 1 ? 2 : 4};
    const std::string header = next(length.at(next(length.bytes).data()));

    std::vector<double> sides;
    for (const std::string& side : split(npy_entry(header, "shape", '(', ')'), ',')) {
        if (!trimmed(side).empty()) sides.push_back(parse_number(trimmed(side)).value_or(0));
    }
    if (sides.empty() || sides.size() > 3)
        refuse_file(file, fmt::format("has {} axes. Save an array of two or three", sides.size()));
    const bool is_fortran = npy_entry(header, "fortran_order", ':', ',').starts_with("True");
    if (!is_fortran) std::ranges::reverse(sides);
    sides.resize(3, 1);
    auto image = std::make_unique<ArrayFile>(
        file, std::move(bytes), offset, Point{sides[0], sides[1], sides[2]},
        npy_type(file, npy_entry(header, "descr", '\'', '\'')));
    if (is_fortran) {
        image->warnings.push_back(
            file.string() +
            " is in Fortran's order, so its first index is taken as x. For [z, y, x], save "
            "numpy.ascontiguousarray of it");
    }
    return image;
}

}  // namespace lbm
