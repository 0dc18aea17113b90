// One finished run of a study, and the files in which it outlives the program.
#pragma once

#include <nlohmann/json.hpp>

#include "host/run/job.hpp"

namespace lbm {

struct Level {
    std::shared_ptr<const Plan> plan;
    Json summary;
    double tolerance = 0;  ///< of its steady state
    /// The fields at the same points on every level.
    std::map<std::string, std::vector<double>> probes;
    /// K, for each heat flow through a wall that touches one of another temperature.
    std::map<std::string, double> jumps{};
    bool has_sharp_edge = false;

    double dx() const { return summary.at("dx"); }
    double value(const std::string& name) const {
        return summary.at("measurements").value(name, undefined);
    }
    /// What is left of the way to the steady state, relative to the fields.
    double distance() const;
};

/// They depend only on the coarsest grid.
std::vector<Point> probe_points(const Grid& coarsest, const Grid& grid);

/// Marks the folder of a run that has ended well as finished.
Level store_level(const Folder& folder, const std::shared_ptr<const Plan>& plan, double tolerance,
                  const Outcome& outcome);

bool holds_level(const Folder& folder);
/// The spacing of the level in that folder. Throws `InputError` if it is damaged.
double stored_spacing(const Folder& folder);
/// Throws `InputError` if it is damaged, or of another plan. Its probes must match `first`'s.
Level load_level(const Folder& folder, const std::shared_ptr<const Plan>& plan, const Level* first);

/// A study that goes on keeps the time step and the tuning that its first level was given.
Choices choices_for(const Job& job);

}  // namespace lbm
