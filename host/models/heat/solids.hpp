// Heat that bodies conduct.
#pragma once

#include "host/models/model.hpp"

namespace lbm {

class SolidModel : public PhysicalModel {
  public:
    // solids.cpp
    double largest_dt(const Problem& problem) const override;
    double added_settling_time(const Problem& problem) const override;
    void choose_kernel(Problem& problem) const override;
    void set_constants(const Problem& problem, Constants<double>& k) const override;
    void describe_start(const Problem& problem, InitialState& state) const override;
    void check_resolution(const Problem& problem, const std::string& advice,
                          Objections& objections) const override;
    void add_figures(const Problem& problem, ModelFigures& figures) const override;
};

/// What the heat that goes into the solids does to the scales.
struct SolidHeating {
    double of_fluid = 0;  ///< K, by which it would warm a fluid at rest
    double within = 0;    ///< K, that the solids add to that
    double rate = 0;      ///< K/s
};
SolidHeating solid_heating_of(const Problem& problem);

}  // namespace lbm
