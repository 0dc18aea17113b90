// The small pieces of PTX's grammar: words, numbers, types and declarations.
#pragma once

#include "tests/ptxrun/kernel.hpp"

namespace ptxrun {

std::vector<std::string> words(std::string_view text, std::string_view separators);
/// An instruction's name and operands. A list in any kind of brackets is one token.
std::vector<std::string> tokens_of(std::string_view instruction);
/// The bits of an integer, or of a real number such as 0f3F800000.
u64 literal(const std::string& text);

/// A variable such as `.const .align 4 .b8 name[96] = {1, 2}`.
struct Declaration {
    explicit Declaration(std::string_view text);

    std::string space;
    std::string name;
    u64 alignment = 0;
    u64 element_bytes = 0;
    u64 bytes = 0;            ///< none for dynamic shared memory
    std::string_view values;  ///< of the first elements. The rest are zero
};

}  // namespace ptxrun
