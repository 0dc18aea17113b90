// Surfaces from STL, OBJ and PLY files. VTK's readers accept short and garbled ones without a word,
// and take no packed ones, so the parsers are our own.
#pragma once

#include "host/geometry/triangles.hpp"

namespace lbm {

inline constexpr std::size_t triangle_limit = 20'000'000;
inline constexpr std::uint64_t mesh_byte_limit = std::uint64_t{2} << 30U;

/// Equal vertices are merged, and in rising order. Throws `InputError` on a faulty file.
Triangles read_triangles(const Path& file);

/// What a parser fills: vertices, and polygons that may name later ones.
class Polygons {
  public:
    explicit Polygons(Path file) : file_(std::move(file)) {}

    const Path& file() const { return file_; }
    std::int64_t count_vertices() const { return std::ssize(found_.vertices); }
    void add_vertex(const Point& p);
    /// Its corners count from zero.
    void add_polygon(std::span<const double> corners);
    /// Refuses more triangles than the limit.
    void require_room(double triangles) const;
    Triangles merged() &&;

  private:
    Path file_;
    Triangles found_;
};

/// The words of a text, line by line.
class Words {
  public:
    Words(const Path& file, std::string_view text) : file_(file), rest_(text) {}

    /// False at the end of the text.
    bool next_line();
    /// Empty at the end of the line.
    std::string_view next();
    double number(std::string_view word) const;
    /// After this line.
    std::string_view rest() const { return rest_; }
    [[noreturn]] void refuse(const std::string& why) const;

  private:
    const Path& file_;
    std::string_view rest_;
    std::string_view line_;
    std::int64_t line_number_ = 0;
};

void parse_ply(std::string_view bytes, Polygons& polygons);

}  // namespace lbm
