// Formulas as programs for a small register machine. A GPU thread runs one for a cell, a CPU thread
// for a run of cells at a time, and the host for a point. All arithmetic is in double precision.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/device/lanes.hpp"

namespace lbm {

/// What a formula of place, time and fields may use. The fields are in the order of `Field`.
enum Variable : std::uint8_t {
    time_variable = 3,
    first_field,
    density_variable = 10,
    vorticity_variable,  ///< the host writes these three in terms of the next nine
    shear_variable,
    q_variable,
    first_gradient,  ///< plus 3 a + b: the rise of velocity a in one cell along axis b
    variable_count = first_gradient + 9,
    medium_variable = variable_count,  ///< the cell's `Medium`
    first_line,                        ///< the values along one axis that a `CellFormula` brings
};

constexpr bool is_of_gradient(int variable) {
    return variable >= vorticity_variable && variable < variable_count;
}

/// In the order of their number of operands. Comparisons give 1 or 0.
enum class Op : std::uint8_t {
    constant,
    datum,  ///< a number that belongs to the lookup before it
    variable,

    add_constant,
    multiply_by_constant,
    negate,
    square,
    abs,
    sqrt,
    floor,
    ceil,
    sign,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    exp,
    log,
    log2,
    log10,
    erf,
    erfc,
    curve,  ///< a lookup: its constant counts the data that follow it

    pow,
    hypot,
    atan2,
    mod,
    add,
    subtract,
    multiply,
    divide,
    min,
    max,
    less,
    less_or_equal,
    greater,
    greater_or_equal,
    equal,
    not_equal,
    both,
    either,
    lattice,  ///< a lookup too

