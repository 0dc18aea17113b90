// The table and the sentences of a paper's section on grid convergence.
#include <regex>

#include "host/study/study_output.hpp"

namespace lbm {
namespace {

constexpr const char* celik_reference =
    "I. B. Celik, U. Ghia, P. J. Roache, C. J. Freitas, H. Coleman and P. E. Raad (2008), "
    "Procedure for estimation and reporting of uncertainty due to discretization in CFD "
    "applications, Journal of Fluids Engineering 130, 078001.";

/// "a, b and c"
std::string listed(Strings items) {
    const std::string last = items.back();
    items.pop_back();
    return items.empty() ? last : joined(items, ", ") + " and " + last;
}

std::string grid_text(const Level& level) {
    const Grid& grid = level.plan->setup.grid;
    return replaced(cells_text(grid.cells, grid.dimensions), " x ", " × ");
}

std::string method_text(const Study& study) {
    Strings grids;
    Strings spacings;
    Strings steps;
    for (const Level& level : study.levels) {
        grids.push_back(grid_text(level));
        spacings.push_back(fmt::format("{:.4g}", level.dx()));
        steps.push_back(fmt::format("{:.4g}", level.plan->dt));
    }
    std::string text = fmt::format(
        "The case was solved on grids of {} cells, with spacings of {} m and time steps of {} s. "
        "The apparent order p, the extrapolated value and the grid convergence index (GCI) follow "
        "Celik et al. (2008) on the three finest grids, with a safety factor of 1.25 and with p "
        "limited to 2 in the GCI.",
        listed(grids), listed(spacings), listed(steps));
    const auto by_chance = [](const Estimate& q) { return q.analysis.order > scheme_order + 0.5; };
    if (std::ranges::any_of(study.quantities(), by_chance))
        text += " Where p exceeds 2.5, the GCI is that of the coarser pair, carried on at order 2.";
    for (const Replaced& failed : study.replaced)
        text += fmt::format(" A spacing of {:.4g} m was too coarse to serve.", failed.dx);
    grids.clear();
    Strings parts;
    if (study.levels.back().tolerance > 0) parts.push_back(part_names[ErrorBar::steady]);
    parts.push_back(part_names[ErrorBar::round_off]);
    if (study.levels.back().summary.contains("sampling_errors"))
        parts.emplace_back("the sampling error of a mean over time");
    for (const auto& [trial, run] : study.trials) {
        if (trial.kind == Trial::between) grids.push_back(grid_text(run));
        if (trial.kind == Trial::half_step)
            parts.emplace_back("the effect of halving the time step");
        if (trial.kind == Trial::half_disturbance)
            parts.emplace_back("the effect of halving the initial disturbance");
    }
    text += " The stated uncertainty is not the GCI. Each of the next three grids";
    if (!grids.empty()) text += ", counting the additional " + listed(grids) + ",";
    return text +
           " gives a second-order estimate of the finest grid's error, and the uncertainty is 1.25 "
           "times the largest of them plus 2.5 times their range, or more where the order is lower "
           "or a body has a sharp edge. To "
           "that it adds " +
           listed(parts) +
           ". It is meant to hold in 95 % of cases, and does not include errors of the model, of "
           "its inputs or of the domain's size.";
}

std::string finding_text(const Estimate& quantity) {
    const Analysis& found = quantity.analysis;
    if (!quantity.has_bar())
        return quantity.name +
               " does not tend to a limit on these grids, so no uncertainty can be given.";
    const std::string way =
        found.convergence == Convergence::monotonic
            ? fmt::format("converges monotonically at order {:.2f}", found.order)
        : found.convergence == Convergence::converged
            ? "changes by less than its other errors between the two finest grids"
            : "oscillates from grid to grid";
    return fmt::format("{} {}. The result is {}, with {} as the largest source of uncertainty.",
                       quantity.name, way, quantity.with_bar(), part_names[quantity.bar.largest()]);
}

struct PaperSection {
    Strings paragraphs;
    std::vector<Strings> table;
};

PaperSection section_of(const Study& study) {
    const std::span finest = std::span(study.levels).last(3);
    PaperSection section{{method_text(study)}, {{"Quantity"}}};
    for (const Level& level : finest) section.table[0].push_back(grid_text(level));
    section.table[0].insert(section.table[0].end(), {"p", "Extrapolated", "GCI (%)", "Result"});
    Strings findings;
    for (const Estimate& quantity : study.quantities()) {
        const Analysis& found = quantity.analysis;
        findings.push_back(finding_text(quantity));
        Strings& row = section.table.emplace_back(Strings{quantity.name});
        for (const Level& level : finest)
            row.push_back(figure_text(level.value(quantity.name), "{:.7g}"));
        row.insert(row.end(),
                   {figure_text(found.order, "{:.2f}"), figure_text(found.limit(), "{:.7g}"),
                    figure_text(100 * found.gci(), "{:.2g}"),
                    quantity.has_bar() ? quantity.with_bar() : "-"});
    }
    section.paragraphs.push_back(joined(findings, " "));
    return section;
}

/// Names are those of formulas, so only their underscores are special.
std::string as_markdown(const std::string& text) {
    return replaced(text, "_", "\\_");
}

std::string as_latex(std::string text) {
    for (const auto& [plain, code] : {std::pair{"_", "\\_"},
                                      {"%", "\\%"},
                                      {" ± ", " $\\pm$ "},
                                      {" × ", "$\\times$"},
                                      {"et al. ", "et al.\\ "}})
        text = replaced(text, plain, code);
    static const std::regex exponent(R"(\b([0-9][0-9.]*)e\+?(-?)0*([0-9]+)\b)");
    static const std::regex minus(R"((^| )-(?=[0-9]))");
    return std::regex_replace(std::regex_replace(text, minus, "$1$$-$$"), exponent,
                              "$1$$\\times10^{$2$3}$$");
}

}  // namespace

std::string paper_markdown(const Study& study) {
    PaperSection section = section_of(study);
    section.table.insert(section.table.begin() + 1, Strings(section.table[0].size(), "---"));
    std::string text = "## Grid convergence\n\n" + joined(section.paragraphs, "\n\n") + "\n\n";
    for (const Strings& row : section.table) text += "| " + joined(row, " | ") + " |\n";
    return as_markdown(text) + "\nAll values are in SI units.\n\n" + celik_reference + "\n";
}

std::string paper_latex(const Study& study) {
    const PaperSection section = section_of(study);
    std::string rows;
    for (const Strings& row : section.table)
        rows += as_latex(joined(row, " & ")) + (rows.empty() ? " \\\\\n\\hline\n" : " \\\\\n");
    return "\\section{Grid convergence}\n\n" + as_latex(joined(section.paragraphs, "\n\n")) +
           "\n\n\\begin{table}[ht]\n\\centering\\small\n"
           "\\caption{Grid convergence. All values are in SI units.}\n"
           "\\label{tab:grid-convergence}\n"
           "\\begin{tabular}{lrrrrrrr}\n\\hline\n" +
           rows + "\\hline\n\\end{tabular}\n\\end{table}\n\n% " + celik_reference + "\n";
}

}  // namespace lbm
