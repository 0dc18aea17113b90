// The flow of a liquid and a gas with a diffuse interface between them.
#pragma once

#include "host/models/flow/flow.hpp"

namespace lbm {

/// It takes the place of the single-phase flow, and inherits what holds for any flow.
class TwoPhaseModel : public FlowModel {
  public:
    // scales.cpp
    void estimate_scales(Problem& problem) const override;
    void complete_scales(Problem& problem) const override;
    void tune(Problem& problem) const override;
    // two_phase.cpp
    std::vector<Diffusion> diffusions(const Problem& problem) const override;
    double largest_dt(const Problem& problem) const override;
    void choose_kernel(Problem& problem) const override;
    void set_constants(const Problem& problem, Constants<double>& k) const override;
    void describe_start(const Problem& problem, InitialState& state) const override;
    const char* divergence_symptom(const Problem& problem, const FieldExtremes& extremes,
                                   double time) const override;
    // checks.cpp
    std::optional<CellNumber> cell_number(const Problem& problem) const override;
    void check_inputs(const Problem& problem, Objections& objections) const override;
    void check_resolution(const Problem& problem, const std::string& advice,
                          Objections& objections) const override;
    void add_remedies(const Problem& problem, Strings& settings) const override;
    void add_figures(const Problem& problem, ModelFigures& figures) const override;
    void add_study_notes(const Problem& coarse, const Problem& fine, Strings& notes) const override;
};

/// The time that a capillary wave takes to cross a cell, in s.
double capillary_time(const Case& setup);

/// In a bubble that fills the narrowest passage, or in a small one, in Pa.
double capillary_pressure(const Problem& problem);

/// The part of the hydrostatic pressure at the start that the reference pressure lacks.
CoarseField weight_of_phases(const Problem& problem);

}  // namespace lbm
