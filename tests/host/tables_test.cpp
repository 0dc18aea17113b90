// Tables as references, and as functions.
#include <complex>
#include <numbers>

#include "tests/support/part_files.hpp"

namespace lbm::test {
namespace {

const std::string sheared_layer = R"json({
  "domain": {"size": [1, 1]}, "grid": {"dx": 0.0625},
  "material": {"density": 1, "kinematic_viscosity": 1}, "flow": {"initial_velocity": ["y", 0]},
  "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "wall", "y_max": {"type": "wall", "velocity": [1, 0]}},
  "stop": {"steps": 2},
  "measure": {"E": {"error": "ux", "table": "t.csv", "over": {"x": 0.5}}}
})json";

std::complex<double> complex_bessel(int order, std::complex<double> z) {
    std::complex<double> term = order == 0 ? 1 : z / 2.0;
    std::complex<double> sum = term;
    for (int k = 1; k < 40; ++k) sum += term *= -z * z / (4.0 * k * (k + order));
    return sum;
}

}  // namespace

TEST_SUITE_BEGIN("parts");

TEST_CASE("a reference is read as people save it") {
    const Sandbox sandbox;
    for (const char* text :
         {"X,Y\n0.1,0.1\n0.7,0.7\n", "y (m),ux (mm/s)\n0.1,100\n0.7,700\n",
          "y,ux\n0.1,0.1\n0.7,0.7\nEnd of data\n", "y,ux,note\n0.1,0.1,ok\n0.7,0.7,ok\n",
          "y (m),ux (mm/s)\nm,-\n0.1,100\n0.7,700\n", "y （cm）,ux\n１０,0.1\n70,0.7\n",
          "y/L,u/U\n0.1,0.1\n0.7,0.7\n", "1.0D-01 1.0D-01\n7.0D-01 7.0D-01\n",
          "# y (mm)  u (m/s)\n100 0.1\n700 0.7\n", "ux [cm/s];y [cm]\n10,0;10\n70,0;70\n"}) {
        INFO(text);
        sandbox.write("t.csv", text);
        CHECK(results_of(sandbox, sheared_layer).at("E") < 1e-12);
    }
    sandbox.write("t.csv", "y,u_a,u_b\n0.1,0.5,0.1\n0.7,0.5,0.7\n");
    CHECK(check_of(sandbox, sheared_layer).says("t.csv:1: has several columns"));
    for (const char* column : {"measure.E.column=u_b", "measure.E.column=3"})
        CHECK(results_of(sandbox, sheared_layer, {column}).at("E") < 1e-12);
}

TEST_CASE("no row of a table is dropped or merged in silence") {
    const Sandbox sandbox;
    for (const auto& [text, line] : std::map<std::string, std::string>{
             {"y,ux\n0.O5,0.5\n0.1,0.1\n0.3,0.3\n", "t.csv:2: "},
             {"y (m),ux\nabout 0,0.5\n0.1,0.1\n0.3,0.3\n", "t.csv:2: "},
             {"y,ux\n0,0\n1,\"1,000\"\n", "t.csv:3: "},
             {"NaN,0.5\n0.1,0.1\n0.3,0.3\n", "t.csv:1: "},
             {"y (m),ux\nmm,m/s\n0.1,0.1\n0.3,0.3\n", "t.csv:2: "},
             {"y,ux\n0.1,0.1\n0.3,\n0.7,0.7\n", "t.csv:3: "},
             {"# a\n0.1 0.1\n0.3 0.3\n\n\n# b\n0.1 0.05\n0.3 0.15\n", "t.csv:7: "}}) {
        sandbox.write("t.csv", text);
        const Reply reply = check_of(sandbox, sheared_layer);
        const bool names_line = reply.code == 2 && reply.says(line);
        CHECK_MESSAGE(names_line, reply.errors);
    }
}

