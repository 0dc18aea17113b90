// The literal solver's state. Its collisions, two-phase models and boundary rules each have a file.
#pragma once

#include "tests/support/harness.hpp"
#include "tests/support/literal_lattice.hpp"

namespace lbm::test {

class Literal {
  public:
    explicit Literal(const Solver& solver);
    State run(int steps);

  private:
    /// Flow populations are f_i - w_i rho_0.
    struct Cell {
        std::array<Vector, 2> arrived;
        std::array<Vector, 2> leaving;
        Point phase_flux{};
        double phi_before = 0;
        std::array<Point, 4> past_momentum{};
        double past_stress = 0;
        double mean_density = 0;
    };
    /// The way by which population `i` comes to the cell `x`.
    struct Way {
        Index3 x;
        int i;
        std::vector<int> faces;
        Point at;  ///< on the faces, or on the body
        const Crossing* body;
        /// For each set, the population from beyond the faces: a mirror image, or a copy.
        Index3 from;
        std::array<int, 2> image;
    };

    Cell& at(const Index3& x) { return cells[grid.box().index(grid.wrap(x))]; }
    double omega(double diffusivity) const { return dt / (diffusivity / cs2 + dt / 2); }
    double warmth(const Formula& kelvin, const Point& p, double t) const {
        return kelvin.at(p, t) - plan.scales.temperature_origin;
    }
    void for_each_fluid(const std::function<void(const Index3&)>& visit) const;
    void take(Cell& cell, const Vector& amounts) const;
    void filter_flips(int step);
    void filter_stresses(int step);
    void filter_sound(int step);
    void seal_body();

    std::array<double, 6> flow_rates(double nu) const;
    Vector collided(const Vector& f, const Vector& equilibrium, const Vector& source,
                    const std::array<double, 6>& rates) const;
    Vector cumulant(const Vector& f, double rho, const Point& u, const Point& force) const;
    Vector carried(const Cell& cell, double theta, double gain, const Point& u) const;
    Vector lean(const Vector& g, double theta, double gain, const Point& u) const;
    Point force_at(const Point& p, double theta) const;
    void collide(const Index3& x);

    /// The way from a solid cell to a fluid one, its share, and the wall's normal.
    using Beside = std::function<void(const Direction&, double, const Point&)>;
    /// Moves a ghost cell to the nearest one within, and returns the faces between the two.
    std::vector<int> step_inside(Index3& x) const;
    void for_each_beside(const Index3& solid, const Beside& visit) const;
    double link_density(const Way& way);
    double floored_density(double phi) const;
    double mixture_outlet(const Way& way, int face);
    void stream_phases(const Way& way);
    double phi(Index3 x, bool before = false);
    Point fluid_normal(const Index3& x);
    Point gradient(const Index3& x, const std::function<double(const Index3&)>& scalar) const;
    Point normal(Index3 x);
    Point surface_force(const Index3& x);
    void collide_phases(const Index3& x);

    Way way_of(const Index3& x, int i) const;
    double out(int set, const Way& way) { return at(way.x).leaving[set][lattice.reverse(way.i)]; }
    double upstream(int set, const Way& way) { return at(way.from).leaving[set][way.image[set]]; }
    Point on_face(const Index3& x, int face) const;
    Point wall_velocity(const Way& way) const;
    double convected(const Way& way, int face, double sign, double diffusivity) const;
    double interpolated(int set, const Way& way, double sign, double wall);

    double flow_rule(const Way& way);
    Point held_momentum(const Index3& x);
    double edge_damping(const Way& way);
    double undamped(const Way& way);
    double bounce_back(const Way& way);
    double curvature(const Way& way);
    double body_rule(const Way& way);
    double linear_share() const;
    double leak_weight(const Way& way) const;
    std::vector<Way> inlet_group(const Way& way) const;
    double backflow(const Way& way, int face);
    double outlet(const Way& way);

    double heat_rule(const Way& way);
    double fixed_temperature(const Way& way) const;
    double flux_gain(const Way& way) const;
    double isothermal(const Way& way);
    double conducting(const Way& way, int mirror = -1);
    double backflow_speed(const Way& way, int face);
    double with_backflow(const Way& way);

    double flux_share(int i) const;
    WallLink link_of(const Way& way) const;
    double passing(int set, const Index3& from, int i);
    double flux_at(int set, const Square& square, int axis);
    double on_surface(int set, const Way& way, double in);
    double surface_conductance(const Way& way) const;
    /// By a body's link, at these temperatures of its surface and its sliver.
    double prescribed_heat(const Way& way, double wall, double sliver) const;
    double balanced(int set, const Way& way, bool own, double stored);
    double conducting_body(const Way& way);
    /// Makes 1/rho_0 of the flow's populations where heat rides on them, and 0 elsewhere.
    double riding() const { return options.carries_heat() ? 1 / setup.material.density : 0; }

    const Plan& plan;
    const Case& setup;
    const Grid& grid;
    const Options& options;
    const Walls& walls;
    const Staircase& staircase;
    const HeatedFaces& heated_faces;
    Openings openings;
    double dt;
    double time = 0;
    double leak = 0;
    double heat_leak = 0;
    LiteralLattice lattice;
    double cs2;
    const std::vector<double>& w;
    const std::vector<Point>& c;
    std::vector<double> heat_w;  ///< zero for the diagonals of a lean lattice
    double heat_cs2;
    std::vector<Cell> cells;
    State state;
};

}  // namespace lbm::test
