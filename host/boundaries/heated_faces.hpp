// Makes a face's flux and convection act on the area that bodies leave open.
#pragma once

#include <map>

#include "host/boundaries/walls.hpp"

namespace lbm {

class HeatedFaces {
  public:
    HeatedFaces(const Plan& plan, const Walls& walls, const Box& block);

    /// The open area that a cell of the block stands for, over that of its links to the face.
    double factor(int face, const Index3& cell) const {
        const auto found = factors_[face].find(cell);
        return found == factors_[face].end() ? 1 : found->second;
    }

  private:
    std::array<std::map<Index3, double>, first_body> factors_;
};

}  // namespace lbm
