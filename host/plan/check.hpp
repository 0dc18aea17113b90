// What `check` says of a plan: its figures, what is doubtful, and what cannot work.
#pragma once

#include "host/plan/plan.hpp"

namespace lbm {

std::vector<Figure> figures_of(const Plan& plan);

Verdict check_plan(const Plan& plan);

/// What the parts of `check_plan` below are given: the plan, and the verdict so far.
struct Findings : Objections {
    explicit Findings(const Plan& plan) : Objections(plan.setup), plan(plan) {}

    const Plan& plan;
};

void check_resolution(Findings& findings);
void check_bodies(Findings& findings);
void check_patches(Findings& findings);
void check_tables(Findings& findings);
/// The warnings are in that body's name.
void check_pores(Findings& findings, int body);

/// The "domain" that a shape would just fit, for the faces that this case has.
std::string fitting_domain(const Case& setup, const Shape& shape);

/// Says why a body fills no cell, and how to mend that.
std::string unseen_body_advice(const Case& setup, int body);

/// Objects to conditions on faces that bodies cover.
void check_hidden_faces(Findings& findings);
/// Objects if these bodies hide in others, or have parts that fall between the nodes.
void check_omissions(Findings& findings, const std::vector<int>& bodies);
/// Does the same on this rank's block, for the bodies that `check_plan` found too large to scan.
/// All ranks get the same answer. Collective.
Verdict check_block(const Plan& plan, const Solids& solids, const Box& block);

}  // namespace lbm
