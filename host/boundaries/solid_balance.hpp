// The heat balance of a conducting cell at a rim, and the link that takes its step. Heat is in K
// times the capacity of a cell of fluid. kernels/physics/models/solid.hpp has the scheme.
#pragma once

#include "host/boundaries/link_builder.hpp"

namespace lbm {

inline Site solid_site(int value, const Index3& cell) {
    return {Site::auxiliary, solid_now + value, cell};
}

/// Heat that a cell gains in a step: `drive`, less `conductance` times its temperature.
struct Feed {
    Expression drive;
    double conductance = 0;
    /// A part of the drive that comes in with the lag, as it would otherwise feed short waves.
    LinearForm lagged{};

    void add(const Feed& other) {
        drive.add(other.drive, 1);
        lagged.add(other.lagged, 1);
        conductance += other.conductance;
    }
};

struct SolidBalance {
    /// The temperature that the feeds see.
    Expression port() const;
    void add_link(LinkBuilder& builder) const;

    Index3 cell{};
    double conductivity = 0;
    double capacity = 0;
    double least_lag = 0;
    /// Whether the feeds see the temperature in the middle of the step, or later where they are
    /// stiff. That of its start would feed the waves of a fluid whose tau is near dt/2.
    bool is_implicit = true;
    LinearForm conducted{};  ///< from the cells' `solid_ahead`. It comes in with the lag, and has
                             ///< the fluid's `lagged`
    Feed fluid{};
    Feed given{};  ///< by the source, and by surfaces that are only boundaries

  private:
    double lag() const;
    double implicit_share() const;
    Expression rise(const LinearForm& inflow, const Expression& from_fluid) const;
};

/// The sweep reads the ghosts beside a cell that has no link.
void add_solid_ghosts(LinkBuilder& builder, const Box& block, int dimensions, const Index3& cell);

}  // namespace lbm
