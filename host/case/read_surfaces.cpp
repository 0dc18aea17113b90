#include "host/case/readers.hpp"

namespace lbm {
namespace {

const Strings face_types{"wall", "inlet", "outlet", "symmetry", "periodic"};

std::string type_name(const Surface& surface) {
    return face_types[static_cast<int>(surface.type)];
}

void read_flow_rate(Section& section, const Case& setup, Surface& inlet) {
    const Node rate = section["flow_rate"];
    if (!rate) return section["profile"].forbid(R"(needs "flow_rate" beside it)");
    if (inlet.type != FaceType::inlet || !setup.options.has_flow())
        rate.fail(
            R"(applies only to an inlet of a "flow". To draw fluid out, give an inlet a negative one)");
    const char* unit = std::array{"m^3/s", "m/s", "m^2/s", "m^3/s"}[setup.grid.dimensions];
    inlet.flow_rate = rate.formula(unit, {"", "", "", "t"});
    inlet.is_developed = section["profile"].choice({"uniform", "developed"}) == 1;
}

void read_motion(Section& section, const Case& setup, Surface& surface) {
    const Node velocity = section["velocity"];
    if (!setup.options.has_flow()) {
        velocity.forbid(R"(needs "flow". Add that, or prescribe heat.velocity instead)");
    } else if (!surface.sets_velocity()) {
        velocity.forbid(fmt::format("does not apply to type \"{}\". Make it a wall or an inlet",
                                    type_name(surface)));
    } else if (surface.flow_rate) {
        velocity.forbid(R"(says the same as "flow_rate". Keep one of the two)");
    } else if (surface.type == FaceType::inlet) {
        velocity.required(R"(["0.1 m/s", 0], or give a "flow_rate")");
    }
    surface.velocity = velocity.vector_formula("m/s", variables_for(setup, Varies::in_time),
                                               setup.grid.dimensions);
    if (surface.flow_rate) surface.velocity.component[surface.face / 2] = *surface.flow_rate;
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

void read_contact_angle(const Node& angle, Surface& wall) {
    if (wall.type != FaceType::wall)
        return angle.forbid("applies only to a wall or a body. Remove it");
    if (!angle) return;
    wall.contact_angle = angle.number("rad");
    if (wall.contact_angle < 0 || wall.contact_angle > std::numbers::pi * (1 + 1e-9)) {
        angle.fail(fmt::format(
            R"(is {:.4g} degrees, and must be from 0 to 180. A plain number is in rad, so write as in "60 deg")",
            wall.contact_angle * 180 / std::numbers::pi));
    }
}

/// The keys of two-phase flow.
void read_wetting(Section& section, const Node& node, const Case& setup, Surface& surface) {
    const Node angle = section["contact_angle"];
    if (!setup.is_two_phase()) angle.forbid(R"(needs "two_phase". Add that, or remove this key)");
    read_contact_angle(angle, surface);
    if (setup.options.scheme == Scheme::liang &&
        (surface.has_contact_angle() || surface.is_open() || surface.is_body())) {
        node.fail(
            R"(the scheme "liang" has no bodies, inlets, outlets or contact angles. Remove two_phase.scheme)");
    }
    if (surface.is_body()) return;
    const Node entering = section["phase"];
    if (!setup.is_two_phase() || !surface.is_open())
        return entering.forbid(
            R"(applies only to an inlet or an outlet of a case with "two_phase". Remove it)");
    const bool is_word =
        entering.is_word("liquid") || entering.is_word("gas") ||
        (entering.is_text() && is_identifier(entering.text()) && entering.text().size() > 1 &&
         !entering.reading().defines(entering.text()));
    surface.phase = !entering ? setup.phases.initial_phase()
                    : is_word ? entering.choice(phase_names)
                              : entering.formula("1", variables_for(setup, Varies::in_time));
}

bool is_same_stream(const VectorFormula& a, const VectorFormula& b, const Grid& grid) {
    const Point p = grid.middle();
    return !(norm(a.at(p) - b.at(p)) > 1e-9 * norm(a.at(p)));
}

/// Where the stream enters it is an inlet, and elsewhere a quiet outlet.
void read_far_field(Section& section, const Case& setup, Surface& face) {
    const Strings in_time = variables_for(setup, Varies::in_time);
    if (!setup.options.has_flow() || setup.is_two_phase())
        section["type"].fail(R"("far_field" needs a "flow" of one phase. Use another type)");
    const VectorFormula stream = section["velocity"]
                                     .required(R"(["1 m/s", 0])")
                                     .vector_formula("m/s", in_time, setup.grid.dimensions);
    const Node warmth = section["temperature"];
    if (!setup.options.has_heat()) warmth.forbid(R"(needs "heat". Add that, or remove this key)");
    const Formula temperature =
        warmth ? warmth.formula("K", in_time) : setup.heat.initial_temperature;
    for (const Surface& other : setup.surfaces) {
        if (other.stream && !is_same_stream(*other.stream, stream, setup.grid)) {
            section["velocity"].fail(fmt::format(
                "differs from that of {}, and a far field has one stream. Give both the same",
                other.name));
        }
    }
    face.stream = stream;
    const Formula& across = stream.component[face.face / 2];
    if (!across.is_constant())
        section["velocity"].fail(
            "must be constant across this face. For a stream that varies, use an inlet or an "
            "outlet");
    if (across.at({}) * inward(face.face)[face.face / 2] > 0) {
        face.type = FaceType::inlet;
        face.velocity = stream;
        face.thermal = setup.options.has_heat() ? Thermal::temperature : Thermal::outflow;
        face.temperature = temperature;
    } else {
        face.type = FaceType::outlet;
        face.is_quiet = true;
        face.thermal = Thermal::outflow;
        face.backflow_temperature = temperature;
    }
}

/// The keys that a face and a patch share.
void read_conditions(Section& section, const Node& node, const Case& setup, Surface& face) {
    const Node type = node.is_text() ? node : section["type"].required(R"("wall")");
    face.type = static_cast<FaceType>(type.choice(face_types));
    read_flow_rate(section, setup, face);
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
    read_wetting(section, node, setup, face);
}

void require_new_name(const std::string& name, const Node& node, const Case& setup) {
    const auto same = std::ranges::find(setup.surfaces, name, &Surface::name);
    if (same == setup.surfaces.end()) return;
    node.fail(
        fmt::format("is the name of a {}. Choose another", same->is_patch() ? "patch" : "face"));
}

void read_patches(const Node& patches, int face, Case& setup) {
    for (const auto& [name, node] : patches.named()) {
        require_new_name(name, node, setup);
        Surface patch;
        patch.name = name;
        patch.face = face;
        Section section(node, "patch");
        const Node where = section["where"].required(R"("abs(y) < 0.01")");
        patch.where = where.formula(any_unit, variables_for(setup, Varies::in_space));
        read_conditions(section, node, setup, patch);
        if (patch.type == FaceType::periodic || setup.surfaces[face].type == FaceType::periodic)
            node.fail("only a whole face can be periodic. Remove the patch, or change the type");
        if (setup.grid.dimensions == 1)
            node.fail("needs a face with an extent, and in 1D a face is a point. Remove it");
        setup.surfaces.push_back(patch);
    }
}

void read_face(const Node& node, int face, Case& setup) {
    const Node absent(node.reading(), nullptr, node.path());
    Section section(node.is_text() ? absent : node, "face");
    Surface& own = setup.surfaces[face];
    if (node.is_word("far_field")) {
        own.type = FaceType::outlet;
        return node.fail(
            R"(needs the stream. Write {"type": "far_field", "velocity": ["1 m/s", 0]})");
    }
    if (section["type"].is_word("far_field")) return read_far_field(section, setup, own);
    read_conditions(section, node, setup, own);
    const Node quiet = section["non_reflecting"];
    own.is_quiet = quiet.flag(false);
    if (own.is_quiet && setup.is_two_phase())
        quiet.fail("is not supported with two_phase. Remove it");
    if (own.is_quiet && (!own.is_outlet() || !setup.options.has_flow() || section["patches"]))
        quiet.fail(R"(applies only to an outlet of a "flow" that has its whole face. Remove it)");
    read_patches(section["patches"], face, setup);
}

void read_faces(const Node& node, Case& setup) {
    Section section(node, "boundaries");
    std::array<bool, first_body> given{};
    for (int face = 0; face < first_body; ++face) {
        const Node entry = section[face_names[face]];
        given[face] = face < setup.faces() && entry;
        if (given[face]) {
            read_face(entry, face, setup);
        } else if (face < setup.faces()) {
            entry.fail("is missing: every face needs a type. Give it one of " +
                       joined(face_types, ", "));
        } else if (setup.faces() > 0) {
            entry.forbid(fmt::format(
                "is not a face of a {}D domain. Remove it, or add a side to domain.size",
                setup.grid.dimensions));
        }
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

void read_conduction(Section& section, const Case& setup, Surface& body) {
    const Node material = section["material"];
    if (!material) {
        for (const char* key : {"source", "initial_temperature", "contact_resistance"})
            section[key].forbid(R"(needs "material" beside it, as in {"name": "copper"})");
        return;
    }
    if (!setup.options.has_heat()) material.fail(R"(needs "heat". Add that, or remove this key)");
    if (setup.first_patch > surface_for(last_conductor)) {
        material.fail(
            fmt::format(R"(is allowed only on the first {} bodies. Join some in one shape)",
                        last_conductor - first_conductor + 1));
    }
    for (const char* key : {"temperature", "heat_flux", "convection"}) {
        section[key].forbid(
            R"(is for a body that is only a boundary, and this one conducts. Remove it or "material". To heat a solid, give it a "source". To set this on its surface, give it to a second body of the same shape with "fluid": "inside")");
    }
    section["velocity"].forbid(
        R"(is not supported on a body that conducts. Remove it or "material")");
    body.material = read_solid(material);
    body.source = section["source"].formula("W/m^3", variables_for(setup, Varies::in_time));
    const Node start = section["initial_temperature"];
    body.initial_temperature = start ? start.formula("K", variables_for(setup, Varies::in_space))
                                     : setup.heat.initial_temperature;
    body.contact_resistance = section["contact_resistance"].non_negative("m^2 K/W", 0);
}

void read_bodies(const Node& bodies, Case& setup) {
    for (const auto& [name, node] : bodies.named()) {
        require_new_name(name, node, setup);
        Surface body;
        body.name = name;
        body.type = FaceType::wall;
        Section section(node, "body");
        section["type"].choice({"wall"});
        body.shape = read_shape(section, node, name, setup);
        read_motion(section, setup, body);
        read_thermal(section, setup, body);
        read_conduction(section, setup, body);
        read_wetting(section, node, setup, body);
        setup.surfaces.insert(setup.surfaces.begin() + setup.first_patch++, body);
    }
}

}  // namespace

void read_surfaces(Section& top, Case& setup) {
    setup.surfaces.resize(first_body);
    for (int face = 0; face < first_body; ++face) {
        setup.surfaces[face].name = face_names[face];
        setup.surfaces[face].face = face;
    }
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
