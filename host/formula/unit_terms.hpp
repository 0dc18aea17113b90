// The grammar of a unit: its words, their exponents, and which side of the slash they are on.
#pragma once

#include "host/base/text.hpp"

namespace lbm {

/// One word, which may be several symbols run together, or a whole number.
struct UnitTerm {
    std::string word;
    int exponent = 1;  ///< of the word's last symbol
    /// The power of the whole word if all that follows a slash is below it, as engineers write.
    int power = 1;
    /// Its power if a slash divides by one word only, as in arithmetic.
    int arithmetic_power = 1;
};

/// Signs such as µ, ² and °C in the ASCII that `unit_terms` reads.
std::string in_ascii(std::string text);

/// Empty if the text is no product of powers.
std::vector<UnitTerm> unit_terms(const std::string& text);

}  // namespace lbm
