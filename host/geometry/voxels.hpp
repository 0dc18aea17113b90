// A voxel image as a body.
#pragma once

#include "host/geometry/shape.hpp"
#include "host/geometry/voxel_file.hpp"

namespace lbm {

/// Which voxels are solid, at one bit each.
class VoxelImage {
  public:
    /// Each rank reads a share of the slices, and they pass the bits round. `solid` is a formula of
    /// the voxel's value. Collective.
    VoxelImage(const Path& name, VoxelFile& file, const Formula& solid);

    bool is_solid(const Index3& voxel) const {
        const std::int64_t word = (voxel[2] * shape[1] + voxel[1]) * row_words_ + voxel[0] / 64;
        return (bits_[word] >> (voxel[0] % 64) & 1) != 0;
    }

    bool has_solid() const {
        return std::ranges::any_of(bits_, [](std::int64_t word) { return word != 0; });
    }

    Index3 shape;
    Strings warnings;
    bool is_grey = false;  ///< whether it has several values above zero
    std::uint64_t digest = 0;

  private:
    void read_share(const Path& name, VoxelFile& file, const Formula& solid, Range slices);

    std::int64_t row_words_;
    std::vector<std::int64_t> bits_;
};

struct VoxelPlace {
    double size = 0;  ///< m, of a voxel's edge
    Point corner{};   ///< m, the low one before the rotation
    Rotation rotation;
    bool is_vessel = false;

    /// Whether each of the grid's cells lies within one voxel.
    bool is_subdivided_by(const Grid& grid) const;
};

/// The cells of the grid whose centres lie in solid voxels.
ShapePointer make_voxels(std::shared_ptr<const VoxelImage> image, const VoxelPlace& place,
                         const Grid& grid);

}  // namespace lbm