TEST_CASE("a table is a function in any formula, in SI") {
    const Sandbox sandbox;
    sandbox.write("f.csv", "y (cm),u (mm/s)\n0,0\n50,1000\n100,500\n");
    const Strings settings{
        R"(tables={"f": {"file": "f.csv"}, "g": {"file": "f.csv", "period": 2}})",
        R"json(measure={"on_cells": {"integral": "f(y)"}, "beyond": {"mean": "f(3 + y)"}, "again": {"formula": "g(-0.5)"}})json"};
    const auto found = results_of(sandbox, sheared_layer, settings);
    CHECK(found.at("on_cells") == near(0.625, 1e-12));
    CHECK(found.at("beyond") == near(0.5, 1e-12));
    for (const std::string headings : {"t (s),T (K)", "t/s,T/K", "t s,T K", "t,T\ns,K"}) {
        sandbox.write("g.csv", headings + "\n0,0\n1,2\n");
        CHECK(results_of(sandbox, sheared_layer,
                         {R"(tables={"g": {"file": "g.csv"}})",
                          R"x(measure={"g": {"formula": "g(0.25)"}})x"})
                  .at("g") == 0.5);
    }
    CHECK(found.at("again") == near(0.25, 1e-12));
    CHECK(check_of(sandbox, sheared_layer, {settings[0], R"json(flow.body_force=["f(y)", 0])json"})
              .says("mm/s"));
    CHECK(check_of(sandbox, sheared_layer,
                   {settings[0], settings[1], R"json(flow.initial_velocity=["f(2*y)", 0])json"})
              .says("keeps their values"));
}

TEST_CASE("a waveform from a table gives Womersley's flow in a pipe") {
    using namespace std::complex_literals;
    const double pi = std::numbers::pi;
    const double period = 0.4;
    const double radius = 1e-3;
    // Of the mean speed in mm/s, by harmonic.
    const std::array<std::complex<double>, 3> waves{1, -1.0i, 0.5};
    const auto wave = [&](int n, double t) {
        return 1e-3 * waves[n] * std::exp(2i * pi * (n * t / period));
    };
    std::string table = "t (s),Q (mL/min)\n";
    for (int k = 0; k <= 40; ++k) {
        const double t = k * period / 40;
        table += fmt::format(
            "{},{}\n", t,
            6e7 * pi * square(radius) / 4 * (wave(0, t) + wave(1, t) + wave(2, t)).real());
    }
    const Sandbox sandbox;
    sandbox.write("pulse.csv", table);
    const double end = 0.53;
    const auto found = results_of(sandbox, R"json({
      "tables": {"pulse": {"file": "pulse.csv", "periodic": true, "interpolation": "cubic"}},
      "domain": {"size": ["4 mm", "1.1 mm", "1.1 mm"]}, "grid": {"dx": "0.1 mm"},
      "material": {"density": 1000, "kinematic_viscosity": 1e-6}, "flow": {},
      "bodies": {"pipe": {"cylinder": {"from": [-1, 0, 0], "to": [1, 0, 0], "radius": "1 mm"}, "fluid": "inside"}},
      "boundaries": {"x_min": {"type": "inlet", "flow_rate": "pulse(t)", "profile": "developed"}, "x_max": "outlet",
                     "y_min": "symmetry", "y_max": "wall", "z_min": "symmetry", "z_max": "wall"},
      "stop": {"time": 0.53},
      "measure": {"axis": {"value": "ux", "at": ["2.5 mm", 0, 0]}, "near_wall": {"value": "ux", "at": ["2.5 mm", "0.8 mm", 0]}}
    })json");
    for (const auto& [name, r] : std::map<std::string, double>{{"axis", 0}, {"near_wall", 0.8}}) {
        double exact = 2 * wave(0, end).real() * (1 - r * r);
        for (const int n : {1, 2}) {
            const std::complex<double> z = radius * std::sqrt(-2i * pi * (n / period / 1e-6));
            exact += (wave(n, end) * (complex_bessel(0, z) - complex_bessel(0, z * r)) /
                      (complex_bessel(0, z) - 2.0 * complex_bessel(1, z) / z))
                         .real();
        }
        CHECK(found.at(name) == near(exact, 0.01));
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
