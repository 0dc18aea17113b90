// The local shear, pressure, temperature and heat flux of a wall.
#pragma once

#include "host/measure/facets.hpp"
#include "host/solver/fields.hpp"

namespace lbm {

/// Zero for what the case does not have.
struct WallValues {
    Point shear{};           ///< Pa, of the fluid on the wall
    double pressure = 0;     ///< Pa
    double temperature = 0;  ///< K, on the fluid's side
    double heat_flux = 0;    ///< W/m^2, into the fluid

    void add(const WallValues& other, double weight) {
        *this = {shear + weight * other.shear, pressure + weight * other.pressure,
                 temperature + weight * other.temperature, heat_flux + weight * other.heat_flux};
    }
};

/// `fields` hold the solver's block and its margin.
WallValues wall_values(const Solver& solver, const Fields& fields, const WallLink& link,
                       const Facet& facet);

}  // namespace lbm
