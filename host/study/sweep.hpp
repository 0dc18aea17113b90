// One case for many values of its keys.
#pragma once

#include "host/study/study.hpp"

namespace lbm {

/// One combination of the values, and what became of it.
struct SweepRun {
    Strings settings;  ///< each an argument of --set
    Json values;       ///< key to SI number, or to its text
    std::string folder;
    std::string status = "waiting";
    std::string message{};
    Json measurements = Json::object();
    Json error_bars = Json::object();
};

struct Sweep {
    std::string title;
    bool refines = false;
    std::vector<SweepRun> runs;                ///< the last key varies fastest
    std::map<std::string, ShownUnit> units{};  ///< of the varied keys and the measurements
    Json si_units = Json::object();            ///< of the measurements, where they are known

    ShownUnit unit_of(const std::string& name) const {
        return units.contains(name) ? units.at(name) : ShownUnit{};
    }

    Json json() const;
    std::string text() const;
    void write(const Folder& folder) const;
};

inline const Strings sweep_files{"sweep.json", "sweep.csv", "report.html"};

/// The `sweep` command. Each variation is as in "constants.U=1,2,5". With a `ladder`, each run is a
/// study. Collective.
int sweep(const Job& job, const Strings& variations, const std::optional<LadderOptions>& ladder);

}  // namespace lbm
