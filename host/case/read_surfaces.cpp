#include "host/base/errors.hpp"
#include "host/case/readers.hpp"

namespace lbm {
namespace {

const Strings face_types{"wall", "inlet", "outlet", "symmetry", "periodic"};

std::string type_name(const Surface& surface) {
    return face_types[static_cast<int>(surface.type)];
}

void read_motion(Section& section, const Case& setup, Surface& surface) {
    const Node velocity = section["velocity"];
    if (!setup.options.has_flow()) {
        velocity.forbid(R"(needs "flow". Add that, or prescribe heat.velocity instead)");
    } else if (!surface.sets_velocity()) {
        velocity.forbid(fmt::format("does not apply to type \"{}\". Make it a wall or an inlet",
                                    type_name(surface)));
    } else if (surface.type == FaceType::inlet) {
        velocity.required(R"(["0.1 m/s", 0])");
    }
    surface.velocity = velocity.vector_formula("m/s", variables_for(setup, Varies::in_time),
                                               setup.grid.dimensions);
    if (setup.is_two_phase() && surface.velocity.varies_in_time()) {
        velocity.fail(
            "a wall's velocity that changes with time is not supported with two_phase. Remove t");
    }
}

void read_thermal(Section& section, const Case& setup, Surface& surface) {
    const Strings space_time = variables_for(setup, Varies::in_time);
    const bool open = surface.type == FaceType::inlet || surface.type == FaceType::outlet;
    int given = 0;
    for (const std::string key : {"temperature", "heat_flux", "convection"}) {
        const Node node = section[key];
        if (!node) continue;
        if (!setup.options.has_heat()) {
            node.fail(R"(needs "heat". Add that, or remove this key)");
        } else if (surface.type != FaceType::wall && !(open && key == "temperature")) {
            node.fail(
                fmt::format("does not apply to type \"{}\". Make it a wall", type_name(surface)));
        } else if (++given > 1) {
            node.fail(
                "is a second thermal condition. Keep one of temperature, heat_flux and convection");
        }
    }
    surface.thermal = open ? Thermal::outflow : Thermal::flux;
    surface.heat_flux = section["heat_flux"].formula("W/m^2", space_time);
    if (section["temperature"]) {
        surface.thermal = Thermal::temperature;
        surface.temperature = section["temperature"].formula("K", space_time);
    }
    if (section["convection"]) {
        Section convection(section["convection"], "convection");
        surface.thermal = Thermal::convection;
        surface.coefficient = convection["coefficient"]
                                  .required(R"x("10 W/(m^2 K)")x")
                                  .formula("W/(m^2 K)", variables_for(setup, Varies::in_space));
        surface.temperature =
            convection["ambient"].required(R"("20 degC")").formula("K", space_time);
    }
}

Surface read_face(const Node& node, const Case& setup) {
    Surface face;
    const Node absent(node.reading(), nullptr, node.path());
    Section section(node.is_text() ? absent : node, "face");
    const Node type = node.is_text() ? node : section["type"].required(R"("wall")");
    face.type = static_cast<FaceType>(type.choice(face_types));
    read_motion(section, setup, face);
    read_thermal(section, setup, face);
    if (face.type != FaceType::outlet || !setup.options.has_flow()) {
        section["pressure"].forbid(
            R"(applies only to an outlet of a "flow". For a pressure at both ends, make both outlets)");
    }
    face.pressure = section["pressure"].formula("Pa", variables_for(setup, Varies::in_time));
    const Node backflow = section["backflow_temperature"];
    if (!face.is_outlet() || !setup.options.has_heat()) {
        backflow.forbid(R"(applies only to an outlet of a case with "heat". Remove it)");
    } else if (face.is_isothermal()) {
        backflow.forbid(R"(is overruled by the outlet's "temperature". Keep one of the two)");
    } else {
        face.backflow_temperature =
            backflow ? backflow.formula("K", variables_for(setup, Varies::in_time))
                     : setup.heat.initial_temperature;
    }
    if (setup.is_two_phase() && (face.type == FaceType::inlet || face.type == FaceType::outlet)) {
        node.fail(
            fmt::format("an {} is not supported with two_phase. Use wall, symmetry or periodic",
                        type_name(face)));
    }
    return face;
}

void read_faces(const Node& node, Case& setup) {
    Section section(node, "boundaries");
    std::array<bool, first_body> given{};
    for (int face = 0; face < first_body; ++face) {
        const Node entry = section[face_names[face]];
        given[face] = face < setup.faces() && entry;
        if (given[face]) {
            setup.surfaces[face] = read_face(entry, setup);
        } else if (face < setup.faces()) {
            entry.fail("is missing: every face needs a type. Give it one of " +
                       joined(face_types, ", "));
        } else if (setup.faces() > 0) {
            entry.forbid(fmt::format(
                "is not a face of a {}D domain. Remove it, or add a side to domain.size",
                setup.grid.dimensions));
        }
        setup.surfaces[face].name = face_names[face];
    }
    for (int face = 0; face < setup.faces(); ++face) {
        const bool periodic = setup.surfaces[face].type == FaceType::periodic;
        setup.grid.periodic[face / 2] = periodic;
        if (given[face] && periodic && setup.surfaces[face ^ 1].type != FaceType::periodic) {
            section[face_names[face]].fail(
                fmt::format("is periodic but its partner {} is not. Make both periodic, or neither",
                            face_names[face ^ 1]));
        }
    }
}

std::shared_ptr<const Shape> read_stl_shape(const Node& node, const Case& setup) {
    Section section(node, "stl");
    const Node file = section["file"].required(R"("part.stl")");
    const Point shift = section["translate"].point(
        "m", section["translate"].list().size() == 3 ? 3 : setup.grid.dimensions);
    const Node unit = section["unit"];
    const std::string unit_name = unit.is_text() ? unit.text() : "";
    const bool bare = !unit_name.empty() &&
                      std::isdigit(static_cast<unsigned char>(unit_name[0])) == 0 &&
                      !node.reading().defines(unit_name);
    const Node* culprit = &unit;
    try {
        const double scale = bare ? parse_quantity("1 " + unit_name, "m").value_or(undefined)
                                  : unit.positive("m", 1);
        if (bare && std::isnan(scale))
            throw InputError(R"(is not a unit of length. Write one such as "mm")");
        culprit = &file;
        if (file && std::isfinite(scale + norm(shift)))
            return read_stl(file_beside(file), scale, shift);
    } catch (const InputError& error) {
        culprit->fail(error.what());
    }
    return nullptr;
}

std::shared_ptr<const Shape> read_shape(Section& body, const Node& node, const Case& setup) {
    const int dimensions = setup.grid.dimensions;
    int shapes = 0;
    for (const char* key : {"sphere", "box", "level_set", "stl"}) shapes += body[key] ? 1 : 0;
    if (shapes != 1) node.fail("needs exactly one of sphere, box, level_set and stl");
    if (body["sphere"]) {
        Section sphere(body["sphere"], "sphere");
        const Point centre = sphere["centre"].required("[0, 0]").point("m", dimensions);
        return make_sphere(centre, sphere["radius"].required(R"("1 mm")").positive("m"));
    }
    if (body["box"]) {
        Section box(body["box"], "box");
        const Bounds bounds{box["min"].required("[0, 0]").point("m", dimensions),
                            box["max"].required("[1, 1]").point("m", dimensions)};
        for (int axis = 0; axis < dimensions && box["max"]; ++axis) {
            if (bounds.high[axis] <= bounds.low[axis])
                box["max"].fail("must be above min on every axis");
        }
        return make_box(bounds, dimensions);
    }
    if (body["stl"]) return read_stl_shape(body["stl"], setup);
    return make_level_set(body["level_set"].formula("m", variables_for(setup, Varies::in_space)),
                          setup.grid.dx);
}

void read_bodies(const Node& bodies, Case& setup) {
    for (const auto& [name, node] : bodies.named()) {
        if (setup.is_two_phase())
            node.fail("bodies are not supported with two_phase. Remove one of the two");
        if (std::ranges::find(face_names, name) != face_names.end())
            node.fail("is the name of a face. Choose another");
        Surface body;
        body.name = name;
        body.type = FaceType::wall;
        Section section(node, "body");
        section["type"].choice({"wall"});
        body.shape = read_shape(section, node, setup);
        read_motion(section, setup, body);
        read_thermal(section, setup, body);
        setup.surfaces.push_back(body);
    }
}

}  // namespace

void read_surfaces(Section& top, Case& setup) {
    setup.surfaces.resize(first_body);
    read_faces(top["boundaries"], setup);
    read_bodies(top["bodies"], setup);
    const bool fixed_ends = setup.surfaces[0].thermal == Thermal::temperature &&
                            setup.surfaces[1].thermal == Thermal::temperature;
    const bool rod = setup.grid.dimensions == 1 && setup.options.model == Model::heat;
    if (setup.grid.wet && !(rod && fixed_ends && !setup.has_bodies())) {
        Node(top["grid"].reading(), nullptr, "grid.nodes")
            .fail(
                R"("wet" is for heat alone in 1D, with a temperature at both ends. Use "centres")");
    }
}

}  // namespace lbm
