#include "host/formula/postfix.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "host/base/errors.hpp"

namespace lbm {
namespace {

/// The code of an operand, which uses the first few registers and leaves its value in the first.
struct Fragment {
    Code code;
    int registers = 1;

    bool is_constant() const { return code.size() == 1 && code[0].op == Op::constant; }
};

/// The same operation with its constant within the instruction, if there is such a one.
bool absorb_constant(Token& token, std::vector<Fragment>& operands) {
    const bool commutes = token.op == Op::add || token.op == Op::multiply;
    if (commutes && operands[0].is_constant()) std::swap(operands[0], operands[1]);
    if (!operands[1].is_constant()) return false;
    const double k = operands[1].code[0].constant;
    if (token.op == Op::add || token.op == Op::subtract) {
        token = {Op::add_constant, 0, token.op == Op::add ? k : -k};
    } else if (token.op == Op::multiply) {
        token = {Op::multiply_by_constant, 0, k};
    } else if (token.op == Op::pow && k == 2) {
        token = {Op::square};
    } else {
        return false;
    }
    return true;
}

/// The operand that needs most registers goes first (Sethi and Ullman 1970), so that their number
/// grows only with the logarithm of the formula's length.
Fragment apply(Token token, std::vector<Fragment> operands) {
    if (operands.size() == 2 && absorb_constant(token, operands)) operands.pop_back();
    std::vector<int> order(operands.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{}, [&](int k) { return operands[k].registers; });

    Fragment result;
    std::array<std::uint8_t, 3> place{};
    for (std::size_t held = 0; held < order.size(); ++held) {
        Fragment& operand = operands[order[held]];
        place[order[held]] = static_cast<std::uint8_t>(held);
        result.registers = std::max(result.registers, operand.registers + static_cast<int>(held));
        if (held == 0) {
            result.code = std::move(operand.code);
            continue;
        }
        for (Instruction moved : operand.code) {
            for (std::uint8_t* index : {&moved.target, &moved.a, &moved.b, &moved.c})
                *index += held;
            result.code.push_back(moved);
        }
    }
    if (result.registers > register_count)
        throw InputError("the formula is nested too deeply. Write it in a simpler way");
    result.code.push_back({token.op, 0, place[0], place[1], place[2],
                           static_cast<std::uint16_t>(token.variable), token.constant});
    if (!token.lookup) return result;
    result.code.back().constant = static_cast<double>(token.lookup->data.size());
    for (const double datum : token.lookup->data)
        result.code.push_back({Op::datum, 0, 0, 0, 0, 0, datum});
    return result;
}

template <class T>
std::vector<T> pop(std::vector<T>& stack, int count) {
    std::vector<T> taken(std::make_move_iterator(stack.end() - count),
                         std::make_move_iterator(stack.end()));
    stack.resize(stack.size() - count);
    return taken;
}

/// An operand's tokens, and what it varies with.
struct Part {
    static constexpr unsigned by_cell = 1U << 3;

    std::size_t begin = 0;
    std::size_t end = 0;
    unsigned varies = 0;  ///< a bit for each axis, and `by_cell`

    bool fits_a_line() const { return varies < by_cell && std::popcount(varies) <= 1; }
};

/// The largest parts that fit a line and are more than a variable or a constant.
std::vector<Part> parts_for_lines(const Postfix& postfix) {
    std::vector<Part> found;
    const auto offer = [&](const Part& part) {
        if (part.fits_a_line() && part.end - part.begin > 1) found.push_back(part);
    };
    std::vector<Part> stack;
    for (std::size_t k = 0; k < postfix.size(); ++k) {
        const Token& token = postfix[k];
        const std::vector<Part> operands = pop(stack, count_operands(token.op));
        Part part{operands.empty() ? k : operands[0].begin, k + 1};
        if (token.op == Op::variable && token.variable != time_variable)
            part.varies = token.variable < time_variable ? 1U << token.variable : Part::by_cell;
        for (const Part& operand : operands) part.varies |= operand.varies;
        if (!part.fits_a_line()) std::ranges::for_each(operands, offer);
        stack.push_back(part);
    }
    offer(stack.back());
    std::ranges::sort(found, {}, &Part::begin);
    return found;
}

}  // namespace

void append(Postfix& postfix, const Token& operation) {
    const int count = count_operands(operation.op);
    const bool known = std::all_of(postfix.end() - count, postfix.end(),
                                   [](const Token& token) { return token.op == Op::constant; });
    postfix.push_back(operation);
    if (!known) return;
    const Code code = compile(pop(postfix, count + 1));
    const double unused = 0;
    postfix.push_back(
        {Op::constant, 0, CodeView{code.data(), code.data() + code.size()}.at(&unused)});
}

Code compile(std::span<const Token> postfix) {
    std::vector<Fragment> stack;
    for (const Token& token : postfix) {
        Fragment result = apply(token, pop(stack, count_operands(token.op)));
        stack.push_back(std::move(result));
    }
    return std::move(stack.back().code);
}

CellFormula compile_for_cells(const Postfix& postfix, int dimensions, std::vector<Line> given) {
    CellFormula formula{{}, std::move(given)};
    const std::span<const Token> all(postfix);
    Postfix rest;
    std::size_t done = 0;
    for (const Part& part : dimensions > 1 ? parts_for_lines(postfix) : std::vector<Part>{}) {
        rest.insert(rest.end(), all.begin() + done, all.begin() + part.begin);
        rest.push_back({Op::variable, first_line + static_cast<int>(formula.lines.size())});
        formula.lines.push_back({part.varies == 0 ? 0 : std::countr_zero(part.varies),
                                 compile(all.subspan(part.begin, part.end - part.begin)),
                                 {}});
        done = part.end;
    }
    rest.insert(rest.end(), all.begin() + done, all.end());
    formula.code = compile(rest);
    return formula;
}

}  // namespace lbm
