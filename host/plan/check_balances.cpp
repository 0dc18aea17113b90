// Whether the boundaries let mass, momentum and heat balance at all, and suit the material.
#include "host/plan/check.hpp"

namespace lbm {
namespace {

Spread normal_velocity(const Plan& plan, int index) {
    const Case& setup = plan.setup;
    const VectorFormula& u =
        setup.options.has_flow() ? setup.surfaces[index].velocity : setup.heat.velocity;
    return plan.samples.on(
        index, [&](const SurfaceSample& s, double t) { return inner(u.at(s.at, t), s.normal); });
}

void check_surface(Findings& findings, int index) {
    const Plan& plan = findings.plan;
    const Surface& surface = plan.setup.surfaces[index];
    const Spread through = normal_velocity(plan, index);
    const bool closed = surface.type == FaceType::wall || surface.type == FaceType::symmetry;
    // A faceted body's normals are only near those of the shape it stands for.
    const double slack = (surface.shape ? 0.25 : 1e-6) * plan.scales.prescribed.value;
    if (closed && through.largest() > slack && plan.setup.options.has_flow()) {
        findings.refuse(
            surface.key() + ".velocity",
            surface.shape
                ? "crosses the body's surface, and a body cannot change its place. Give a velocity "
                  "along the surface"
                : "crosses the wall. Give a velocity along it, or make this face an inlet");
    } else if (closed && through.largest() > slack && surface.thermal != Thermal::temperature) {
        findings.refuse(surface.key(),
                        "heat.velocity crosses this closed surface. Make it an inlet or an outlet, "
                        "or give it a temperature");
    }
    if (plan.setup.options.has_heat() && surface.type == FaceType::inlet &&
        surface.thermal == Thermal::outflow && through.high > 0) {
        findings.refuse(surface.key(),
                        R"(fluid enters here at no stated temperature. Add "temperature")");
    }
    if (plan.samples.on(index, surface.coefficient).low < 0) {
        findings.refuse(surface.key() + ".convection.coefficient",
                        "is negative. Give zero or more");
    }
}

void check_mass(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    if (setup.has_face(FaceType::outlet)) return;
    for (const double time : plan.samples.times) {
        double in = 0;
        double out = 0;
        std::string key;
        for (int face = 0; face < setup.faces(); ++face) {
            if (setup.surfaces[face].type != FaceType::inlet) continue;
            key = setup.surfaces[face].key();
            for (const SurfaceSample& s : plan.samples.surfaces[face]) {
                const double rate = inner(setup.surfaces[face].velocity.at(s.at, time), s.normal) *
                                    plan.samples.areas[face] /
                                    static_cast<double>(plan.samples.surfaces[face].size());
                (rate > 0 ? in : out) += std::fabs(rate);
            }
        }
        if (std::fabs(in - out) <= (setup.has_bodies() ? 2e-2 : 1e-3) * std::max(in, out)) continue;
        return findings.refuse(
            key,
            fmt::format("{0:.4g} {2} flows in and {1:.4g} {2} out, and with no outlet the pressure "
                        "would run away. Make one face an \"outlet\"",
                        in, out, std::array{"m/s", "m^2/s", "m^3/s"}[setup.grid.dimensions - 1]));
    }
}

void check_steady_momentum(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    if (setup.has_bodies() || setup.has_face(FaceType::wall) || setup.has_face(FaceType::inlet) ||
        setup.is_two_phase())
        return;
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        const Spread force = plan.samples.in_volume(false, [&](const Point& p, double) {
            return plan.force(p, plan.samples.times.back())[axis];
        });
        if (!setup.grid.periodic[axis] || std::fabs(force.mean()) <= 1e-3 * force.largest())
            continue;
        findings.refuse(
            "stop.steady",
            fmt::format("no steady state exists: a force drives the fluid along {} and nothing "
                        "holds it back. Add a wall or a body, or stop at a time",
                        axis_names[axis]));
    }
}

bool may_enter_by_outlet(const Plan& plan) {
    return plan.setup.has_face(FaceType::outlet) && plan.scales.expected.value > 0;
}

void check_steady_heat(Findings& findings) {
    const Plan& plan = findings.plan;
    const Case& setup = plan.setup;
    // Fluid that comes in by an outlet has a temperature of its own too.
    if (setup.heat.loss_coefficient > 0 || may_enter_by_outlet(plan)) return;
    const double end = plan.samples.times.back();
    double net = 0;
    double gross = 0;
    const auto add = [&](const Spread& density, double extent) {
        net += density.mean() * extent;
        gross += density.largest() * extent;
    };
    add(plan.samples.in_volume(
            false, [&](const Point& p, double) { return setup.heat.source.at(p, end); }),
        static_cast<double>(setup.grid.count()) * setup.grid.cell_volume());
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        if (surface.thermal == Thermal::temperature ||
            plan.samples.on(index, surface.coefficient).largest() > 0)
            return;
        add(plan.samples.on(index, [&](const SurfaceSample& s,
                                       double) { return surface.heat_flux.at(s.at, end); }),
            plan.samples.areas[index]);
    }
    if (std::fabs(net) <= (setup.has_bodies() ? 5e-2 : 1e-3) * gross) return;
    findings.refuse(
        "stop.steady",
        fmt::format("no steady state exists: the domain is insulated and its net heat input is "
                    "{:.4g} {}. Give a face a temperature or convection, or stop at a time",
                    net, std::array{"W/m^2", "W/m", "W"}[setup.grid.dimensions - 1]));
}

/// Above all, this catches a temperature in degrees Celsius that was read in kelvin.
void check_temperature(Findings& findings, const std::string& key, const Spread& kelvin) {
    const Material& material = findings.setup.material;
    constexpr double slack = 0.1;  // water's table stops just short of 0 and 100 degC
    const bool cold = kelvin.low < material.coldest - slack;
    if (!cold && !(kelvin.high > material.hottest + slack)) return;
    findings.warn(key, fmt::format("reaches {:.6g} K, but the material is {}, and its table runs "
                                   "from {} to {} K. A plain number is in kelvin. If this is "
                                   "meant, give the properties in place of the name",
                                   cold ? kelvin.low : kelvin.high, material.name, material.coldest,
                                   material.hottest));
}

void check_temperatures(Findings& findings) {
    const Case& setup = findings.setup;
    const Samples& samples = findings.plan.samples;
    check_temperature(findings, "heat.initial_temperature",
                      samples.in_volume(false, [&](const Point& p, double) {
                          return setup.heat.initial_temperature.at(p);
                      }));
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) {
        const Surface& surface = setup.surfaces[index];
        if (surface.is_isothermal())
            check_temperature(findings, surface.key() + ".temperature",
                              samples.on(index, surface.temperature));
    }
}

}  // namespace

void check_balances(Findings& findings) {
    const Case& setup = findings.setup;
    for (int index = 0; index < std::ssize(setup.surfaces); ++index) check_surface(findings, index);
    if (setup.options.has_flow()) check_mass(findings);
    if (setup.options.has_heat()) check_temperatures(findings);
    if (!setup.stop.wants_steady()) return;
    if (setup.options.has_flow()) check_steady_momentum(findings);
    if (setup.options.has_heat()) check_steady_heat(findings);
}

}  // namespace lbm
