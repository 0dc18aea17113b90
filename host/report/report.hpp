// What a run shows of itself, in the terminal and in report.html.
#pragma once

#include "host/measure/wall_mesh.hpp"
#include "host/output/checkpoint.hpp"

namespace lbm {

/// A field's name in a formula, as in "T (K)".
std::string with_unit(const std::string& name);
Profile along_domain(const Grid& grid);

/// A row per measurement, under a heading.
std::vector<Strings> measurement_rows(const Case& setup, const std::vector<double>& values,
                                      const std::vector<double>& sampling_errors = {});
std::vector<Strings> y_plus_rows(const Case& setup, const std::vector<Spread>& y_plus);
/// The means over time, and the departures from them. Collective.
std::string means_html(const Solver& solver);

/// Pictures of the fields: mid-planes in 3D, and plots in 1D. Collective.
std::string fields_html(const Solver& solver);
/// The walls of a 3D case, with streamlines or an isosurface. Collective.
std::string volume_html(const Solver& solver);
std::string walls_html(const Case& setup, const std::vector<WallCurve>& curves);
std::string profile_html(const Profile& profile, const Table& curve, int dimensions);
std::string history_html(const Case& setup, const Table& history);
/// The figures of `check`, and the case as it ran.
std::string setup_html(const Plan& plan);

}  // namespace lbm
