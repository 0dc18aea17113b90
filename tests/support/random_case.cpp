#include "tests/support/random_case.hpp"

#include <nlohmann/json.hpp>
#include <random>

namespace lbm::test {
namespace {

class Cook {
  public:
    explicit Cook(const Recipe& recipe)
        : recipe_(recipe),
          options_{recipe.model},
          random_(recipe.seed * 7919 + 13 * recipe.dimensions + static_cast<int>(recipe.model)) {
        for (int axis = 0; axis < recipe.dimensions; ++axis)
            cells_[axis] = (recipe.dimensions == 3 ? 6 : 9) + pick(4) + recipe.extra_cells;
    }

    Json cook() {
        Json json{{"constants", {{"l", 1e-3}, {"s", 1e-4}, {"r", 900}, {"T0", 300}}},
                  {"domain",
                   {{"size", vector([&](int axis) { return fmt::format("{}*l", cells_[axis]); })}}},
                  {"grid", {{"dx", "l"}, {"dt", "s"}}},
                  {"stop", {{"steps", 30}}},
                  {"measure", {{"volume", {{"integral", 1}}}}}};
        if (options_.has_flow()) add_flow(json);
        if (options_.has_heat()) add_heat(json);
        if (two_phase()) {
            add_phases(json);
        } else {
            json["material"] = {{"density", "r"},
                                {"kinematic_viscosity", diffusivity()},
                                {"conductivity", "2000*r*" + diffusivity()},
                                {"specific_heat", 2000},
                                {"thermal_expansion", 0.01}};
        }
        for (int axis = 0; axis < recipe_.dimensions; ++axis) {
            const bool periodic = pick(4) == 0;
            for (const int side : {0, 1})
                add_face(json, face_names[2 * turned(axis) + side], axis, side, periodic);
        }
        if (recipe_.bodies && !two_phase()) add_body(json);
        return json;
    }

  private:
    bool two_phase() const { return recipe_.model == Model::two_phase; }
    int pick(int count) { return static_cast<int>(random_() % count); }
    double between(double low, double high) { return low + (high - low) * pick(1000) / 1000; }
    int turned(int axis) const { return (axis + recipe_.turn) % recipe_.dimensions; }
    std::string position(int axis) const { return axis_names[turned(axis)] + "/l"; }
    std::string diffusivity() {
        const double scale = recipe_.fast ? 0.01 * (1 + pick(5)) : 1;
        return fmt::format("{}*l^2/s", scale * between(0.06, 0.2));
    }
    const char* collision() { return recipe_.defaults ? "auto" : pick(2) == 0 ? "bgk" : "mrt"; }

    template <class Entry>
    Json vector(Entry entry) {
        Json list = Json::array();
        for (int axis = 0; axis < recipe_.dimensions; ++axis) list[turned(axis)] = entry(axis);
        return list;
    }

    /// A constant, or a wave that fits the domain, and that may also swing in time.
    std::string varying(double size, const std::string& unit, bool timed) {
        std::string text = fmt::format("{}*{}", between(-size, size), unit);
        const int kind = pick(3);
        const int axis = pick(recipe_.dimensions);
        if (kind > 0) text += fmt::format("*cos(2*pi*{}/{} + 1)", position(axis), cells_[axis]);
        return pick(3) == 0 && timed ? text + "*cos(0.2*t/s)" : text;
    }
    std::string temperature(bool timed) { return "T0 + " + varying(10, "1", timed); }