    select,  ///< a ? b : c
};

constexpr int count_operands(Op op) {
    return op <= Op::variable ? 0 : op <= Op::curve ? 1 : op <= Op::lattice ? 2 : 3;
}

inline constexpr int register_count = 24;

struct Instruction {
    Op op;
    std::uint8_t target;  ///< registers; a program leaves its value in the first
    std::uint8_t a;
    std::uint8_t b;
    std::uint8_t c;
    std::uint16_t variable;
    double constant;
};

using Code = std::vector<Instruction>;

/// One copy serves all kernels, as these are long and use many registers.
LBM_OUT_OF_LINE double elementary(Op op, double a, double b) {
    switch (op) {
        case Op::sin:
            return std::sin(a);
        case Op::cos:
            return std::cos(a);
        case Op::tan:
            return std::tan(a);
        case Op::asin:
            return std::asin(a);
        case Op::acos:
            return std::acos(a);
        case Op::atan:
            return std::atan(a);
        case Op::sinh:
            return std::sinh(a);
        case Op::cosh:
            return std::cosh(a);
        case Op::tanh:
            return std::tanh(a);
        case Op::asinh:
            return std::asinh(a);
        case Op::acosh:
            return std::acosh(a);
        case Op::atanh:
            return std::atanh(a);
        case Op::exp:
            return std::exp(a);
        case Op::log:
            return std::log(a);
        case Op::log2:
            return std::log2(a);
        case Op::log10:
            return std::log10(a);
        case Op::erf:
            return std::erf(a);
        case Op::erfc:
            return std::erfc(a);
        case Op::pow:
            return std::pow(a, b);
        case Op::hypot:
            return std::hypot(a, b);
        case Op::atan2:
            return std::atan2(a, b);
        default:
            return a - b * std::floor(a / b);
    }
}

/// The data are the number of knots, the period or zero, and each knot's argument, value and second
/// derivative. Beyond its ends, the curve keeps their values.
LBM_OUT_OF_LINE double on_curve(const Instruction* data, double x) {
    const Instruction* knots = data + 2;
    const auto at = [&](std::int64_t knot, int entry) { return knots[3 * knot + entry].constant; };
    std::int64_t low = 0;
    std::int64_t high = static_cast<std::int64_t>(data[0].constant) - 1;
    if (const double period = data[1].constant; period > 0)
        x -= period * std::floor((x - at(0, 0)) / period);
    if (x <= at(low, 0)) return at(low, 1);
    if (x >= at(high, 0)) return at(high, 1);
    while (high - low > 1) {
        const std::int64_t middle = (low + high) / 2;
        (x < at(middle, 0) ? high : low) = middle;
    }
    const double width = at(high, 0) - at(low, 0);
    const double s = (x - at(low, 0)) / width;
    const double bend = (2 - s) * at(low, 2) + (1 + s) * at(high, 2);
    return at(low, 1) + s * (at(high, 1) - at(low, 1) - (1 - s) * width * width * bend / 6);
}

/// The data are the numbers of nodes in a row and of rows, and the nodes' values. It is zero beyond
/// them.
LBM_OUT_OF_LINE double on_lattice(const Instruction* data, double u, double v) {
    const double length = data[0].constant;
    if (!(u >= 0 && u < length - 1 && v >= 0 && v < data[1].constant - 1)) return 0;
    const double i = std::floor(u);
    const double j = std::floor(v);
    const auto along_row = [&](double row) {
        const Instruction* node = data + 2 + static_cast<std::int64_t>(row * length + i);
        return node[0].constant + (u - i) * (node[1].constant - node[0].constant);
    };
    return along_row(j) + (v - j) * (along_row(j + 1) - along_row(j));
}

/// Each register holds the values of up to `Lanes` points.
template <int Lanes>
using Registers = std::array<std::array<double, Lanes>, register_count>;

/// Carries out an instruction that is no variable, on the first `count` lanes.
template <int Lanes>
LBM_INLINE void execute(const Instruction& next, Registers<Lanes>& registers, int count) {
    const double k = next.constant;
    const auto each = [&](auto function) {
        double* target = registers[next.target].data();
        const double* a = registers[next.a].data();
        const double* b = registers[next.b].data();
        const double* c = registers[next.c].data();
        for_lanes<Lanes>(count, [&](int i) { target[i] = function(a[i], b[i], c[i]); });
    };
    using X = const double&;
    switch (next.op) {
        case Op::constant:
            return each([k](X, X, X) { return k; });
        case Op::add_constant:
            return each([k](X a, X, X) { return a + k; });
        case Op::multiply_by_constant:
            return each([k](X a, X, X) { return a * k; });
        case Op::negate:
            return each([](X a, X, X) { return -a; });
        case Op::square:
            return each([](X a, X, X) { return a * a; });
        case Op::abs:
            return each([](X a, X, X) { return std::fabs(a); });
        case Op::sqrt:
            return each([](X a, X, X) { return std::sqrt(a); });
        case Op::floor:
            return each([](X a, X, X) { return std::floor(a); });
        case Op::ceil:
            return each([](X a, X, X) { return std::ceil(a); });
        case Op::sign:
            return each([](X a, X, X) { return a < 0 ? -1.0 : a > 0 ? 1.0 : 0.0; });
        case Op::add:
            return each([](X a, X b, X) { return a + b; });
        case Op::subtract:
            return each([](X a, X b, X) { return a - b; });
        case Op::multiply:
            return each([](X a, X b, X) { return a * b; });
        case Op::divide:
            return each([](X a, X b, X) { return a / b; });
        case Op::min:
            return each([](double a, double b, X) { return b < a ? b : a; });
        case Op::max:
            return each([](double a, double b, X) { return a < b ? b : a; });
        case Op::less:
            return each([](X a, X b, X) { return a < b ? 1.0 : 0.0; });
        case Op::less_or_equal:
            return each([](X a, X b, X) { return a <= b ? 1.0 : 0.0; });
        case Op::greater:
            return each([](X a, X b, X) { return a > b ? 1.0 : 0.0; });
        case Op::greater_or_equal:
            return each([](X a, X b, X) { return a >= b ? 1.0 : 0.0; });
        case Op::equal:
            return each([](X a, X b, X) { return a == b ? 1.0 : 0.0; });
        case Op::not_equal:
            return each([](X a, X b, X) { return a != b ? 1.0 : 0.0; });
        case Op::both:
            return each([](X a, X b, X) { return a != 0 && b != 0 ? 1.0 : 0.0; });
        case Op::either:
            return each([](X a, X b, X) { return a != 0 || b != 0 ? 1.0 : 0.0; });
        case Op::select:
            return each([](X a, double b, double c) { return a != 0 ? b : c; });
        default:
            return each([op = next.op](X a, X b, X) { return elementary(op, a, b); });
    }
}

/// A program in the memory of whatever runs it.
struct CodeView {
    const Instruction* begin = nullptr;
    const Instruction* end = nullptr;

    /// `load(variable, values)` gives a variable's `count` values.
    template <int Lanes, class Load>
    LBM_INLINE void run(Registers<Lanes>& registers, int count, const Load& load) const {
        for (const Instruction* next = begin; next != end; ++next) {
            if (next->op == Op::variable) {
                load(next->variable, registers[next->target].data());
            } else if (next->op == Op::curve || next->op == Op::lattice) {
                for (int i = 0; i < count; ++i) {
                    const double a = registers[next->a][i];
                    registers[next->target][i] =
                        next->op == Op::curve ? on_curve(next + 1, a)
                                              : on_lattice(next + 1, a, registers[next->b][i]);
                }
                next += static_cast<std::int64_t>(next->constant);
            } else {
                execute<Lanes>(*next, registers, count);
            }
        }
    }

    LBM_INLINE double at(const double* variables) const {
        Registers<1> registers;
        run<1>(registers, 1, [&](int variable, double* value) { *value = variables[variable]; });
        return registers[0][0];
    }
};

/// For a kernel that evaluates a formula in several places, and should hold its machine only once.
LBM_OUT_OF_LINE double value_at(CodeView code, const double* variables) {
    return code.at(variables);
}

/// Values that vary along one axis at most, and so are found once for all the cells across it.
struct Line {
    int axis = 0;
    Code code;                   ///< of the position on that axis and the time
    std::vector<double> values;  ///< or given, for each of the block's nodes and the two beyond
};

/// A formula for every cell of a block. Its fields are the deviations that the kernels hold.
struct CellFormula {
    Code code;
    std::vector<Line> lines;
};

}  // namespace lbm
