// Valid cases from a seed, with any pairing of faces and inputs that vary in space and time.
//
// Their constants make the same case in other units or at another temperature: `l` is the cell in
// m, `s` the step in s, `r` the density in kg/m^3, and `T0` the mean temperature in K.
#pragma once

#include "host/case/case.hpp"

namespace lbm::test {

struct Recipe {
    Model model = Model::flow;
    int dimensions = 2;
    unsigned seed = 0;
    bool bodies = false;
    bool closed = false;    ///< no inlets or outlets
    int turn = 0;           ///< the case's axis a lies along axis (a + turn) mod dimensions
    int extra_cells = 0;    ///< on every axis
    bool defaults = false;  ///< the collisions are "auto"
    bool fast = false;      ///< cell Reynolds and Péclet numbers of up to 40, and suction
    bool centred_body = false;
};

std::string random_case(const Recipe& recipe);

/// A heated duct along x, with a ball in it if there is room. `heat` is "none", "alone" for heat
/// without flow, or its collision.
Json steady_duct(const Json& size, double dx, const std::string& heat);

/// `count` recipes for every model in every dimension that it has. Most take the defaults.
std::vector<Recipe> recipes(int count, bool bodies = false);

/// A heated pipe that leaves most of its box empty, and lies to one side of it.
inline const std::string slanted_vessel = R"x({
  "domain": {"size": [2, 1, 1]}, "grid": {"dx": 0.05},
  "material": {"density": 1000, "kinematic_viscosity": 0.01, "conductivity": 10, "specific_heat": 1},
  "flow": {"body_force": ["30*(1 + sin(t + x))", 0, 0]}, "heat": {"initial_temperature": 300, "source": "100*x"},
  "boundaries": {"x_min": {"type": "inlet", "velocity": [0.1, 0, 0], "temperature": 300}, "x_max": "outlet",
                 "y_min": "wall", "y_max": "wall", "z_min": "wall", "z_max": "wall"},
  "bodies": {"pipe": {"cylinder": {"from": [-1, 0.2, 0.2], "to": [3, 0.35, 0.3], "radius": 0.16}, "fluid": "inside", "heat_flux": 50}},
  "stop": {"steps": 131}, "measure": {"drag": {"force": "pipe", "axis": "x"}}})x";

}  // namespace lbm::test
