// Surfaces and images as other programs would write them.
#pragma once

#include "tests/support/harness.hpp"

namespace lbm::test {

using Facets = std::vector<std::array<Point, 3>>;

/// Its normals point outwards.
Facets box_facets(const Point& low, const Point& high);
/// Open at both ends, with a circle's area.
Facets tube_facets(const Point& from, int axis, double length, double radius);
Facets together(Facets a, const Facets& b);

std::string binary_stl(const Facets& facets);
std::string ascii_stl(const Facets& facets);
std::string obj_of(const Facets& facets);
std::string ply_of(const Facets& facets, bool binary);

/// One byte a voxel, x fastest.
struct Image {
    Image(const Index3& shape, const std::function<int(const Index3&)>& value);

    std::string npy() const;
    std::string tiff() const;
    std::string vti() const;

    Index3 shape;
    std::string bytes;
};

/// The measurements of a case that the program runs in a sandbox, with exit code 0.
std::map<std::string, double> results_of(const Sandbox& sandbox, const std::string& text,
                                         const Strings& settings = {});
/// What `check` says of one.
Reply check_of(const Sandbox& sandbox, const std::string& text, const Strings& settings = {});

/// Flow and heat in 3D with every kind of part. It writes its files, and returns the case.
std::string case_of_all_parts(const Sandbox& sandbox);

}  // namespace lbm::test
