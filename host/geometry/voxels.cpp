#include "host/geometry/voxels.hpp"

#include "host/base/checksum.hpp"
#include "host/base/errors.hpp"
#include "host/base/ranks.hpp"
#include "host/base/unpacker.hpp"

namespace lbm {
namespace {

class Voxels final : public Shape {
  public:
    Voxels(std::shared_ptr<const VoxelImage> image, const VoxelPlace& place, const Grid& grid)
        : image_(std::move(image)), place_(place), undo_(place.rotation.inverse()), grid_(grid) {
        kind = stepped;
        Bounds extent =
            Bounds{place.corner, place.corner + place.size * image_->shape}.rotated(place.rotation);
        for (int axis = 0; axis < grid.dimensions; ++axis) {
            for (double* end : {&extent.low[axis], &extent.high[axis]})
                *end =
                    grid.origin[axis] + grid.dx * std::round((*end - grid.origin[axis]) / grid.dx);
        }
        if (place.is_vessel) {
            hollow = extent;
        } else {
            bounds = extent;
        }
    }

    double level(const Point& p) const override { return is_solid(p) ? -1 : 1; }

    /// Zero on an edge that juts out, where a link's own direction serves.
    Point normal(const Point& p) const override {
        Point sum{};
        for (int axis = 0; axis < grid_.dimensions; ++axis) {
            const Point step = 1e-3 * grid_.dx * unit_step(axis);
            sum[axis] = level(p + step) - level(p - step);
        }
        return sum;
    }

  private:
    bool is_solid(Point p) const {
        for (int axis = 0; axis < grid_.dimensions; ++axis) {
            const double cell = std::floor((p[axis] - grid_.origin[axis]) * per_cell_);
            p[axis] = grid_.origin[axis] + grid_.dx * (cell + 0.5);
        }
        p = undo_(p);
        Index3 voxel{};
        for (int axis = 0; axis < 3; ++axis) {
            // On a coarser grid a centre may lie between two voxels, and rounding must not choose.
            const double position = (p[axis] - place_.corner[axis]) * per_voxel_ + 1e-6;
            if (!(position >= 0 && position < static_cast<double>(image_->shape[axis])))
                return place_.is_vessel;
            voxel[axis] = static_cast<std::int64_t>(position);
        }
        return image_->is_solid(voxel) != place_.is_vessel;
    }

    std::shared_ptr<const VoxelImage> image_;
    VoxelPlace place_;
    Rotation undo_;
    Grid grid_;
    double per_cell_ = 1 / grid_.dx;
    double per_voxel_ = 1 / place_.size;
};

}  // namespace

VoxelImage::VoxelImage(const Path& name, VoxelFile& file, const Formula& solid)
    : shape(file.shape), warnings(file.warnings), row_words_((shape[0] + 63) / 64) {
    const Range own{shape[2] * ranks::rank() / ranks::count(),
                    shape[2] * (ranks::rank() + 1) / ranks::count()};
    ranks::Bytes fault;
    try {
        if (!own.empty()) read_share(name, file, solid, own);
    } catch (const InputError& error) {
        const std::string_view text = error.what();
        fault.assign(text.begin(), text.end());
    }
    for (const ranks::Bytes& found : ranks::exchange(std::vector(ranks::count(), fault))) {
        if (!found.empty()) throw InputError({found.begin(), found.end()});
    }
    const std::int64_t slice_words = row_words_ * shape[1];
    bits_.insert(bits_.begin(), own.begin * slice_words, 0);
    bits_.resize(shape[2] * slice_words);
    constexpr std::size_t message_words = 1 << 24;
    for (std::size_t first = 0; first < bits_.size(); first += message_words)
        ranks::sum(std::span(bits_).subspan(first, std::min(message_words, bits_.size() - first)));
    is_grey = ranks::maximum(is_grey ? 1 : 0) > 0;
    for (const std::int64_t count : shape) digest = mixed(digest + count);
    for (const std::int64_t word : bits_) digest = mixed(digest + word);
}

void VoxelImage::read_share(const Path& name, VoxelFile& file, const Formula& solid, Range slices) {
    double last = undefined;
    std::uint64_t last_bit = 0;
    double positive = 0;
    file.read(slices, [&](std::span<const double> row) {
        const std::size_t first = bits_.size();
        bits_.resize(first + row_words_);
        for (std::size_t x = 0; x < row.size(); ++x) {
            if (row[x] != last) {
                last = row[x];
                const double verdict = solid({&last, 1});
                if (std::isnan(last) || std::isnan(verdict))
                    refuse_file(
                        name,
                        R"(has a voxel that is NaN, or for which "solid" is. Give it a value)");
                last_bit = verdict != 0 ? 1 : 0;
                is_grey |= last > 0 && positive > 0 && last != positive;
                if (last > 0) positive = last;
            }
            bits_[first + x / 64] |= static_cast<std::int64_t>(last_bit << (x % 64));
        }
    });
}

bool VoxelPlace::is_subdivided_by(const Grid& grid) const {
    const auto is_whole = [](double count) { return std::fabs(count - std::round(count)) < 1e-5; };
    bool fits = size > 0.5 * grid.dx && is_whole(size / grid.dx);
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        fits &= is_whole((rotation(corner)[axis] - grid.origin[axis]) / grid.dx) &&
                std::ranges::all_of(rotation.turned(1.0 * unit_step(axis)), is_whole);
    }
    return fits;
}

ShapePointer make_voxels(std::shared_ptr<const VoxelImage> image, const VoxelPlace& place,
                         const Grid& grid) {
    return std::make_shared<Voxels>(std::move(image), place, grid);
}

}  // namespace lbm
