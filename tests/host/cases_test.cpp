// The shipped cases, those that are slow on coarser grids. `scripts/validate` runs them in full.
#include "tests/support/harness.hpp"

namespace lbm::test {

TEST_SUITE_BEGIN("cases");

TEST_CASE("the shipped cases meet their expectations") {
    const Sandbox sandbox;
    const std::string automatic = " --set grid.dt=auto --set grid.dx=";
    const std::vector<std::pair<const char*, std::string>> runs{
        {"start/heated_cavity", ""},
        {"start/heated_channel", ""},
        {"start/cold_plate", ""},
        {"start/sessile_drop", ""},
        {"start/t_junction", ""},
        {"parts/bifurcation", " --set grid.dx=0.2mm --set measure.trunk_friction.within=2%"},
        {"parts/jet", ""},
        {"parts/permeability", ""},
        {"paper/fuse", ""},
        {"paper/fuse_transient", ""},
        {"paper/advection_diffusion", ""},
        {"paper/poiseuille", ""},
        {"paper/cavity_ra1e4", ""},
        // Each bound grows with the square of the spacing.
        {"paper/cavity_ra1e6",
         automatic + "L/75 --set measure.Nu.within=4.8% --set stop.steady=1e-3"},
        // At this cell Péclet number, of which check warns, MRT diverges.
        {"paper/channel_1",
         automatic + "12.5um --set measure.Nu_mean.within=3.1% --set measure.T_outlet.within=0.03 "
                     "--set stop.steady=1e-2 --set heat.collision=bgk"},
        {"paper/channel_2",
         automatic + "12.5um --set measure.Nu_developed.within=2.5% --set stop.steady=1e-3"},
        {"paper/channel_3", automatic + "25um --set stop.steady=1e-3"},
        {"paper/layers_air", ""},
        {"benchmarks/square_duct", ""},
        {"benchmarks/conducting_block", ""},
        {"benchmarks/conducting_block", " --set constants.ratio=0.2 --set measure.Nu.expect=4.622"},
        {"benchmarks/conducting_wall", ""},
        {"benchmarks/conducting_wall", " --set constants.ratio=5 --set measure.Nu.expect=3.404"},
        {"benchmarks/conducting_wall", " --set constants.ratio=1 --set measure.Nu.expect=2.079"},
        {"benchmarks/rising_bubble_1",
         " --set grid.dx=1/80 --set measure.peak_speed.within=4% --set measure.height.within=2%"},
        {"benchmarks/cylinder_steady",
         " --set grid.dx=D/20 --set measure.Cd.within=1.2% --set measure.dp.within=4% --set "
         "measure.Cl.within=20%"}};
    for (const auto& run : runs) {
        const Reply reply = sandbox.run(shipped(run.first) + run.second + " --overwrite");
        CHECK_MESSAGE(reply.code == 0, reply.out, reply.errors);
    }
}

TEST_CASE("a cylinder that sheds vortices stays stable on a coarse grid, and is not steady") {
    const Sandbox sandbox;
    const Reply reply = sandbox.run(
        shipped("benchmarks/cylinder_shedding") +
        R"( --set grid.dx=D/10 --set 'stop={"steady": 1e-5, "time": 15}' --set measure={} --out o)");
    CHECK(reply.code == 4);
    CHECK((sandbox.json("o/summary.json")["status"] == "not_steady"));
}

TEST_CASE("with BGK, Poiseuille flow has exactly the slip of halfway bounce-back") {
    // He, Zou, Luo and Dembo (1997): u_slip/u_max = (16 (tau/dt - 1/2)^2/3 - 1)/N^2.
    Simulation flow(case_of(shipped("paper/poiseuille"), {"flow.collision=bgk", "grid.dx=25um",
                                                          "grid.dt=25us", "stop.steady=1e-10"}));
    const double slip = (16 * square(flow.plan.relaxation(8.382e-7) - 0.5) / 3 - 1) / 400;
    CHECK(flow.finish().at("E2") == near(std::fabs(slip) / std::sqrt(8.0 / 15), 1e-4));
}

TEST_CASE(
    "a quiet start and one at zero pressure end in the same state, and liang errs as published") {
    const Strings small{
        "constants.R=0.1 mm", R"(domain={"size": [2e-4, 2e-4]})", "profiles={}",
        R"(stop={"time": "4 ms"})",
        R"(boundaries={"x_min": "symmetry", "x_max": "symmetry", "y_min": "symmetry", "y_max": "symmetry"})"};
    const auto jump_with = [&](const std::string& setting) {
        Strings settings = small;
        settings.push_back(setting);
        return Simulation(case_of(shipped("paper/bubble_100c"), settings)).finish().at("jump");
    };
    const double quiet = jump_with("two_phase.scheme=consistent");
    CHECK(quiet == near(1, 0.015));
    CHECK(jump_with("flow.initial_pressure=0") == near(quiet, 0.01));
    CHECK(jump_with("two_phase.scheme=liang") == near(0.96, 0.015));
}

TEST_SUITE_END();

}  // namespace lbm::test
