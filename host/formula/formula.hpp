#pragma once

#include <algorithm>
#include <memory>

#include "host/base/text.hpp"
#include "host/formula/parser.hpp"
#include "kernels/physics/parameters.hpp"

namespace lbm {

inline const Strings variable_names{"x",   "y",         "z",          "t",          "ux",
                                    "uy",  "uz",        "p",          "T",          "phi",
                                    "rho", "vorticity", "shear_rate", "q_criterion"};
using Variables = std::array<double, variable_count>;

/// A value in SI that may depend on variables. It never changes, so threads may share one.
class Formula {
  public:
    static constexpr std::size_t length_limit = 4000;

    using Meaning = lbm::Meaning;
    using Resolver = lbm::Resolver;

    Formula(double constant = 0) : constant_(constant) {}
    /// `origin` names the file and the key in the errors of later calls.
    Formula(const std::string& text, const Resolver& resolve, std::string origin,
            const Curves& curves = {});

    static Formula variable(int index) { return {Postfix{{Op::variable, index}}, ""}; }
    static Formula of(const Token& operation, const std::vector<Formula>& operands);
    static Formula of(Op op, const std::vector<Formula>& operands) {
        return of(Token{op}, operands);
    }
    static bool is_reserved(const std::string& name) { return name == "pi" || is_function(name); }

    bool is_constant() const { return !program_; }
    bool is_zero() const { return is_constant() && constant_ == 0; }
    bool uses(int variable) const;
    bool is_variable(int variable) const { return uses(variable) && program_->postfix.size() == 1; }
    bool uses_gradient() const;
    bool varies_in_space() const { return uses(0) || uses(1) || uses(2); }
    bool varies_in_time() const { return uses(time_variable); }

    /// May be infinite or NaN.
    double operator()(std::span<const double> variables) const;
    /// Throws `InputError` unless the value is finite.
    double at(const Point& p, double time = 0) const {
        return is_constant() ? constant_ : checked(p, time);
    }
    /// The same at many points, which is quicker.
    void evaluate(std::span<const Point> points, double time, std::span<double> values) const;

    /// Limited to 0..1.
    Formula clamped() const { return of(Op::min, {of(Op::max, {*this, 0}), 1}); }
    /// With `meaning(k)` in the place of each variable k.
    Formula substituted(const std::function<Formula(int)>& meaning) const;

    /// Its factor for each field, and last the rest, if it is linear in the fields and has no time.
    std::optional<std::array<Formula, field_count + 1>> linear_parts() const;
    /// The curves that it looks up, each with its argument.
    std::vector<std::pair<const Lookup*, Formula>> curves() const;
    /// The same for all copies of a formula that is no constant.
    const void* identity() const { return program_.get(); }
    Code code() const { return compile(postfix()); }
    /// The variables from `first_line` on are the `given` lines.
    CellFormula for_cells(int dimensions, std::vector<Line> given = {}) const {
        return compile_for_cells(postfix(), dimensions, std::move(given));
    }

    friend Formula operator+(const Formula& a, const Formula& b) {
        return a.is_zero() ? b : b.is_zero() ? a : of(Op::add, {a, b});
    }
    friend Formula operator-(const Formula& a, const Formula& b) {
        return b.is_zero() ? a : of(Op::subtract, {a, b});
    }
    friend Formula operator*(const Formula& a, const Formula& b) {
        if (a.is_zero() || b.is_zero()) return 0;
        return a.is_one() ? b : b.is_one() ? a : of(Op::multiply, {a, b});
    }
    friend Formula operator/(const Formula& a, const Formula& b) { return of(Op::divide, {a, b}); }

  private:
    struct Program {
        Postfix postfix;
        Code code;
        std::string origin;

        CodeView view() const { return {code.data(), code.data() + code.size()}; }
    };

    Formula(Postfix postfix, std::string origin);

    bool is_one() const { return is_constant() && constant_ == 1; }
    Postfix postfix() const {
        return program_ ? program_->postfix : Postfix{{Op::constant, 0, constant_}};
    }
    double checked(const Point& p, double time) const;

    double constant_ = 0;
    std::shared_ptr<const Program> program_;
};

/// A multiple of what a case prescribes at a point.
struct GivenValue {
    const Formula* formula;
    Point point;
    double factor = 1;

    double at(double time) const { return factor * formula->at(point, time); }
};

struct VectorFormula {
    std::array<Formula, 3> component;

    Point at(const Point& p, double time = 0) const {
        return {component[0].at(p, time), component[1].at(p, time), component[2].at(p, time)};
    }
    bool is_zero() const { return std::ranges::all_of(component, &Formula::is_zero); }
    bool varies_in_space() const {
        return std::ranges::any_of(component, &Formula::varies_in_space);
    }
    bool varies_in_time() const { return std::ranges::any_of(component, &Formula::varies_in_time); }
};

}  // namespace lbm
