// From the text of a formula to its operations, through muParser's bytecode.
#pragma once

#include <string>

#include "host/formula/postfix.hpp"

namespace lbm {

/// What a name stands for: a number, or a position among the values of a call.
struct Meaning {
    double constant = 0;
    int variable = -1;
};

using Resolver = std::function<Meaning(const std::string& name)>;

/// Throws `InputError` if the text is no formula.
Postfix parse_formula(const std::string& text, const Resolver& resolve);

bool is_function(const std::string& name);

}  // namespace lbm
