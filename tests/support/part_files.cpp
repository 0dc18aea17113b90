#include "tests/support/part_files.hpp"

#include <numbers>

namespace lbm::test {
namespace {

template <class T>
void put(std::string& bytes, T value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void put_corners(std::string& bytes, const std::array<Point, 3>& facet) {
    for (const Point& p : facet) {
        for (const double x : p) put(bytes, static_cast<float>(x));
    }
}

std::string corner_lines(const std::array<Point, 3>& facet, const char* start) {
    std::string text;
    for (const Point& p : facet) text += fmt::format("{}{} {} {}\n", start, p[0], p[1], p[2]);
    return text;
}

Reply reply_to(const Sandbox& sandbox, std::string command, const std::string& text,
               const Strings& settings) {
    sandbox.write("case.json", text);
    for (const std::string& setting : settings) command += " --set '" + setting + "'";
    return sandbox.run(command);
}

}  // namespace

Facets box_facets(const Point& low, const Point& high) {
    Facets facets;
    for (int face = 0; face < 6; ++face) {
        const auto corner = [&](bool first, bool second) {
            if (face % 2 == 0) std::swap(first, second);
            Point p{};
            const std::array is_high{face % 2 == 1, first, second};
            for (int k = 0; k < 3; ++k)
                p[(face / 2 + k) % 3] = (is_high[k] ? high : low)[(face / 2 + k) % 3];
            return p;
        };
        facets.push_back({corner(false, false), corner(true, false), corner(true, true)});
        facets.push_back({corner(false, false), corner(true, true), corner(false, true)});
    }
    return facets;
}

Facets tube_facets(const Point& from, int axis, double length, double radius) {
    constexpr int sides = 256;
    const double step = 2 * std::numbers::pi / sides;
    const double reach = radius * std::sqrt(step / std::sin(step));
    const auto at = [&](double along, int k) {
        const double angle = step * (k % sides);
        return from + along * unit_step(axis) +
               reach * std::cos(angle) * unit_step((axis + 1) % 3) +
               reach * std::sin(angle) * unit_step((axis + 2) % 3);
    };
    Facets facets;
    for (int k = 0; k < sides; ++k) {
        facets.push_back({at(0, k), at(0, k + 1), at(length, k + 1)});
        facets.push_back({at(0, k), at(length, k + 1), at(length, k)});
    }
    return facets;
}

Facets together(Facets a, const Facets& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

std::string binary_stl(const Facets& facets) {
    std::string bytes = "solid, as some programs start a binary file too";
    bytes.resize(80);
    put(bytes, static_cast<std::uint32_t>(facets.size()));
    for (const auto& facet : facets) {
        bytes.append(12, '\0');
        put_corners(bytes, facet);
        bytes.append(2, '\0');
    }
    return bytes;
}

std::string ascii_stl(const Facets& facets) {
    std::string text = "solid part\n";
    for (const auto& facet : facets)
        text += "facet normal 0 0 0\nouter loop\n" + corner_lines(facet, "vertex ") +
                "endloop\nendfacet\n";
    return text + "endsolid part\n";
}

std::string obj_of(const Facets& facets) {
    std::string text = "# a part\no part\nvn 0 0 1\n";
    for (const auto& facet : facets) text += corner_lines(facet, "v ") + "f -3//1 -2//1 -1//1\n";
    return text;
}

std::string ply_of(const Facets& facets, bool binary) {
    std::string bytes = fmt::format(
        "ply\nformat {} 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float "
        "z\n"
        "element face {}\nproperty list uchar int vertex_indices\nend_header\n",
        binary ? "binary_little_endian" : "ascii", 3 * facets.size(), facets.size());
    for (const auto& facet : facets) {
        if (binary) put_corners(bytes, facet);
        if (!binary) bytes += corner_lines(facet, "");
    }
    for (int k = 0; k < 3 * std::ssize(facets); k += 3) {
        bytes += binary ? "\3" : fmt::format("3 {} {} {}\n", k, k + 1, k + 2);
        if (binary) put(bytes, std::array{k, k + 1, k + 2});
    }
    return bytes;
}

Image::Image(const Index3& shape, const std::function<int(const Index3&)>& value) : shape(shape) {
    Box{{}, shape}.for_each([&](const Index3& voxel) { bytes += static_cast<char>(value(voxel)); });
}

std::string Image::npy() const {
    const std::string facts =
        fmt::format("{{'descr': '|u1', 'fortran_order': False, 'shape': ({}, {}, {}), }}", shape[2],
                    shape[1], shape[0]);
    std::string file = "\x93NUMPY\1";
    file += '\0';
    put(file, std::uint16_t{118});
    return file + fmt::format("{:117}\n", facts) + bytes;
}

std::string Image::tiff() const {
    const auto slice = static_cast<std::uint32_t>(shape[0] * shape[1]);
    std::string file = "II*";
    file += '\0';
    put(file, static_cast<std::uint32_t>(8 + bytes.size()));
    file += bytes;
    for (std::uint32_t z = 0; z < shape[2]; ++z) {
        const std::vector<std::pair<int, std::int64_t>> tags{
            {256, shape[0]}, {257, shape[1]},      {258, 8},        {259, 1},
            {262, 1},        {273, 8 + z * slice}, {278, shape[1]}, {279, slice}};
        put(file, static_cast<std::uint16_t>(tags.size()));
        for (const auto& [tag, value] : tags) {
            put(file, std::array<std::uint16_t, 2>{static_cast<std::uint16_t>(tag), 4});
            put(file, std::array<std::uint32_t, 2>{1, static_cast<std::uint32_t>(value)});
        }
        put(file, static_cast<std::uint32_t>(z + 1 < shape[2] ? file.size() + 4 : 0));
    }
    return file;
}

std::string Image::vti() const {
    std::string values;
    for (const char value : bytes)
        values += fmt::format("{} ", static_cast<int>(static_cast<unsigned char>(value)));
    return fmt::format(
        R"(<VTKFile type="ImageData" version="0.1"><ImageData WholeExtent="0 {0} 0 {1} 0 {2}" Origin="0 0 0" Spacing="1 1 1">)"
        R"(<Piece Extent="0 {0} 0 {1} 0 {2}"><CellData><DataArray type="UInt8" Name="grey" format="ascii">{3})"
        "</DataArray></CellData></Piece></ImageData></VTKFile>\n",
        shape[0], shape[1], shape[2], values);
}

std::map<std::string, double> results_of(const Sandbox& sandbox, const std::string& text,
                                         const Strings& settings) {
    const Reply reply = reply_to(sandbox, "case.json --overwrite --device cpu", text, settings);
    REQUIRE_MESSAGE(reply.code == 0, reply.out, reply.errors);
    return sandbox.json("case.out/summary.json")["measurements"];
}

Reply check_of(const Sandbox& sandbox, const std::string& text, const Strings& settings) {
    return reply_to(sandbox, "check case.json", text, settings);
}

std::string case_of_all_parts(const Sandbox& sandbox) {
    sandbox.write("pump.csv", "t (ms),Q (uL/s)\n0,0.2\n40,1.5\n90,0.4\n200,0.2\n");
    sandbox.write("heater.csv", "x (mm),q (kW/m^3)\n0,10\n0.7,300\n1.6,50\n");
    sandbox.write("beads.csv", "x,y,z,d\n0.5,0.31,0.4,0.36\n0.7,0.9,0.52,0.4\n");
    sandbox.write("rock.npy", Image({3, 4, 5}, [](const Index3& at) {
                                  return at[0] + at[1] < 5 ? 1 : 0;
                              }).npy());
    return R"json({
  "tables": {"pump": {"file": "pump.csv", "periodic": true, "interpolation": "cubic"}, "heater": {"file": "heater.csv"}},
  "domain": {"size": ["1.6 mm", "1.2 mm", "0.8 mm"]}, "grid": {"dx": "0.1 mm", "dt": "0.5 ms"},
  "material": {"name": "water", "at": 300}, "flow": {},
  "heat": {"initial_temperature": 300, "source": "heater(x)*pump(t)*1e9"},
  "bodies": {"beads": {"spheres": {"file": "beads.csv", "unit": "mm"}, "temperature": 305},
             "rock": {"voxels": {"file": "rock.npy", "size": "0.1 mm", "translate": ["1.1 mm", 0, 0]}},
             "pin": {"cylinder": {"from": [12e-4, 9e-4, -1e-3], "to": [12e-4, 9e-4, 2e-3], "radius": 17e-5},
                     "rotate": {"axis": "y", "angle": "8 deg", "about": [12e-4, 0, 0]}}},
  "boundaries": {
    "x_min": {"type": "wall", "patches": {"jet": {"where": "hypot(y - 62e-5, z - 41e-5) < 27e-5", "type": "inlet",
              "flow_rate": "pump(t)", "profile": "developed", "temperature": 310}}},
    "x_max": {"type": "wall", "heat_flux": 500, "patches": {"drain": {"where": "y > 47e-5 && z < 61e-5", "type": "outlet"}}},
    "y_min": "wall", "z_min": "symmetry", "z_max": "wall",
    "y_max": {"type": "wall", "patches": {"chip": {"where": "x + z < 93e-5", "type": "wall", "temperature": 320}}}},
  "stop": {"steps": 130},
  "measure": {"in": {"flow_rate": "jet"}, "out": {"flow_rate": "drain"}, "chip_heat": {"heat_flow": "chip"},
              "chip_drag": {"force": "chip", "axis": "x"}, "T_out": {"mean": "T", "over": "drain"},
              "hottest": {"max": "T", "over": "x_max"}}
})json";
}

}  // namespace lbm::test
