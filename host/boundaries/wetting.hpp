// What two-phase flow sees within walls: the phase and the interface's normal in the ghost cells
// and solid cells beside the fluid. They give the interface its contact angle.
#pragma once

#include "host/boundaries/expression.hpp"
#include "host/boundaries/walls.hpp"

namespace lbm {

class Wetting {
  public:
    Wetting(const Plan& plan, const Walls& walls) : plan_(plan), walls_(walls) {}

    /// A cell beyond a face is an image of the nearest one within. Any other is its own.
    Index3 home_of(const Index3& cell) const;
    /// The parts of the faces that lie between a cell and its home.
    std::vector<int> parts_before(const Index3& cell) const;

    Expression phase(const Index3& cell, Auxiliary array) const;
    /// One for each axis. Where they have products, they must run in this order as one link.
    std::vector<Expression> normal(const Index3& cell) const;

  private:
    /// A fluid cell from which a ghost takes some of its values.
    struct Neighbour {
        Index3 cell;
        Point sign;     ///< of its normal, as the ghost sees it
        double weight;  ///< all of a ghost's add up to 1
        double rise;    ///< of the logarithm of phi/(1 - phi), from there to the ghost
        Point wall;     ///< the unit normal between the two, into the fluid; zero for a plain copy
        double angle;   ///< of contact
    };

    std::vector<Neighbour> neighbours_of(const Index3& cell) const;
    Neighbour across_faces(const Index3& cell) const;
    std::vector<Neighbour> round_solid(const Index3& cell) const;
    /// The signs of a vector's image in the faces before a cell that are mirrors.
    Point mirror_of(const Index3& cell) const;
    double rise_for(double angle, double depth) const;

    const Plan& plan_;
    const Walls& walls_;
};

}  // namespace lbm
