#include "host/geometry/mesh_file.hpp"

#include <cstring>
#include <utility>

#include "host/base/errors.hpp"
#include "host/base/unpacker.hpp"

namespace lbm {
namespace {

constexpr std::size_t stl_header_bytes = 84;
constexpr std::size_t stl_triangle_bytes = 50;

void end_stl_triangle(Polygons& polygons) {
    const auto count = static_cast<double>(polygons.count_vertices());
    polygons.add_polygon(std::array{count - 3, count - 2, count - 1});
}

void parse_binary_stl(std::string_view bytes, Polygons& polygons) {
    if (bytes.size() < stl_header_bytes) {
        refuse_file(polygons.file(),
                    "is too short to be an STL file and has no triangles. Export it again");
    }
    std::uint32_t count = 0;
    std::memcpy(&count, &bytes[stl_header_bytes - sizeof count], sizeof count);
    const std::size_t room = (bytes.size() - stl_header_bytes) / stl_triangle_bytes;
    if (room < count) {
        refuse_file(polygons.file(),
                    fmt::format("is cut short or is no STL file: it promises {} triangles and has "
                                "room for {}. Export it again, as STL, OBJ or PLY",
                                count, room));
    }
    polygons.require_room(count);
    for (std::size_t k = 0; k < count; ++k) {
        std::array<float, 12> values{};  // the normal, and then the corners
        std::memcpy(values.data(), &bytes[stl_header_bytes + k * stl_triangle_bytes],
                    sizeof values);
        for (const int first : {3, 6, 9})
            polygons.add_vertex({values[first], values[first + 1], values[first + 2]});
        end_stl_triangle(polygons);
    }
}

Point point_from(Words& words) {
    Point p{};
    for (double& x : p) x = words.number(words.next());
    return p;
}

/// In single precision, so that both forms of a file give one shape.
void parse_text_stl(std::string_view text, Polygons& polygons) {
    const std::string tail(text.substr(text.size() - std::min<std::size_t>(text.size(), 512)));
    if (lower_case(tail).find("endsolid") == std::string::npos)
        refuse_file(polygons.file(), "is cut short: it lacks its \"endsolid\". Export it again");
    int corners = 0;
    for (Words words(polygons.file(), text); words.next_line();) {
        for (std::string word; !(word = lower_case(std::string(words.next()))).empty();) {
            if (word.ends_with("solid")) {
                if (corners != 0) words.refuse("ends within a triangle");
                break;
            }
            if (word == "vertex") {
                Point p = point_from(words);
                for (double& x : p) x = std::fabs(x) < 3e38 ? static_cast<float>(x) : infinity;
                polygons.add_vertex(p);
                ++corners;
            } else if (word == "endloop") {
                if (std::exchange(corners, 0) != 3)
                    words.refuse("ends a facet that is no triangle");
                end_stl_triangle(polygons);
            }
        }
    }
}

void parse_obj(std::string_view bytes, Polygons& polygons) {
    const std::string text = replaced(replaced(bytes, "\\\r\n", " "), "\\\n", " ");
    std::vector<double> corners;
    for (Words words(polygons.file(), text); words.next_line();) {
        const std::string_view kind = words.next();
        if (kind == "v") polygons.add_vertex(point_from(words));
        if (kind != "f") continue;
        corners.clear();
        for (auto word = words.next(); !word.empty() && word[0] != '#'; word = words.next()) {
            const double index = words.number(word.substr(0, word.find('/')));
            corners.push_back(index +
                              (index < 0 ? static_cast<double>(polygons.count_vertices()) : -1));
        }
        if (corners.size() < 3) words.refuse("has a face with fewer than three corners");
        polygons.add_polygon(corners);
    }
}

}  // namespace

bool Words::next_line() {
    if (rest_.empty()) return false;
    const auto ends_line = [](char byte) { return byte == '\n' || byte == '\r'; };
    line_ = {rest_.begin(), std::ranges::find_if(rest_, ends_line)};
    rest_.remove_prefix(line_.size());
    rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<std::size_t>(rest_.size(), 1));
    ++line_number_;
    return true;
}

