// Every way in which a typed unit could be meant: "kg/ms" is per millisecond or per metre second.
#pragma once

#include "host/formula/unit_list.hpp"
#include "host/formula/unit_terms.hpp"

namespace lbm {

struct UnitReading {
    Unit unit;
    std::string text;  ///< a spelling that has this reading alone
    int cuts = 0;      ///< how many times a word was cut into symbols
};

/// Empty if a word is neither a unit nor symbols run together.
std::vector<UnitReading> readings_of(const std::vector<UnitTerm>& terms);

/// Whether a unit has the dimension of something that a case is likely to hold.
bool is_usual_quantity(const Unit& unit);

}  // namespace lbm
