// The formats of voxel images. Every failure is an `InputError` that names the file.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "host/base/stored_number.hpp"
#include "host/base/text.hpp"

namespace lbm {

class VoxelFile {
  public:
    using RowTaker = std::function<void(std::span<const double>)>;

    virtual ~VoxelFile() = default;

    /// Hands over the rows along x of these slices, one after another. It is called once.
    virtual void read(Range slices, const RowTaker& take) = 0;

    Index3 shape{1, 1, 1};
    Strings warnings;

  protected:
    /// Refuses an image that is empty or beyond the limits.
    void set_shape(const Path& file, const Point& counts);
};

std::unique_ptr<VoxelFile> open_npy(const Path& file);
std::unique_ptr<VoxelFile> open_raw(const Path& file, const Point& shape, StoredNumber type);
/// One file of many pages, or a folder with a file for each slice.
std::unique_ptr<VoxelFile> open_tiff(const Path& file);
/// `array` may be empty if the file has only one.
std::unique_ptr<VoxelFile> open_vti(const Path& file, const std::string& array);

}  // namespace lbm
