// What a study shows of itself: in the terminal, in its files and in a paper.
#pragma once

#include "host/study/study.hpp"

namespace lbm {

inline const Strings study_files{"study.json", "study.csv", "report.html", "convergence.md",
                                 "convergence.tex"};

inline constexpr const char* beyond_the_bars =
    "The bars are those of the numerical solution. They cannot know the error of the model, of the "
    "material's properties, of the boundary conditions or of the size of the domain.";

Json study_json(const Study& study);
std::string study_text(const Study& study);
void write_study(const Study& study, const Folder& folder, const std::string& title);
/// As an earlier run of the study wrote them to its folder.
std::vector<Replaced> stored_replacements(const Path& folder);

/// A section on grid convergence, for a study with three levels or more.
std::string paper_markdown(const Study& study);
std::string paper_latex(const Study& study);

}  // namespace lbm
