// The fields of a 3D box on the host, thinned out to what a picture needs.
#pragma once

#include "host/measure/facets.hpp"

namespace lbm {

/// Positions are in cells from the domain's low corner, unless they count samples.
class Volume {
  public:
    /// On every rank. Collective.
    Volume(const Solver& solver, const Box& cells);

    /// Pressure and temperature from their origins. NaN in a solid that does not have the field.
    double value(int field, const Index3& sample) const {
        return fields_[field][samples.index(sample)];
    }
    Point velocity(const Index3& sample) const {
        return {value(ux, sample), value(uy, sample), value(uz, sample)};
    }
    Index3 cell_of(const Index3& sample) const;
    Point place_of(const Point& samples) const;
    /// Between the samples, with the solid ones at rest. NaN outside the box or deep in a solid.
    Point velocity_at(const Point& p) const;

    const Box cells;
    const std::int64_t stride;
    const Box samples;

  private:
    std::array<std::vector<double>, field_count> fields_;
};

/// Calls `visit(facet)` for the surface on which a function of the samples is zero. Its positions
/// count samples, and its normal points to where the function is positive.
void for_each_facet(const Box& samples, const std::function<double(const Index3&)>& function,
                    const std::function<void(const Facet&)>& visit);

/// From a seed, both ways.
std::vector<Point> streamline(const Volume& volume, const Point& seed);

}  // namespace lbm
