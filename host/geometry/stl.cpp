// VTK reads the triangles. It accepts short and garbled files without a word, so they are checked.
#include <vtkCellArray.h>
#include <vtkNew.h>
#include <vtkPolyData.h>
#include <vtkSTLReader.h>

#include <fstream>

#include "host/base/errors.hpp"
#include "host/geometry/mesh.hpp"

namespace lbm {
namespace {

[[noreturn]] void refuse(const Path& file, const std::string& why) {
    throw InputError(file.string() + " " + why);
}

void check_length(const Path& file) {
    std::ifstream stream(file, std::ios::binary);
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(file, error);
    if (!stream || error)
        refuse(file, "cannot be read. Check the path, which starts from the case file's folder");
    std::string head(std::min<std::uintmax_t>(size, 512), '\0');
    stream.read(head.data(), std::ssize(head));
    if (head.find('\0') == std::string::npos &&
        lower_case(head).find("solid") != std::string::npos) {
        std::string tail = head;
        stream.seekg(-std::ssize(tail), std::ios::end).read(tail.data(), std::ssize(tail));
        if (lower_case(tail).find("endsolid") != std::string::npos) return;
        refuse(file, "is cut short: it lacks its \"endsolid\". Export it again");
    }
    if (size < 84)
        refuse(file, "is too short to be an STL file and has no triangles. Export it again");
    std::uint32_t count = 0;
    std::copy_n(&head[80], sizeof count, reinterpret_cast<char*>(&count));
    if (size < 84 + 50 * std::uintmax_t{count}) {
        refuse(file,
               fmt::format(
                   "is cut short or is no STL file: it promises {} triangles and has room for {}. "
                   "Export it again",
                   count, (size - 84) / 50));
    }
}

void check_closed(const Path& file, const std::vector<Point>& vertices,
                  const std::vector<Triangle>& triangles) {
    std::vector<std::uint64_t> edges;
    edges.reserve(3 * triangles.size());
    for (const Triangle& triangle : triangles) {
        for (int k = 0; k < 3; ++k) {
            const auto [low, high] = std::minmax(triangle[k], triangle[(k + 1) % 3]);
            edges.push_back(std::uint64_t{low} << 32U | high);
        }
    }
    std::ranges::sort(edges);
    for (std::size_t k = 0; k < edges.size(); k += 2) {
        if (k + 1 < edges.size() && edges[k] == edges[k + 1]) continue;
        refuse(file,
               fmt::format(
                   "is not closed, so it has no inside: an edge at {} has a triangle on one side "
                   "only. Fill its holes in a mesh repair tool",
                   point_text(vertices[edges[k] >> 32U], 3)));
    }
}

}  // namespace

std::shared_ptr<const Shape> read_stl(const Path& file, double scale, const Point& shift) {
    check_length(file);
    vtkObject::GlobalWarningDisplayOff();
    const vtkNew<vtkSTLReader> reader;
    reader->SetFileName(file.c_str());
    reader->MergingOff();  // its locator is slow on surfaces, and sorting does the same
    reader->Update();
    vtkPolyData* surface = reader->GetOutput();

    std::vector<std::pair<Point, std::uint32_t>> corners(3 * surface->GetNumberOfPolys());
    for (std::uint32_t k = 0; k < corners.size(); ++k) {
        surface->GetPoint(k, corners[k].first.data());
        corners[k].second = k;
        if (!std::isfinite(norm(corners[k].first)))
            refuse(file, "has a vertex that is not finite. Export it again");
    }
    std::ranges::sort(corners);
    std::vector<Point> vertices;
    std::vector<Triangle> triangles(corners.size() / 3);
    for (std::size_t k = 0; k < corners.size(); ++k) {
        const auto& [position, corner] = corners[k];
        if (k == 0 || position != corners[k - 1].first)
            vertices.push_back(scale * position + shift);
        triangles[corner / 3][corner % 3] = static_cast<std::uint32_t>(vertices.size() - 1);
    }
    std::erase_if(triangles,
                  [](const Triangle& t) { return t[0] == t[1] || t[1] == t[2] || t[2] == t[0]; });
    if (triangles.empty()) refuse(file, "has no triangles. Export the body as ASCII or binary STL");
    check_closed(file, vertices, triangles);
    return std::make_shared<Mesh>(std::move(vertices), std::move(triangles));
}

}  // namespace lbm
