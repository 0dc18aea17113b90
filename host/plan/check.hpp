// What `check` says of a plan: its figures, what is doubtful, and what cannot work.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

struct Figure {
    std::string key;  ///< in `check --json`
    std::string label;
    double value;
    std::string text;
};

std::vector<Figure> figures_of(const Plan& plan);

struct Verdict {
    Strings warnings;
    Strings refusals;
};

Verdict check_plan(const Plan& plan);

/// The parts of `check_plan`.
class Findings {
  public:
    explicit Findings(const Plan& plan) : plan(plan), setup(plan.setup) {}

    void warn(const std::string& key, const std::string& text) {
        found.warnings.push_back(setup.document.where(key) + ": " + text);
    }
    void refuse(const std::string& key, const std::string& text) {
        found.refusals.push_back(setup.document.where(key) + ": " + text);
    }
    void report(bool grave, const std::string& key, const std::string& text) {
        grave ? refuse(key, text) : warn(key, text);
    }

    const Plan& plan;
    const Case& setup;
    Verdict found;
};

void check_resolution(Findings& findings);
void check_balances(Findings& findings);
void check_bodies(Findings& findings);

/// Figures that more than one part needs.
double mach_number(const Plan& plan);
double reynolds_number(const Plan& plan);
double cell_reynolds(const Plan& plan);
double cell_peclet(const Plan& plan);
/// The largest whole fraction of dx up to `most`, which fits every side as dx does.
double finer_dx(const Grid& grid, double most);
/// Why a body fills no cell, and the mend.
std::string unseen_body_advice(const Case& setup, int body);

/// Conditions on faces that bodies cover.
void check_hidden_faces(Findings& findings);
/// Whether these bodies hide in others, or have parts that fall between the nodes.
void check_omissions(Findings& findings, const std::vector<int>& bodies);
/// The same on this rank's block, for the bodies that `check_plan` found too large to scan. All
/// ranks get the same answer. Collective.
Verdict check_block(const Plan& plan, const Solids& solids, const Box& block);

}  // namespace lbm
