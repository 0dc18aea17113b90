#include <mpi.h>

#include "host/base/errors.hpp"
#include "host/base/grid_file.hpp"
#include "host/base/ranks.hpp"

namespace lbm {
namespace {

/// It is not closed after a failure, as closing waits for ranks that may never come.
class SharedGridFile final : public GridFile {
  public:
    SharedGridFile(const Path& path, File::Mode mode, GridFileShape shape)
        : path_(path),
          folder_(std::filesystem::absolute(path).parent_path(), File::reading),
          writes_(mode == File::writing),
          shape_(shape),
          value_(shape.value_bytes == 4 ? MPI_FLOAT : MPI_DOUBLE) {
        // MPI takes what precedes a colon for a kind of file system, and overruns on a long name.
        const bool plain =
            path.string().find(':') == std::string::npos && path.string().size() < 200;
        const Path name = plain ? path : folder_.alias() / path.filename();
        check(MPI_File_open(MPI_COMM_WORLD, name.c_str(), writes_ ? MPI_MODE_RDWR : MPI_MODE_RDONLY,
                            MPI_INFO_NULL, &file_));
    }

    void transfer(std::uint64_t array_start, const Box& part, char* values) override {
        const int count = static_cast<int>(part.count());
        MPI_Datatype cells = cells_of(count > 0 ? part.size() : Index3{1, 1, 1});
        const std::int64_t first = count > 0 ? shape_.whole.index(part.begin) : 0;
        check(MPI_File_set_view(file_,
                                static_cast<MPI_Offset>(array_start) + first * shape_.value_bytes,
                                value_, cells, "native", MPI_INFO_NULL));
        MPI_Status status{};
        check(writes_ ? MPI_File_write_all(file_, values, count, value_, &status)
                      : MPI_File_read_all(file_, values, count, value_, &status));
        MPI_Type_free(&cells);
    }

    void close() override {
        if (writes_) check(MPI_File_sync(file_));
        check(MPI_File_close(&file_));
    }

  private:
    MPI_Datatype cells_of(const Index3& size) const {
        const MPI_Aint row_bytes = shape_.whole.size()[0] * shape_.value_bytes;
        MPI_Datatype plane = MPI_DATATYPE_NULL;
        MPI_Datatype box = MPI_DATATYPE_NULL;
        MPI_Type_create_hvector(static_cast<int>(size[1]), static_cast<int>(size[0]), row_bytes,
                                value_, &plane);
        MPI_Type_create_hvector(static_cast<int>(size[2]), 1, row_bytes * shape_.whole.size()[1],
                                plane, &box);
        MPI_Type_commit(&box);
        MPI_Type_free(&plane);
        return box;
    }

    void check(int code) const {
        if (code == MPI_SUCCESS) return;
        std::array<char, MPI_MAX_ERROR_STRING> text{};
        int length = 0;
        MPI_Error_string(code, text.data(), &length);
        throw MachineError(fmt::format(
            "{}: cannot be {}: {}. The folder needs room, and all ranks must share it",
            replaced(path_.string(), ".partial", ""), writes_ ? "written" : "read", text.data()));
    }

    Path path_;
    File folder_;
    bool writes_;
    GridFileShape shape_;
    MPI_Datatype value_;
    MPI_File file_ = MPI_FILE_NULL;
};

}  // namespace

std::unique_ptr<GridFile> open_grid_file(const Path& path, File::Mode mode, GridFileShape shape) {
    if (ranks::count() == 1) return open_unshared(path, mode, shape);
    return std::make_unique<SharedGridFile>(path, mode, shape);
}

}  // namespace lbm