std::string_view Words::next() {
    const auto is_blank = [](char byte) { return byte == ' ' || byte == '\t'; };
    const auto* const begin = std::ranges::find_if_not(line_, is_blank);
    const auto* const end = std::find_if(begin, line_.end(), is_blank);
    line_ = {end, line_.end()};
    return {begin, end};
}

double Words::number(std::string_view word) const {
    const std::optional<double> value = parse_number(word);
    if (!value)
        refuse(word.empty() ? "lacks a number" : "has a word where a finite number belongs");
    return *value;
}

void Words::refuse(const std::string& why) const {
    throw InputError(
        fmt::format("{}:{}: {}. Export the file again", file_.string(), line_number_, why));
}

void Polygons::require_room(double triangles) const {
    if (triangles <= triangle_limit) return;
    refuse_file(file_, fmt::format("has more than the limit of {} triangles. Export it with a "
                                   "coarser tolerance: a few for each cell are enough",
                                   triangle_limit));
}

void Polygons::add_vertex(const Point& p) {
    if (!(norm(p) < 1e39)) refuse_file(file_, "has a vertex that is not finite. Export it again");
    require_room(static_cast<double>(found_.vertices.size()) / 3);
    found_.vertices.push_back(p);
}

void Polygons::add_polygon(std::span<const double> corners) {
    const auto index = [&](std::size_t k) {
        const bool fits =
            corners[k] >= 0 && corners[k] < 4e9 && corners[k] == std::floor(corners[k]);
        return fits ? static_cast<std::uint32_t>(corners[k]) : ~0U;
    };
    for (std::size_t k = 2; k < corners.size(); ++k)
        found_.faces.push_back({index(0), index(k - 1), index(k)});
    require_room(static_cast<double>(found_.faces.size()));
}

Triangles Polygons::merged() && {
    std::vector<std::pair<Point, std::uint32_t>> sorted;
    sorted.reserve(found_.vertices.size());
    for (const Point& p : found_.vertices) sorted.emplace_back(p, sorted.size());
    std::ranges::sort(sorted);
    found_.vertices = {};
    std::vector<std::uint32_t> places(sorted.size());
    for (const auto& [p, index] : sorted) {
        if (found_.vertices.empty() || p != found_.vertices.back()) found_.vertices.push_back(p);
        places[index] = static_cast<std::uint32_t>(found_.vertices.size() - 1);
    }
    for (Triangle& triangle : found_.faces) {
        for (std::uint32_t& corner : triangle) {
            if (corner >= places.size())
                refuse_file(file_,
                            "has a face with a vertex that it does not list. Export it again");
            corner = places[corner];
        }
    }
    found_.drop_collapsed();
    if (found_.faces.empty())
        refuse_file(file_, "has no triangles. Export the body's surface as STL, OBJ or PLY");
    return std::move(found_);
}

Triangles read_triangles(const Path& file) {
    Polygons polygons(file);
    {
        const std::string bytes = Unpacker(file).rest(mesh_byte_limit);
        const std::string head = lower_case(bytes.substr(0, 512));
        const std::string_view text =
            std::string_view(bytes).substr(head.starts_with("\xEF\xBB\xBF") ? 3 : 0);
        if (ending_of(file) == ".ply") {
            parse_ply(text, polygons);
        } else if (ending_of(file) == ".obj") {
            parse_obj(text, polygons);
        } else if (head.find('\0') == std::string::npos &&
                   head.find("solid") != std::string::npos) {
            parse_text_stl(text, polygons);
        } else {
            parse_binary_stl(bytes, polygons);
        }
    }
    return std::move(polygons).merged();
}

}  // namespace lbm