    void add_flow(Json& json) {
        Json& flow = json["flow"];
        flow["collision"] = collision();
        flow["disturbance"] = 0;
        if (!two_phase() && flow["collision"] == "mrt" && pick(2) == 0)
            flow["rates"] = {{"energy", 1.2}, {"energy_square", 1.4}, {"energy_flux", 1.1}};
        if (!two_phase() && pick(2) == 0) flow["equilibrium"] = "compressible";
        if (pick(2) == 0)
            flow["body_force"] = vector([&](int) { return varying(1e-4, "r*l/s^2", true); });
        if (pick(2) == 0)
            flow["gravity"] =
                vector([&](int) { return fmt::format("{}*l/s^2", between(-1e-4, 1e-4)); });
        flow["initial_velocity"] = vector([&](int) { return varying(0.02, "l/s", false); });
        flow["initial_pressure"] = varying(1e-4, "r*l^2/s^2", false);
        json["measure"]["pressure"] = {{"mean", "p"}};
        json["measure"]["fastest"] = {{"max", "ux^2"}};
    }

    void add_heat(Json& json) {
        Json& heat = json["heat"];
        heat = {{"collision", collision()},
                {"equilibrium", pick(2) == 0 ? "linear" : "quadratic"},
                {"initial_temperature", temperature(false)}};
        if (recipe_.defaults && options_.has_flow()) heat.erase("equilibrium");
        heat["reference_temperature"] = "T0";
        if (pick(2) == 0) heat["source"] = varying(100, "r/s", !recipe_.closed);
        if (pick(2) == 0 && !recipe_.closed)
            heat["loss"] = {{"coefficient", "20*r/s"}, {"ambient", temperature(true)}};
        if (!options_.has_flow() && !recipe_.closed)
            heat["velocity"] = vector([&](int) { return varying(0.03, "l/s", true); });
        json["measure"]["energy"] = {{"integral", "2000*r*(T - T0)"}};
        json["measure"]["source"] = {{"integral", heat.value("source", "0")}};
    }

    void add_phases(Json& json) {
        Strings squares;
        for (int axis = 0; axis < recipe_.dimensions; ++axis)
            squares.push_back(fmt::format("({} - {})^2", position(axis), between(2, 5)));
        json["two_phase"] = {{"liquid", {{"density", "r"}, {"kinematic_viscosity", diffusivity()}}},
                             {"gas", {{"density", "r/8"}, {"kinematic_viscosity", diffusivity()}}},
                             {"surface_tension", "1e-3*r*l^3/s^2"},
                             {"interface_width", "4*l"},
                             {"mobility", "0.05*l^2/s"},
                             {"interface", "l*(sqrt(" + joined(squares, " + ") + ") - 3)"},
                             {"scheme", recipe_.seed % 2 == 0 ? "consistent" : "liang"},
                             {"viscosity_mixing", pick(2) == 0 ? "dynamic" : "kinematic"}};
        json["measure"]["liquid"] = {{"integral", "phi"}};
    }

    void add_thermal(Json& json, Json& surface, const std::string& name) {
        if (!options_.has_heat()) return;
        const int kind = pick(4);
        if (surface["type"] == "inlet" ||
            (kind == 0 && !surface.contains("backflow_temperature"))) {
            surface["temperature"] = temperature(true);
        } else if (surface["type"] == "wall" && kind == 1) {
            surface["heat_flux"] = varying(200, "r*l/s", true);
        } else if (surface["type"] == "wall" && kind == 2) {
            surface["convection"] = {
                {"coefficient", "r*l/s*(200 + " + varying(100, "1", false) + ")"},
                {"ambient", temperature(true)}};
        }
        json["measure"]["heat_" + name] = {{"heat_flow", name}};
    }

    void add_face(Json& json, const std::string& name, int axis, int side, bool periodic) {
        const Strings types{"wall", "wall", "symmetry", "inlet", "outlet"};
        const std::string type =
            periodic ? "periodic" : types[pick(recipe_.closed || two_phase() ? 3 : 5)];
        Json face{{"type", type}};
        if (options_.has_flow() && (type == "inlet" || (type == "wall" && pick(2) == 0))) {
            face["velocity"] = vector([&](int a) {
                if (a != axis) return varying(0.02, "l/s", !two_phase());
                if (type == "wall") return std::string("0");
                const bool sucks = recipe_.fast && pick(2) == 0;
                return ((side == 0) != sucks ? "0.01*l/s + " : "-0.01*l/s + ") +
                       varying(0.005, "l/s", true);
            });
        }
        if (options_.has_flow() && type == "outlet")
            face["pressure"] = varying(3e-4, "r*l^2/s^2", true);
        if (options_.has_heat() && type == "outlet" && recipe_.fast && pick(2) == 0)
            face["backflow_temperature"] = temperature(true);
        if (options_.has_flow() && type == "wall")
            json["measure"]["force_" + name] = {{"force", name}, {"axis", axis_names[turned(0)]}};
        if (!periodic && type != "symmetry") add_thermal(json, face, name);
        json["boundaries"][name] = face;
    }

