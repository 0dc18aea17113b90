#include "host/case/case.hpp"

namespace lbm {

Bodies Case::bodies() const {
    std::array<FaceType, first_body> types{};
    for (int face = 0; face < faces(); ++face)
        types[face] = has_on(face, FaceType::outlet) ? FaceType::outlet : surfaces[face].type;
    std::vector<const Shape*> shapes;
    for (const int body : body_indices()) shapes.push_back(surfaces[body].shape.get());
    return {grid, types, shapes, conductors()};
}

std::vector<int> Case::conductors() const {
    std::vector<int> found = body_indices();
    std::erase_if(found, [&](int body) { return !surfaces[body].conducts(); });
    return found;
}

std::vector<Medium> Case::media_in(Media media) const {
    std::vector<Medium> found{fluid_medium};
    for (const int body : conductors()) found.push_back(medium_for(body));
    std::erase_if(found, [&](Medium medium) { return !media.holds(medium); });
    return found;
}

const Surface& Case::felt_by(Medium medium, int surface) const {
    static const Surface insulated = [] {
        Surface wall;
        wall.type = FaceType::wall;
        return wall;
    }();
    return medium != fluid_medium && surfaces[surface].is_open() ? insulated : surfaces[surface];
}

std::vector<int> Case::parts_of(int face) const {
    std::vector<int> parts{face};
    for (int patch = first_patch; patch < std::ssize(surfaces); ++patch) {
        if (surfaces[patch].face == face) parts.push_back(patch);
    }
    return parts;
}

std::vector<int> Case::face_parts() const {
    std::vector<int> parts;
    for (int index = 0; index < std::ssize(surfaces); ++index) {
        if (index < faces() || index >= first_patch) parts.push_back(index);
    }
    return parts;
}

int Case::part_at(int face, const Point& p) const {
    for (int patch = first_patch; patch < std::ssize(surfaces); ++patch) {
        if (surfaces[patch].face != face) continue;
        Point on_face = p;
        on_face[face / 2] = grid.face_position(face);
        if (surfaces[patch].where.at(on_face) != 0) return patch;
    }
    return face;
}

bool Case::has_on(int face, FaceType type) const {
    return std::ranges::any_of(parts_of(face),
                               [&](int part) { return surfaces[part].type == type; });
}

bool Case::has_face(FaceType type) const {
    return std::ranges::any_of(face_parts(), [&](int part) { return surfaces[part].type == type; });
}

bool Case::needs_gradient() const {
    return std::ranges::any_of(measures, &Measure::sums_gradient) ||
           std::ranges::find_first_of(output.fields, gradient_fields) != output.fields.end();
}

Strings Case::field_names() const {
    Strings names;
    if (options.has_flow()) names = {"velocity", "pressure"};
    if (options.has_heat()) names.emplace_back("temperature");
    if (is_two_phase()) names.emplace_back("phase");
    if (is_two_phase() || options.compressible) names.emplace_back("density");
    if (has_bodies()) names.emplace_back("solid");
    return names;
}

int Case::stream_axis(int wall) const {
    int periodic_axis = -1;
    for (int face = 0; face < faces(); ++face) {
        const int axis = face / 2;
        const FaceType type = surfaces[face].type;
        if (axis == surfaces[wall].face / 2) continue;
        if (is_open(face)) return axis;
        const bool driven = !flow.body_force.component[axis].is_zero() || flow.gravity[axis] != 0 ||
                            !heat.velocity.component[axis].is_zero();
        if (type == FaceType::periodic && (periodic_axis < 0 || driven)) periodic_axis = axis;
    }
    return periodic_axis;
}

Spread viscosities(const Case& setup) {
    Spread range;
    if (setup.is_two_phase()) {
        range.add(setup.phases.liquid.viscosity);
        range.add(setup.phases.gas.viscosity);
    } else if (setup.options.has_flow()) {
        range.add(setup.material.viscosity);
    }
    return range;
}

bool Case::anchors(int field) const {
    if (field == pressure) return has_face(FaceType::outlet);
    if (field <= uz)
        return !grid.periodic[field] || has_bodies() || has_face(FaceType::wall) ||
               has_face(FaceType::inlet);
    const auto holds_heat = [](const Surface& s) { return s.thermal != Thermal::flux; };
    return field != temperature || heat.loss_coefficient > 0 ||
           std::ranges::any_of(surfaces, holds_heat);
}

}  // namespace lbm
