// What the planner asks of a physical model. Each folder beside this file holds one model.
#pragma once

#include "host/models/findings.hpp"
#include "host/models/initial_state.hpp"
#include "host/models/problem.hpp"
#include "kernels/device/extremes.hpp"

namespace lbm {

/// A quantity that diffuses, and so has a relaxation time.
struct Diffusion {
    const char* key;     ///< `check --json` prints the relaxation time as "tau_" and this
    const char* name;    ///< for the user
    double diffusivity;  ///< m^2/s
    int stiffness = 3;   ///< of its lattice
};

/// Above this cell Reynolds or Péclet number, the thinnest layers fall between the cells.
inline constexpr double doubtful_cell_number = 40;

/// The Reynolds or Péclet number of one cell: how far advection outweighs diffusion across it.
struct CellNumber {
    const char* key;   ///< in `check --json`
    const char* name;  ///< for the user
    double value;
    double limit;  ///< the largest that has been seen to give a sound result
    /// Whether `check` should test the collision for growing waves. The automatic ones need no
    /// test.
    bool needs_stability_test;
    bool of_heat;  ///< whether that collision is the heat's or the flow's
};

/// A model holds no state, and overrides only the functions that it needs. A plan is made by those
/// up to `set_constants`, in this order, each called for all of the case's models before the next.
class PhysicalModel {
  public:
    virtual ~PhysicalModel() = default;

    /// Adds to `problem.scales` what this model's own inputs imply.
    virtual void estimate_scales(Problem&) const {}
    /// Adds the scales that depend on other models, and whatever else dt depends on.
    virtual void complete_scales(Problem&) const {}

    virtual std::vector<Diffusion> diffusions(const Problem&) const { return {}; }
    /// The largest accurate time step in s, apart from the limit that the diffusions set.
    virtual double largest_dt(const Problem&) const { return infinity; }

    /// What the slowest mode takes beyond `scales.settling_time`, where that depends on dt, in s.
    virtual double added_settling_time(const Problem&) const { return 0; }

    /// Sets `problem.tuning`. It is not called where a checkpoint or a study supplies one.
    virtual void tune(Problem&) const {}
    /// Chooses the kernel's collision and options, and asks for auxiliary arrays and sources.
    virtual void choose_kernel(Problem&) const {}
    /// Sets this model's part of the kernel's constants.
    virtual void set_constants(const Problem&, Constants<double>&) const {}

    /// Sets this model's fields at time zero.
    virtual void describe_start(const Problem&, InitialState&) const {}

    virtual std::optional<CellNumber> cell_number(const Problem&) const { return {}; }
    /// Judges the conditions on one face or body.
    virtual void check_surface(const Problem&, int /*surface*/, Objections&) const {}
    /// Judges the inputs as a whole: whether they balance, and suit the material.
    virtual void check_inputs(const Problem&, Objections&) const {}
    /// Judges dx and dt. `advice` is the sentence that tells the user how to mend them.
    virtual void check_resolution(const Problem&, const std::string& /*advice*/,
                                  Objections&) const {}
    /// Adds the arguments of --set that undo the user's risky choices.
    virtual void add_remedies(const Problem&, Strings& /*settings*/) const {}
    virtual void add_figures(const Problem&, ModelFigures&) const {}

    /// What shows that a run has diverged by this time, or null if nothing does.
    virtual const char* divergence_symptom(const Problem&, const FieldExtremes&,
                                           double /*time*/) const {
        return nullptr;
    }
    /// Adds what the user should know of the limit that a study of these grids approaches.
    virtual void add_study_notes(const Problem& /*coarse*/, const Problem& /*fine*/,
                                 Strings& /*notes*/) const {}
};

/// The models that a case uses, with the flow first. They live as long as the program.
std::vector<const PhysicalModel*> models_of(const Case& setup);

}  // namespace lbm
