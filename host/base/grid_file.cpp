#include "host/base/grid_file.hpp"

namespace lbm {
namespace {

class UnsharedGridFile final : public GridFile {
  public:
    UnsharedGridFile(const Path& path, File::Mode mode, GridFileShape shape)
        : file_(path, mode), writes_(mode == File::writing), shape_(shape) {}

    void transfer(std::uint64_t array_start, const Box& part, char* values) override {
        const std::uint64_t at = array_start + shape_.whole.index(part.begin) * shape_.value_bytes;
        const std::span bytes(values, part.count() * shape_.value_bytes);
        writes_ ? file_.write(at, bytes) : file_.read(at, bytes);
    }
    void close() override {
        if (writes_) file_.sync();
    }

  private:
    File file_;
    bool writes_;
    GridFileShape shape_;
};

}  // namespace

std::unique_ptr<GridFile> open_unshared(const Path& path, File::Mode mode, GridFileShape shape) {
    return std::make_unique<UnsharedGridFile>(path, mode, shape);
}

}  // namespace lbm