    void add_body(Json& json) {
        Json body{{"type", "wall"}};
        body["sphere"] = {{"centre", vector([&](int axis) {
                               const double reach = recipe_.centred_body ? 0.03 : 0.4;
                               return fmt::format("{}*l",
                                                  between(0.5 - reach, 0.5 + reach) * cells_[axis]);
                           })},
                          {"radius", fmt::format("{}*l", between(1.6, 2.4))}};
        if (options_.has_flow())
            json["measure"]["drag"] = {{"force", "ball"}, {"axis", axis_names[turned(0)]}};
        add_thermal(json, body, "ball");
        json["bodies"]["ball"] = body;
    }

    Recipe recipe_;
    Options options_;
    std::mt19937 random_;
    std::array<int, 3> cells_{};
};

}  // namespace

std::string random_case(const Recipe& recipe) {
    return Cook(recipe).cook().dump();
}

Json steady_duct(const Json& size, double dx, const std::string& heat) {
    Json velocity(size.size(), 0);
    velocity[0] = 0.1;
    Json duct{{"domain", {{"size", size}}},
              {"grid", {{"dx", dx}}},
              {"material",
               {{"density", 1},
                {"kinematic_viscosity", 0.02},
                {"conductivity", 0.03},
                {"specific_heat", 1}}},
              {"stop", {{"steady", 1e-8}}}};
    Json& faces =
        duct["boundaries"] = {{"x_min", {{"type", "inlet"}}}, {"x_max", {{"type", "outlet"}}}};
    if (size.size() > 1) {
        faces.update({{"y_min", {{"type", "wall"}}}, {"y_max", "symmetry"}});
        duct["bodies"]["ball"]["sphere"] = {{"centre", Json(size.size(), 0.43)}, {"radius", 0.22}};
    }
    if (size.size() > 2) faces.update({{"z_min", "periodic"}, {"z_max", "periodic"}});
    if (heat != "alone") {
        duct["flow"] = Json::object();
        faces["x_min"]["velocity"] = velocity;
    }
    if (heat == "none") return duct;
    duct["heat"] = {{"initial_temperature", 300},
                    {"source", 1},
                    {"collision", heat == "alone" ? "auto" : heat}};
    faces["x_min"]["temperature"] = 300;
    if (size.size() > 1) {
        faces["y_min"]["convection"] = {{"coefficient", 0.1}, {"ambient", 290}};
        duct["bodies"]["ball"]["temperature"] = 305;
    }
    if (heat == "alone") duct["heat"]["velocity"] = velocity;
    return duct;
}

std::vector<Recipe> recipes(int count, bool bodies) {
    std::vector<Recipe> all;
    for (const Model model : {Model::flow, Model::heat, Model::thermal, Model::two_phase}) {
        for (int dimensions = model == Model::two_phase || bodies ? 2 : 1; dimensions <= 3;
             ++dimensions) {
            for (int seed = 0; seed < count; ++seed) {
                Recipe& recipe = all.emplace_back(
                    Recipe{model, dimensions, static_cast<unsigned>(seed), bodies});
                recipe.defaults = model != Model::two_phase && seed % 4 != 0 && seed % 8 != 2;
                recipe.fast = recipe.defaults && seed % 4 != 1;
            }
        }
    }
    return all;
}

}  // namespace lbm::test
