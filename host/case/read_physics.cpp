#include "host/case/readers.hpp"

namespace lbm {
namespace {

Collision read_collision(const Node& node) {
    return static_cast<Collision>(node.choice({"auto", "mrt", "bgk"}));
}

double read_rate(const Node& node) {
    const double rate = node.positive("1");
    if (rate >= 2) node.fail("is a multiple of 1/dt. Give one between 0 and 2");
    return rate;
}

void read_flow(const Node& node, Case& setup) {
    Flow& flow = setup.flow;
    Options& options = setup.options;
    const int dimensions = setup.grid.dimensions;
    const Strings space = variables_for(setup, Varies::in_space);
    Section section(node, "flow");
    options.flow_collision = read_collision(section["collision"]);
    if (options.flow_collision == Collision::bgk) {
        section["rates"].forbid(R"(does not apply to "collision": "bgk". Remove one of the two)");
    }
    const Node turbulence = section["turbulence"];
    flow.is_les = turbulence.choice({"none", "les"}) == 1;
    if (flow.is_les && (setup.is_two_phase() || dimensions == 1))
        turbulence.fail("needs one phase, and two or three dimensions. Remove this key");
    if (flow.is_les && (options.flow_collision != Collision::automatic || section["rates"]))
        turbulence.fail(R"(needs the automatic collision. Remove "collision" and "rates")");
    Section rates(section["rates"], "rates");
    flow.energy_rate = read_rate(rates["energy"]);
    flow.energy_square_rate = read_rate(rates["energy_square"]);
    flow.energy_flux_rate = read_rate(rates["energy_flux"]);
    options.compressible = section["equilibrium"].choice({"incompressible", "compressible"}) == 1;
    if (options.compressible && setup.is_two_phase()) {
        section["equilibrium"].fail(
            "two_phase has its own incompressible equilibrium. Remove this key");
    }
    flow.body_force = section["body_force"].vector_formula(
        "N/m^3", variables_for(setup, Varies::in_time), dimensions);
    flow.gravity = section["gravity"].point("m/s^2", dimensions);
    flow.initial_velocity = section["initial_velocity"].vector_formula("m/s", space, dimensions);
    if (section["initial_pressure"])
        flow.initial_pressure = section["initial_pressure"].formula("Pa", space);
    const Node disturbance = section["disturbance"];
    if (!disturbance.is_word("auto")) flow.disturbance = disturbance.non_negative("1");
    if (flow.disturbance > 0.1)
        disturbance.fail("is a share of the flow's speed. Give 0.1 or less, such as 1e-3");
    flow.seed = section["seed"].count(0);
}

void read_heat(const Node& node, Case& setup) {
    Heat& heat = setup.heat;
    const Strings space_time = variables_for(setup, Varies::in_time);
    Section section(node, "heat");
    setup.options.heat_collision = read_collision(section["collision"]);
    setup.options.quadratic_heat = section["equilibrium"].choice({"linear", "quadratic"}) == 1;
    heat.names_equilibrium = static_cast<bool>(section["equilibrium"]);
    heat.lattice = static_cast<Heat::Lattice>(section["lattice"].choice({"auto", "full", "lean"}));
    const Node prandtl = section["turbulent_prandtl"];
    if (!setup.flow.is_les) prandtl.forbid(R"(needs "turbulence": "les" in "flow")");
    heat.turbulent_prandtl = prandtl.positive("1", heat.turbulent_prandtl);
    if (setup.flow.is_les &&
        (setup.options.heat_collision != Collision::automatic || heat.names_equilibrium))
        node.fail(
            R"(needs the automatic collision in a large-eddy simulation. Remove "collision" and "equilibrium")");
    heat.initial_temperature = section["initial_temperature"]
                                   .required(R"("300 K")")
                                   .formula("K", variables_for(setup, Varies::in_space));
    heat.reference_temperature = section["reference_temperature"].number("K");
    heat.source = section["source"].formula("W/m^3", space_time);
    if (section["loss"]) {
        Section loss(section["loss"], "loss");
        heat.loss_coefficient =
            loss["coefficient"].required(R"x("100 W/(m^3 K)")x").non_negative("W/(m^3 K)");
        heat.loss_ambient = loss["ambient"].required(R"("20 degC")").formula("K", space_time);
    }
    if (setup.options.has_flow()) {
        section["velocity"].forbid(
            R"(is prescribed only where there is no "flow". Remove one of the two)");
    }
    heat.velocity = section["velocity"].vector_formula("m/s", space_time, setup.grid.dimensions);
}

void read_two_phase(const Node& node, Case& setup) {
    TwoPhase& phases = setup.phases;
    Section section(node, "two_phase");
    if (setup.grid.dimensions == 1)
        node.fail("needs two or three dimensions. Add a side to domain.size");
    phases.liquid = read_material(section["liquid"], setup.options, false);
    phases.gas = read_material(section["gas"], setup.options, false);
    const double tabulated = std::fmax(phases.liquid.surface_tension, phases.gas.surface_tension);
    if (std::isnan(tabulated)) section["surface_tension"].required(R"("0.072 N/m")");
    phases.surface_tension = section["surface_tension"].non_negative("N/m", tabulated);
    phases.width = section["interface_width"].positive("m", 5 * setup.grid.dx);
    phases.mobility = section["mobility"].positive("m^2/s");
    phases.interface = section["interface"]
                           .required(R"("sqrt(x^2 + y^2) - R")")
                           .formula("m", variables_for(setup, Varies::in_space));
    const bool liang = section["scheme"].choice({"consistent", "liang"}) == 1;
    setup.options.scheme = liang ? Scheme::liang : Scheme::consistent;
    setup.options.kinematic_mixing =
        section["viscosity_mixing"].choice({"dynamic", "kinematic"}) == 1;
    setup.options.tied_flux_rate = liang && std::isnan(setup.flow.energy_flux_rate);
}

}  // namespace

void read_physics(Section& top, Case& setup) {
    Model& model = setup.options.model;
    if (top["two_phase"]) {
        model = Model::two_phase;
    } else if (top["heat"]) {
        model = top["flow"] ? Model::thermal : Model::heat;
    } else if (!top["flow"]) {
        top["flow"].fail(R"(there is nothing to solve. Add "flow": {}, "heat" or "two_phase")");
    }
    if (setup.is_two_phase()) {
        read_flow(top["flow"], setup);
        top["heat"].forbid("is not supported with two_phase. Remove one of the two");
        top["material"].forbid("is replaced by two_phase.liquid and two_phase.gas. Remove it");
        read_two_phase(top["two_phase"], setup);
        return;
    }
    // The flow's formulas may use the material, which needs an expansion only if there is gravity.
    setup.material = read_material(top["material"], setup.options, false);
    offer_properties(top["material"].reading(), setup.material);
    read_flow(top["flow"], setup);
    if (top["heat"]) read_heat(top["heat"], setup);
    if (model == Model::thermal && norm(setup.flow.gravity) > 0)
        setup.material = read_material(top["material"], setup.options, true);
}

}  // namespace lbm
