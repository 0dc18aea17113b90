// Stacks of TIFF images, through libtiff.
#include <tiffio.h>

#include <cstring>

#include "host/base/unpacker.hpp"
#include "host/geometry/voxel_file.hpp"

namespace lbm {
namespace {

constexpr std::int64_t tiff_block_limit = 1 << 30;  ///< bytes of one strip or tile

/// libtiff stops at a broken page and goes on as if the file ended there, so its errors are
/// counted.
int& tiff_errors() {
    static int count = 0;
    return count;
}

class TiffPages {
  public:
    explicit TiffPages(const Path& file) : file_(file), tiff_(nullptr, TIFFClose) {
        if (Unpacker(file).is_packed())
            refuse_file(file, "is packed twice. Unpack it: TIFF has a compression of its own");
        TIFFSetWarningHandler(nullptr);
        TIFFSetErrorHandler([](const char*, const char*, va_list) { ++tiff_errors(); });
        tiff_.reset(TIFFOpen(file.c_str(), "rm"));
        require(tiff_ != nullptr);
    }

    std::int64_t count() const {
        tiff_errors() = 0;
        const std::int64_t pages = TIFFNumberOfDirectories(tiff_.get());
        require(tiff_errors() == 0);
        // ImageJ lists only the first page of a stack above 4 GB.
        const char* note = nullptr;
        TIFFGetField(tiff_.get(), TIFFTAG_IMAGEDESCRIPTION, &note);
        const char* stated = note != nullptr ? std::strstr(note, "images=") : nullptr;
        if (pages == 1 && stated != nullptr && std::strtod(stated + 7, nullptr) > 1)
            refuse_file(file_, "lists only the first of its slices. Save the stack as raw data");
        return pages;
    }
    std::array<std::int64_t, 2> size() const {
        return {field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                field<std::uint32_t>(TIFFTAG_IMAGELENGTH)};
    }
    void turn() const { require(TIFFReadDirectory(tiff_.get()) == 1); }

    void read(const Index3& shape, const VoxelFile::RowTaker& take) const {
        if (size() != std::array{shape[0], shape[1]})
            refuse_file(file_, "has a slice of another size than the first. Give all one size");
        const int bits = field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
        const int format = field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
        const StoredNumber type{format == SAMPLEFORMAT_IEEEFP ? StoredNumber::real
                                : format == SAMPLEFORMAT_INT  ? StoredNumber::signed_whole
                                                              : StoredNumber::whole,
                                bits / 8};
        if (field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) != 1 ||
            (bits != 1 && (bits % 8 != 0 || !type.exists())))
            refuse_file(file_,
                        "is in colour, or has an odd depth. Save it in grey, with 8 or 16 bits");

        const bool tiled = TIFFIsTiled(tiff_.get()) != 0;
        const std::int64_t width = tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : shape[0];
        const std::int64_t height = std::min<std::int64_t>(
            field<std::uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP), shape[1]);
        require(width > 0 && height > 0);
        const std::int64_t row_bytes = (width * bits + 7) / 8;
        const std::int64_t across = (shape[0] + width - 1) / width;
        if (across * row_bytes > tiff_block_limit / height)
            refuse_file(file_,
                        "has strips or tiles beyond the limit of 1 GiB. Save it with smaller ones");
        std::vector<char> band(across * height * row_bytes);
        std::vector<double> row(shape[0]);
        for (std::int64_t top = 0, block = 0; top < shape[1]; top += height) {
            const std::int64_t rows = std::min(height, shape[1] - top);
            for (std::int64_t k = 0; k < across; ++k) {
                const auto decode = tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
                require(decode(tiff_.get(), static_cast<std::uint32_t>(block++),
                               &band[k * height * row_bytes],
                               rows * row_bytes) == rows * row_bytes);
            }
            for (std::int64_t y = 0; y < rows; ++y) {
                for (std::int64_t x = 0, k = 0; x < shape[0]; ++k) {
                    const char* stored = &band[(k * height + y) * row_bytes];
                    for (std::int64_t i = 0; i < width && x < shape[0]; ++i, ++x)
                        row[x] = bits == 1 ? stored[i / 8] >> (7 - i % 8) & 1
                                           : type.at(stored + i * type.bytes);
                }
                take(row);
            }
        }
    }

  private:
    template <class Value>
    Value field(std::uint32_t tag) const {
        Value value = 0;
        TIFFGetFieldDefaulted(tiff_.get(), tag, &value);
        return value;
    }
    void require(bool sound) const {
        if (!sound) refuse_file(file_, "is cut short, damaged or no TIFF file. Export it again");
    }

    Path file_;
    std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_;
};

/// In the order of the numbers in their names, so that 9 comes before 10.
std::vector<Path> slices_in(const Path& folder) {
    std::vector<Path> files;
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
        if (ending_of(entry.path()).starts_with(".tif") &&
            !entry.path().filename().string().starts_with('.'))
            files.push_back(entry.path());
    }
    if (files.empty()) refuse_file(folder, "is a folder without .tif files. Name the image's file");
    std::ranges::sort(files, {},
                      [](const Path& file) { return std::pair(file.string().size(), file); });
    const auto pattern_of = [](const Path& file) {
        std::string name = file.filename().string();
        std::erase_if(name, [](char sign) { return sign >= '0' && sign <= '9'; });
        return name;
    };
    for (const Path& file : files) {
        if (pattern_of(file) != pattern_of(files[0])) {
            refuse_file(file,
                        fmt::format("differs from {} in more than its number, so the order of the "
                                    "slices is not known. Rename or move it",
                                    files[0].filename().string()));
        }
    }
    return files;
}

class TiffStack final : public VoxelFile {
  public:
    explicit TiffStack(const Path& file)
        : files_(std::filesystem::is_directory(file) ? slices_in(file) : std::vector{file}) {
        const TiffPages first(files_[0]);
        const std::int64_t slices = files_.size() > 1 ? std::ssize(files_) : first.count();
        set_shape(file, 1.0 * Index3{first.size()[0], first.size()[1], slices});
    }

    void read(Range slices, const RowTaker& take) override {
        for (std::int64_t z = slices.begin; z < slices.end && files_.size() > 1; ++z) {
            const TiffPages slice(files_[z]);
            if (slice.count() != 1)
                refuse_file(files_[z], "has several pages. Name it, and not its folder");
            slice.read(shape, take);
        }
        if (files_.size() > 1) return;
        const TiffPages pages(files_[0]);
        for (std::int64_t z = 0; z < slices.end; ++z) {
            if (z > 0) pages.turn();
            if (z >= slices.begin) pages.read(shape, take);
        }
    }

  private:
    std::vector<Path> files_;
};

}  // namespace

std::unique_ptr<VoxelFile> open_tiff(const Path& file) {
    return std::make_unique<TiffStack>(file);
}

}  // namespace lbm
