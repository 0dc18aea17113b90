// A grid refinement study: its finished levels, and what follows from them.
#pragma once

#include <nlohmann/json.hpp>

#include "host/run/recorder.hpp"
#include "host/run/run.hpp"
#include "host/study/gci.hpp"

namespace lbm {

struct Level {
    Json summary;
    double tolerance = 0;  ///< of its steady state
    /// The fields at the same points on every level.
    std::map<std::string, std::vector<double>> probes;

    double dx() const { return summary.at("dx"); }
    double value(const std::string& name) const {
        return summary.at("measurements").value(name, undefined);
    }
    /// Whether a level from the disk has all that a study reads, and the probes of the first one.
    bool is_whole(const Level& first) const;
};

struct FieldOrder {
    std::vector<double> differences;  ///< root mean square, between each level and the next
    double size = 0;                  ///< root mean square of the finest, about its mean
    double order = undefined;
    Convergence convergence = Convergence::divergent;
    double gci = undefined;  ///< against `size`
};

struct Study {
    std::vector<Level> levels;
    Strings notes;
    Status status = Status::finished;

    /// They depend only on the coarsest grid.
    static std::vector<Point> probe_points(const Grid& coarsest, const Grid& grid);
    static std::map<std::string, std::vector<double>> probes_of(
        const Options& options, const std::vector<Variables>& probed);

    /// Both are empty until there are three levels.
    std::vector<std::pair<std::string, Analysis>> quantities() const;
    std::map<std::string, FieldOrder> fields() const;
    /// The smallest real change between the last two levels, relative to what changed.
    double smallest_change() const;

    std::vector<Strings> quantity_rows() const;
    std::vector<Strings> field_rows() const;
    std::vector<Strings> level_rows() const;
    /// study.json, study.csv and report.html.
    void write(const Folder& folder, const std::string& title) const;
};

}  // namespace lbm
