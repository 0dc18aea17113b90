// A duct with all that conductors can do: three materials that meet, a fin two cells thick, a ball
// across the periodic faces and the ranks, a contact resistance, and inputs of every kind.
#pragma once

#include "tests/support/harness.hpp"

namespace lbm::test {

inline Json plain_material(double conductivity, double capacity = 1) {
    return {{"density", 1}, {"specific_heat", capacity}, {"conductivity", conductivity}};
}

/// With `cells` along y. Unless it is `steady`, its inputs change with time.
inline Json solid_duct(int dimensions, int cells, bool flows, bool steady) {
    const auto cut = [&](std::array<double, 3> all) {
        return Json(std::vector(all.begin(), all.begin() + dimensions));
    };
    const auto box = [&](std::array<double, 3> low, std::array<double, 3> high) {
        return Json{{"min", cut(low)}, {"max", cut(high)}};
    };
    const std::string wave = steady ? "1" : "(1 + sin(40*t))";
    const double dx = 1.0 / cells;
    Json json{{"domain", {{"size", cut({2, 1, 0.5})}}},
              {"grid", {{"dx", dx}}},
              {"material", plain_material(0.05)},
              {"heat", {{"initial_temperature", 300}}},
              {"stop", steady ? Json{{"steady", 1e-9}} : Json{{"steps", 130}}}};
    json["boundaries"] = {{"x_min", {{"type", "wall"}, {"temperature", 300}}},
                          {"x_max", {{"type", "wall"}, {"heat_flux", "0.1*" + wave}}}};
    json["bodies"]["chip"] = {{"box", box({0.71, 0, 0.11}, {1.12, 0.21, 0.36})},
                              {"material", plain_material(9, 0.4)},
                              {"source", "3*(1 + x)*" + wave},
                              {"initial_temperature", "301 + x"},
                              {"contact_resistance", 0.2}};
    json["bodies"]["base"] = {{"box", box({dimensions > 1 ? 0 : 1.12, 0, 0}, {2, 0.27, 0.5})},
                              {"material", plain_material(30, 0.8)},
                              {"initial_temperature", 302}};
    json["measure"] = {{"hottest", {{"max", "T"}}},
                       {"in_chip", {{"mean", "T"}, {"over", "chip"}}},
                       {"probe", {{"value", "T"}, {"at", cut({1.5, 0.1, 0.2})}}},
                       {"chip", {{"heat_flow", "chip"}}},
                       {"base", {{"heat_flow", "base"}}},
                       {"end", {{"heat_flow", "x_max"}}}};
    if (dimensions == 1) return json;
    json["boundaries"]["y_min"] = {
        {"type", "wall"},
        {"convection", {{"coefficient", 0.3}, {"ambient", "299 + " + wave}}},
        {"patches", {{"pad", {{"type", "wall"}, {"where", "x > 1.43"}, {"heat_flux", 0.5}}}}}};
    json["boundaries"]["y_max"] = "wall";
    if (dimensions == 3) json["boundaries"]["z_min"] = json["boundaries"]["z_max"] = "periodic";
    json["bodies"]["fin"] = {{"box", box({1.04, 0.27, 0.1}, {1.04 + 2 * dx, 0.52, 0.4})},
                             {"material", plain_material(0.02, 0.5)}};
    json["bodies"]["ball"] = {{"sphere", {{"centre", cut({0.52, 0.61, 0.03})}, {"radius", 0.16}}},
                              {"material", plain_material(400, 3)}};
    if (!flows) return json;
    json["material"]["kinematic_viscosity"] = 0.1;
    json["flow"] = Json::object();
    json["boundaries"]["x_min"] = {{"type", "inlet"}, {"flow_rate", 0.05}, {"temperature", 300}};
    json["boundaries"]["x_max"] = "outlet";
    return json;
}

}  // namespace lbm::test
