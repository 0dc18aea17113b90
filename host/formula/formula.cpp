#include "host/formula/formula.hpp"

#include <muParser.h>

#include <deque>
#include <mutex>
#include <numbers>

#include "host/base/errors.hpp"
#include "host/base/parallel.hpp"

namespace lbm {

/// A compiled formula with its own copies of the variables, for one thread.
struct Evaluator {
    struct Binding {
        int variable;
        double value;
    };

    mu::Parser parser;
    std::deque<Binding> bindings;  ///< the parser holds their addresses

    explicit Evaluator(const std::string& text) {
        parser.ClearConst();
        parser.DefineConst("pi", std::numbers::pi);
        parser.DefineFun(
            "log", +[](double x) { return std::log(x); });
        parser.DefineFun(
            "erf", +[](double x) { return std::erf(x); });
        parser.DefineFun(
            "erfc", +[](double x) { return std::erfc(x); });
        parser.DefineFun(
            "floor", +[](double x) { return std::floor(x); });
        parser.DefineFun(
            "ceil", +[](double x) { return std::ceil(x); });
        parser.DefineFun(
            "pow", +[](double x, double y) { return std::pow(x, y); });
        parser.DefineFun(
            "hypot", +[](double x, double y) { return std::hypot(x, y); });
        parser.DefineFun(
            "mod", +[](double x, double y) { return x - y * std::floor(x / y); });
        parser.SetExpr(text);
    }

    /// Compiles, and gives the value with every variable at zero.
    double bind(const std::map<std::string, Formula::Meaning>& meanings) {
        for (const auto& [name, meaning] : meanings) {
            if (meaning.variable < 0) {
                parser.DefineConst(name, meaning.constant);
            } else {
                bindings.push_back({meaning.variable, 0});
                parser.DefineVar(name, &bindings.back().value);
            }
        }
        return parser.Eval();
    }
};

namespace {

/// muParser would take "x = 1" as an assignment.
bool assigns(std::string text) {
    for (const char* comparison : {"==", "<=", ">=", "!="}) text = replaced(text, comparison, "");
    return text.find('=') != std::string::npos;
}

}  // namespace

struct Formula::Program {
    std::string text;
    std::string origin;
    std::map<std::string, Meaning> meanings;
    std::array<std::unique_ptr<Evaluator>, host_thread_limit> evaluators;

    Evaluator& for_this_thread() {
        auto& evaluator = evaluators[omp_get_thread_num()];
        if (evaluator) return *evaluator;
        static std::mutex compiling;  // muParser's parsers share a locale
        const std::scoped_lock lock(compiling);
        evaluator = std::make_unique<Evaluator>(text);
        evaluator->bind(meanings);
        return *evaluator;
    }
};

Formula::Formula(const std::string& text, const Resolver& resolve, std::string origin)
    : program_(std::make_shared<Program>()) {
    if (text.size() > length_limit) {
        throw InputError(fmt::format(
            "the formula is longer than the limit of {} characters. Move parts into constants",
            length_limit));
    }
    if (assigns(text)) throw InputError("a formula cannot assign. Compare with ==");
    program_->origin = std::move(origin);
    program_->text = replaced(replaced(replaced(text, "**", "^"), "−", "-"), "π", "pi");
    std::unique_ptr<Evaluator>& first = program_->evaluators[0];
    try {
        first = std::make_unique<Evaluator>(program_->text);
        const mu::varmap_type names = first->parser.GetUsedVar();
        for (const auto& [name, unbound] : names) program_->meanings[name] = resolve(name);
        constant_ = first->bind(program_->meanings);
    } catch (const mu::ParserError& error) {
        throw InputError(
            fmt::format("\"{}\" is neither a number with a unit nor a formula ({}). Formulas are "
                        "in SI and hold "
                        "no units: put values with units in \"constants\"",
                        text, trimmed(decode_text(error.GetMsg(), "the formula"))));
    }
    if (first->parser.GetNumResults() != 1) {
        throw InputError(
            fmt::format("\"{}\" has a stray comma. Write decimals with a point", text));
    }
    if (!first->bindings.empty()) return;
    program_.reset();
    if (!std::isfinite(constant_)) {
        throw InputError(
            fmt::format("\"{}\" is not a finite number. Look for a division by zero "
                        "or the root of a negative number",
                        text));
    }
}

bool Formula::is_reserved(const std::string& name) {
    static const Evaluator blank("0");
    return name == "pi" || blank.parser.GetFunDef().contains(name);
}

bool Formula::uses(int variable) const {
    return program_ &&
           std::ranges::any_of(program_->evaluators[0]->bindings,
                               [&](const auto& binding) { return binding.variable == variable; });
}

double Formula::operator()(std::span<const double> variables) const {
    if (is_constant()) return constant_;
    Evaluator& evaluator = program_->for_this_thread();
    for (auto& binding : evaluator.bindings) binding.value = variables[binding.variable];
    return evaluator.parser.Eval();
}

double Formula::checked(const Point& p, double time) const {
    const double value = (*this)(std::array{p[0], p[1], p[2], time});
    if (std::isfinite(value)) return value;
    throw InputError(fmt::format(
        "{}: the formula is {} at {}, t = {:.6g} s. Make it finite there, for example with max() "
        "or (condition ? a : b)",
        program_->origin, std::isnan(value) ? "NaN" : "infinite", point_text(p, 3), time));
}

}  // namespace lbm
