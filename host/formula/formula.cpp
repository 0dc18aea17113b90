#include "host/formula/formula.hpp"

#include "host/base/errors.hpp"

namespace lbm {
namespace {

Postfix parse_within_limit(const std::string& text, const Resolver& resolve, const Curves& curves) {
    if (text.size() > Formula::length_limit) {
        throw InputError(fmt::format(
            "the formula is longer than the limit of {} characters. Move parts into constants",
            Formula::length_limit));
    }
    return parse_formula(text, resolve, curves);
}

}  // namespace

Formula::Formula(Postfix postfix, std::string origin) {
    if (postfix.size() == 1 && postfix[0].op == Op::constant) {
        constant_ = postfix[0].constant;
        return;
    }
    Code code = compile(postfix);
    program_ = std::make_shared<const Program>(
        Program{std::move(postfix), std::move(code), std::move(origin)});
}

Formula::Formula(const std::string& text, const Resolver& resolve, std::string origin,
                 const Curves& curves)
    : Formula(parse_within_limit(text, resolve, curves), std::move(origin)) {
    if (std::isfinite(constant_)) return;
    throw InputError(
        fmt::format("\"{}\" is not a finite number. Look for a division by zero or the root of a "
                    "negative number",
                    text));
}

Formula Formula::of(const Token& operation, const std::vector<Formula>& operands) {
    Postfix all;
    std::string origin;
    for (const Formula& operand : operands) {
        std::ranges::copy(operand.postfix(), std::back_inserter(all));
        if (origin.empty() && operand.program_) origin = operand.program_->origin;
    }
    append(all, operation);
    return {std::move(all), origin};
}

Formula Formula::substituted(const std::function<Formula(int)>& meaning) const {
    if (is_constant()) return *this;
    Postfix all;
    for (const Token& token : program_->postfix) {
        if (token.op == Op::variable) {
            std::ranges::copy(meaning(token.variable).postfix(), std::back_inserter(all));
        } else if (token.op == Op::constant) {
            all.push_back(token);
        } else {
            append(all, token);
        }
    }
    return {std::move(all), program_->origin};
}

std::optional<std::array<Formula, field_count + 1>> Formula::linear_parts() const {
    using Parts = std::array<Formula, field_count + 1>;
    const auto has_fields = [](const Parts& parts) {
        return !std::all_of(parts.begin(), parts.end() - 1, std::mem_fn(&Formula::is_zero));
    };
    std::vector<Parts> stack;
    for (const Token& token : postfix()) {
        const std::vector<Parts> in(stack.end() - count_operands(token.op), stack.end());
        stack.resize(stack.size() - in.size());
        Parts& out = stack.emplace_back();
        const auto each = [&](auto part) {
            for (std::size_t k = 0; k < out.size(); ++k) out[k] = part(k);
        };
        if (token.op == Op::constant) {
            out.back() = token.constant;
        } else if (token.op == Op::variable) {
            if (token.variable == time_variable || is_of_gradient(token.variable))
                return std::nullopt;
            const bool is_field =
                token.variable >= first_field && token.variable < density_variable;
            out[is_field ? token.variable - first_field : field_count] =
                is_field ? 1 : variable(token.variable);
        } else if (std::ranges::none_of(in, has_fields)) {
            std::vector<Formula> operands(in.size());
            std::ranges::transform(in, operands.begin(),
                                   [](const Parts& parts) { return parts.back(); });
            out.back() = of(token, operands);
        } else if (token.op == Op::add || token.op == Op::subtract) {
            each([&](std::size_t k) {
                return token.op == Op::add ? in[0][k] + in[1][k] : in[0][k] - in[1][k];
            });
        } else if (token.op == Op::negate) {
            each([&](std::size_t k) { return -1 * in[0][k]; });
        } else if (token.op == Op::multiply && !has_fields(in[0])) {
            each([&](std::size_t k) { return in[0].back() * in[1][k]; });
        } else if ((token.op == Op::multiply || token.op == Op::divide) && !has_fields(in[1])) {
            each([&](std::size_t k) {
                return in[0][k].is_zero() ? 0 : of(token.op, {in[0][k], in[1].back()});
            });
        } else {
            return std::nullopt;
        }
    }
    return stack.back();
}

std::vector<std::pair<const Lookup*, Formula>> Formula::curves() const {
    std::vector<std::pair<const Lookup*, Formula>> found;
    const Postfix all = postfix();
    for (auto call = all.begin(); call != all.end(); ++call) {
        if (call->op != Op::curve) continue;
        auto first = call;
        for (int missing = 1; missing > 0;) missing += count_operands((--first)->op) - 1;
        found.emplace_back(call->lookup.get(), Formula(Postfix(first, call), program_->origin));
    }
    return found;
}

bool Formula::uses_gradient() const {
    return program_ && std::ranges::any_of(program_->postfix, [](const Token& token) {
               return token.op == Op::variable && is_of_gradient(token.variable);
           });
}

bool Formula::uses(int variable) const {
    return program_ && std::ranges::any_of(program_->postfix, [&](const Token& token) {
               return token.op == Op::variable && token.variable == variable;
           });
}

double Formula::operator()(std::span<const double> variables) const {
    return is_constant() ? constant_ : program_->view().at(variables.data());
}

void Formula::evaluate(std::span<const Point> points, double time, std::span<double> values) const {
    if (is_constant()) return void(std::ranges::fill(values, constant_));
    constexpr int lanes = 64;
    Registers<lanes> registers;
    for (std::size_t first = 0; first < points.size(); first += lanes) {
        const auto count = static_cast<int>(std::min<std::size_t>(lanes, points.size() - first));
        program_->view().run<lanes>(registers, count, [&](int variable, double* loaded) {
            for (int i = 0; i < count; ++i)
                loaded[i] = variable == time_variable ? time : points[first + i][variable];
        });
        for (int i = 0; i < count; ++i) {
            const double value = registers[0][i];
            values[first + i] = std::isfinite(value) ? value : checked(points[first + i], time);
        }
    }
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
