// Everything a cell update is told: which model, its constants, and where the arrays are.
#pragma once

#include "kernels/physics/lattice.hpp"
#include "kernels/physics/storage.hpp"

namespace lbm {

enum class Model : std::uint8_t { flow, heat, thermal, two_phase };
/// A case may ask for the first three. The plan turns `automatic` into one of the others.
enum class Collision : std::uint8_t { automatic, mrt, bgk, trt, cumulant, carried, lean };
enum class Scheme : std::uint8_t { consistent, liang };
enum class Precision : std::uint8_t { double_, single, half };

/// The sweeps of a time step. Only two-phase flow has `phase` and `normal`, and only a few steps
/// start with the filters `flips` and `sound`. Where bodies conduct, `solid` follows the update.
/// Beside quiet outlets, `sponge` comes just before it.
enum class Pass : std::uint8_t { update, phase, normal, flips, sound, solid, sponge };
inline constexpr int pass_count = 7;

/// The steps that the flip filter takes over each axis.
inline constexpr int flip_samples = 4;
/// The components of a stress without a trace.
constexpr int stress_components(int dimensions) {
    return dimensions * (dimensions + 1) / 2 - 1;
}

/// The macroscopic fields. Pressure and temperature are deviations from their origins.
enum Field : std::uint8_t { ux, uy, uz, pressure, temperature, phase, field_count };

/// What a cell of a conducting body holds, all in K. See models/solid.hpp.
enum SolidValue : std::uint8_t { solid_warmth, solid_ahead, solid_inflow, solid_value_count };

/// Per-cell arrays beside the populations. A case allocates only those it needs.
enum Auxiliary : std::uint8_t {
    force_x,
    carrier_x = force_x + 3,  ///< the prescribed velocity of heat without flow
    heating = carrier_x + 3,
    phase_field,
    phase_before,  ///< of the step before
    normal_x,
    phase_flux_x = normal_x + 3,  ///< phi u of the step before
    flip_sum = phase_flux_x + 3,
    mean_density,
    sponge_rate,                  ///< a share in each step
    sponge_mean,                  ///< of the density, and then of the momentum along each axis
    solid_now = sponge_mean + 4,  ///< these two runs of `SolidValue`s swap places from step to step
    solid_next = solid_now + int{solid_value_count},
    solid_rate = solid_next + int{solid_value_count},  ///< diffusivity, in cells^2 a step
    solid_heating,                                     ///< K per step
    solid_loss,                                        ///< what a cell has just given to the fluid
    auxiliary_count
};

struct Options {
    Model model = Model::flow;
    int dimensions = 2;
    Precision precision = Precision::double_;
    Collision flow_collision = Collision::automatic;
    Collision heat_collision = Collision::automatic;
    Scheme scheme = Scheme::consistent;
    bool forced = false;
    bool compressible = false;
    bool quadratic_heat = false;
    bool kinematic_mixing = false;  ///< of the two phases' viscosities
    bool tied_flux_rate = false;    ///< two-phase omega_q follows the local omega_nu
    bool keeps_pressure = false;    ///< two-phase z_0 holds p/cs^2, for the links of outlets

