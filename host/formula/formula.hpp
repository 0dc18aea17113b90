#pragma once

#include <functional>
#include <memory>
#include <span>

#include "host/base/text.hpp"

namespace lbm {

/// What a formula of place, time and fields may use. The fields are in the order of `Field`.
inline const Strings variable_names{"x", "y", "z", "t", "ux", "uy", "uz", "p", "T", "phi", "rho"};
enum Variable : std::uint8_t {
    time_variable = 3,
    first_field,
    density_variable = 10,
    variable_count
};
using Variables = std::array<double, variable_count>;

/// A value in SI that may depend on variables. The threads of `in_parallel` may share one.
class Formula {
  public:
    static constexpr std::size_t length_limit = 4000;

    /// Says what a name stands for: a number, or a position among the values of a call.
    struct Meaning {
        double constant = 0;
        int variable = -1;
    };
    using Resolver = std::function<Meaning(const std::string& name)>;

    Formula(double constant = 0) : constant_(constant) {}
    /// `origin` names the file and the key in the errors of later calls.
    Formula(const std::string& text, const Resolver& resolve, std::string origin);

    static bool is_reserved(const std::string& name);

    bool is_constant() const { return !program_; }
    bool is_zero() const { return is_constant() && constant_ == 0; }
    bool uses(int variable) const;
    bool varies_in_space() const { return uses(0) || uses(1) || uses(2); }
    bool varies_in_time() const { return uses(time_variable); }

    /// May be infinite or NaN.
    double operator()(std::span<const double> variables) const;
    /// Throws `InputError` unless the value is finite.
    double at(const Point& p, double time = 0) const {
        return is_constant() ? constant_ : checked(p, time);
    }

  private:
    double checked(const Point& p, double time) const;

    struct Program;
    double constant_ = 0;
    std::shared_ptr<Program> program_;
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
