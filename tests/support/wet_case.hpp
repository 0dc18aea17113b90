#pragma once

#include <nlohmann/json.hpp>

#include "host/base/json.hpp"

namespace lbm::test {

/// Two phases with every rule: an inlet that changes, a bubble on its way out, a wall that slides,
/// and an interface on that wall and on a ball.
inline Json wet_duct(int dimensions) {
    Json duct = Json::parse(R"x({
      "domain": {"size": [18, 13]}, "grid": {"dx": 1, "dt": 1}, "flow": {"disturbance": 0, "initial_velocity": [0.01, 0]},
      "two_phase": {"liquid": {"density": 1, "kinematic_viscosity": 0.08}, "gas": {"density": 0.05, "kinematic_viscosity": 0.12},
                    "surface_tension": 0.002, "interface_width": 4, "mobility": 0.05, "interface": "hypot(x - 13.3, y - 3.1) - 5.2"},
      "boundaries": {"x_min": {"type": "inlet", "velocity": ["0.01 + 0.003*sin(t/9)", 0], "phase": "0.8 + 0.2*cos(y/3 + t/20)"},
                     "x_max": {"type": "outlet", "phase": "y < 9 ? 1 : 0.2", "pressure": "1e-3*y/13"},
                     "y_min": {"type": "wall", "contact_angle": "50 deg", "velocity": ["0.01*cos(t/15)", 0]}, "y_max": "symmetry"},
      "bodies": {"ball": {"sphere": {"centre": [8.2, 6.4], "radius": 2.6}, "contact_angle": "125 deg"}},
      "stop": {"steps": 130},
      "measure": {"pull": {"force": "ball", "axis": "x"}, "out": {"flow_rate": "x_max", "phase": "gas"}, "in": {"flow_rate": "x_min", "phase": "liquid"},
                  "area": {"area": "interface"}, "size": {"drop_diameter": "gas"}}})x");
    if (dimensions == 2) return duct;
    duct["domain"]["size"].push_back(10);
    duct["flow"]["initial_velocity"].push_back(0);
    duct["bodies"]["ball"]["sphere"]["centre"].push_back(4.9);
    Json& faces = duct["boundaries"];
    for (const char* face : {"x_min", "y_min"}) faces[face]["velocity"].push_back(0);
    faces["z_min"] = {{"type", "wall"}, {"contact_angle", "110 deg"}};
    faces["z_max"] = "wall";
    return duct;
}

}  // namespace lbm::test
