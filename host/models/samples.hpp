// A few thousand places and times at which a case's formulas are tried before any grid exists.
// Those in the volume and on plain faces do not depend on dx, so a study's levels see the same.
#pragma once

#include "host/base/spread.hpp"
#include "host/models/patchwork.hpp"

namespace lbm {

struct SurfaceSample {
    Point at;
    Point normal;  ///< into the fluid on a face; of either sign on a body
};

struct Samples {
    Samples() = default;
    Samples(const Case& setup, const Bodies& bodies, const Patchwork& patchwork);

    std::vector<Point> volume;                         ///< in the fluid
    std::vector<std::vector<SurfaceSample>> surfaces;  ///< wetted
    std::vector<double> areas;                         ///< of the wetted part; rough for bodies
    double fluid_volume = 0;                           ///< rough with bodies
    /// Where conductors touch a wall, or a body that is only a boundary. Likewise.
    std::vector<std::vector<SurfaceSample>> covered;
    std::vector<double> covered_areas;
    std::vector<std::vector<Point>> within;  ///< each conductor
    std::vector<double> volumes;             ///< of those; rough
    /// Of the conductors, counting those as one that touch and conduct much alike.
    std::size_t solid_pieces = 0;
    std::array<bool, first_body> is_touched{};  ///< whether a conductor lies on a face
    std::vector<double> times;
    Grid coarse;  ///< the case's own grid if that is small
    Solids solids;

    /// `value(p, t)` over the fluid, at all times or only the first.
    template <class Value>
    Spread in_volume(bool timed, Value value) const {
        Spread spread;
        for (const double time : std::span(times).first(timed ? times.size() : 1)) {
            for (const Point& p : volume) spread.add(value(p, time));
        }
        return spread;
    }
    Spread in_volume(const Formula& formula) const {
        return in_volume(formula.varies_in_time(),
                         [&](const Point& p, double t) { return formula.at(p, t); });
    }

    /// `value(sample, t)` over a surface, at all times.
    template <class Value>
    Spread on(int surface, Value value) const {
        Spread spread;
        for (const double time : times) {
            for (const SurfaceSample& sample : surfaces[surface]) spread.add(value(sample, time));
        }
        return spread;
    }
    Spread on(int surface, const Formula& formula) const {
        return on(surface,
                  [&](const SurfaceSample& sample, double t) { return formula.at(sample.at, t); });
    }

    /// A formula over all of a surface that passes heat: what is wetted, and what is covered.
    Spread on_heated(int surface, const Formula& formula) const;
    Spread on_covered(int surface, const Formula& formula) const;
    Spread in_body(int body, const Formula& formula) const;
};

/// Sets `covered` and `within`, and their sizes.
void sample_conductors(const Case& setup, const Bodies& bodies, Samples& samples);

}  // namespace lbm
