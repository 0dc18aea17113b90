// A formula as the list of its operations, each after its operands, and the way from there to code.
#pragma once

#include <functional>
#include <span>

#include "host/formula/lookup.hpp"
#include "kernels/device/formula.hpp"

namespace lbm {

struct Token {
    Op op;
    int variable = 0;
    double constant = 0;
    std::shared_ptr<const Lookup> lookup{};
};

using Postfix = std::vector<Token>;

/// Adds an operation on the last operands. If those are constants, its value takes their place.
void append(Postfix& postfix, const Token& operation);
inline void append(Postfix& postfix, Op op) {
    append(postfix, Token{op});
}

Code compile(std::span<const Token> postfix);

/// Makes a line of each largest part that varies along one axis at most, where the grid has more
/// axes than that. The `given` lines come first.
CellFormula compile_for_cells(const Postfix& postfix, int dimensions, std::vector<Line> given);

}  // namespace lbm
