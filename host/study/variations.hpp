// The arguments of --vary.
#pragma once

#include <nlohmann/json.hpp>

#include "host/case/case.hpp"

namespace lbm {

struct Variation {
    std::string key;
    Strings texts;
    std::vector<Json> values;  ///< an SI number for each text that has one, and else the text
    ShownUnit unit{};          ///< the first that a text has
};

/// Throws `InputError` for a broken argument, a repeat, or too many combinations.
std::vector<Variation> read_variations(const Strings& arguments, const Case& setup);

/// Every combination, as an index into each variation. The last one varies fastest.
std::vector<std::vector<std::size_t>> combinations(const std::vector<Variation>& variations);

/// Their places in an order in which each differs from the one before by one step in one key.
std::vector<std::size_t> nearest_first(const std::vector<Variation>& variations);

}  // namespace lbm
