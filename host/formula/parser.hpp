// From the text of a formula to its operations, through muParser's bytecode.
#pragma once

#include <map>
#include <string>

#include "host/formula/postfix.hpp"

namespace lbm {

/// What a name stands for: a number, or a position among the values of a call.
struct Meaning {
    double constant = 0;
    int variable = -1;
};

using Resolver = std::function<Meaning(const std::string& name)>;

/// The functions that a case defines by tables, by name.
using Curves = std::map<std::string, std::shared_ptr<const Lookup>>;

/// Throws `InputError` if the text is no formula.
Postfix parse_formula(const std::string& text, const Resolver& resolve, const Curves& curves);

bool is_function(const std::string& name);

}  // namespace lbm