    LBM_INLINE bool carries_heat() const { return heat_collision == Collision::carried; }
    LBM_INLINE bool has_lean_heat() const { return heat_collision == Collision::lean; }
    bool has_flow() const { return model != Model::heat; }
    bool has_heat() const { return model == Model::heat || model == Model::thermal; }
    bool has(int field) const {
        if (field <= uz) return has_flow() && field < dimensions;
        if (field == pressure) return has_flow();
        return field == temperature ? has_heat() : model == Model::two_phase;
    }
    int population_sets() const { return model == Model::flow || model == Model::heat ? 1 : 2; }
    /// Of the fields, and of all arithmetic.
    int bytes_per_value() const { return precision == Precision::double_ ? 8 : 4; }
    /// Of the populations and the arrays beside them.
    int bytes_per_slot() const { return precision == Precision::half ? 2 : bytes_per_value(); }
};

/// Relaxation rates times dt.
template <class Value>
struct Rates {
    Value transport;  ///< dt/tau: sets the viscosity, diffusivity or mobility
    Value energy;
    Value energy_square;
    Value energy_flux;
};

template <class Real>
struct FlowConstants {
    Rates<Real> rates;
    Real density;                  ///< kg/m^3
    Real inverse_density;          ///< m^3/kg
    Real sound_speed_squared;      ///< m^2/s^2
    Real impulse;                  ///< dt/c (s^2/m), which makes a force a population
    std::array<Real, 3> force;     ///< N/m^3
    std::array<Real, 3> buoyancy;  ///< N/m^3 per kelvin of the evolved temperature
    Real strain_damping = 0;       ///< 36 sqrt(2) C^2 in an LES, else 0: see `strained_rate`
};

template <class Real>
struct HeatConstants {
    Rates<Real> rates;
    Real heating;                 ///< K per step
    Real loss;                    ///< share of the temperature lost per step
    Real implicit_loss;           ///< 1/(1 + loss/2)
    std::array<Real, 3> carrier;  ///< m/s
    Real streamwise_gain = 0;     ///< of a lean lattice: see models/heat.hpp
    Real eddy_gain = 0;           ///< one over the turbulent Prandtl number; 0 without that model
};

template <class Real>
struct PhaseConstants {
    Rates<Real> rates;
    Real gas_density;             ///< kg/m^3
    Real density_jump;            ///< liquid minus gas, kg/m^3
    Real gas_viscosity;           ///< viscosity/(cs^2 dt), dynamic or kinematic as it is mixed
    Real viscosity_jump;          ///< liquid minus gas, likewise
    Real sharpening;              ///< 4 dx/(3 W)
    Real well;                    ///< 4 beta/dx, N/m^3
    Real stiffness;               ///< kappa/dx^3, N/m^3
    Real tension;                 ///< sigma/dx^2, N/m^3
    Real link_convection;         ///< 1, or 0 for the scheme of release 1.0
    Real interface_damping;       ///< 9 C/sqrt(2): see `least_lag`
    std::array<Real, 3> gravity;  ///< m/s^2
};

/// Holds nothing but `Real`s, so that it can be rounded to single precision as an array.
template <class Real>
struct Constants {
    Real slowness;  ///< 1/c, s/m
    Real speed;     ///< c, m/s
    FlowConstants<Real> flow;
    HeatConstants<Real> heat;
    PhaseConstants<Real> phase;
    Real least_solid_lag;
    Real sponge_share = 0;  ///< of the gap to the flow that its running mean closes in a step
};

/// What one pass of a filter is told.
template <class Real>
struct Filtering {
    std::int32_t sample =
        0;  ///< counts its passes; those of `flips` take each axis, then the stresses
    Real density_share = 0;  ///< of the gap between the density and its mean, that each closes
    Real mean_share = 0;
};

template <class Stored>
struct Parameters {
    using Real = Computed<Stored>;

    Options options;
    Constants<Real> constants;
    /// Where the population of each direction arrives in this step. Flow comes first, and heat or
    /// the phase last.
    std::array<std::array<ArrayOf<Stored>, max_directions>, 2> populations;
    std::array<ArrayOf<Stored>, auxiliary_count> auxiliary;  ///< null where a constant serves
    std::array<std::int32_t, D3Q19::pairs> neighbour;        ///< index offset along each pair
    Filtering<Real> filtering;
    Salts salts;
};

/// Calls `visit` with a value of the type that a precision stores.
template <class Visitor>
auto with_stored(Precision precision, Visitor visit) {
    if (precision == Precision::half) return visit(Half{});
    return precision == Precision::single ? visit(float{}) : visit(double{});
}

/// Where an observer leaves the fields of a range of cells, starting at the range's first cell.
template <class Real>
using FieldPointers = std::array<Real*, field_count>;

/// A value that is either one constant or an array.
template <class Cell, class Array, class Real>
LBM_INLINE typename Cell::Value input(const Cell& cell, const Array& array, Real constant) {
    return array == nullptr ? typename Cell::Value(constant) : cell.load(array);
}

template <class Lattice, class Cell, class Stored, class Real>
LBM_INLINE auto input_vector(const Cell& cell, const Parameters<Stored>& parameters, int first,
                             const std::array<Real, 3>& constant) {
    std::array<typename Cell::Value, Lattice::dimensions> v;
    unroll<Lattice::dimensions>(
        [&]<int A>() { v[A] = input(cell, parameters.auxiliary[first + A], constant[A]); });
    return v;
}

template <class Value, class Real>
LBM_INLINE Rates<Value> broadcast(const Rates<Real>& rates) {
    return {Value(rates.transport), Value(rates.energy), Value(rates.energy_square),
            Value(rates.energy_flux)};
}

}  // namespace lbm
