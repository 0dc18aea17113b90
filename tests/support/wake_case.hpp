#pragma once

#include <string>

namespace lbm::test {

/// A small large-eddy simulation with heat, a far field, mean fields and sums of gradients.
inline const std::string heated_wake = R"x({
  "domain": {"size": [8, 4, 1.5]}, "grid": {"dx": 0.25, "dt": 0.0125},
  "material": {"density": 1, "kinematic_viscosity": 0.002, "conductivity": 0.003, "specific_heat": 1},
  "flow": {"turbulence": "les", "initial_velocity": [1, 0, "0.1*sin(2*pi*z/1.5 + x)"]}, "heat": {"initial_temperature": 300},
  "boundaries": {"x_min": {"type": "far_field", "velocity": [1, 0, 0]}, "x_max": {"type": "far_field", "velocity": [1, 0, 0]},
                 "y_min": {"type": "far_field", "velocity": [1, 0, 0]}, "y_max": "wall", "z_min": "periodic", "z_max": "periodic"},
  "bodies": {"box": {"box": {"min": [1.5, 2, 0.25], "max": [2.5, 3, 1.25]}, "temperature": 310}},
  "stop": {"steps": 60}, "output": {"mean_after": 0.2, "fields": ["velocity", "temperature", "vorticity", "q_criterion"]},
  "measure": {"enstrophy": {"mean": "vorticity^2"}, "probe": {"value": "shear_rate", "at": [3.3, 2.6, 0.1]}, "drag": {"force": "box", "axis": "x"}}})x";

}  // namespace lbm::test
