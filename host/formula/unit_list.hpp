// The words that are units. UDUNITS gives their sizes, but never sees what the user typed: it would
// take "mph" for a milliphot.
#pragma once

#include <memory>

#include "host/base/text.hpp"
#include "host/formula/dimension.hpp"

union ut_unit;

namespace lbm {

class Unit {
  public:
    /// In the grammar of UDUNITS.
    explicit Unit(const std::string& definition);
    /// Takes ownership.
    explicit Unit(ut_unit* unit);

    /// Products and powers leave out the origin of a temperature scale.
    Unit operator*(const Unit& other) const;
    Unit raised(int power) const;
    Unit scaled(double factor) const;

    bool has_dimension_of(const Unit& other) const;
    /// Nothing if it needs other base units than those four.
    std::optional<Dimension> dimension() const;
    double in_si(double value) const;

  private:
    std::shared_ptr<ut_unit> unit_;
};

struct ListedUnit {
    const char* symbols;     ///< with spaces between them, as are the prefixes
    const char* definition;  ///< in the grammar of UDUNITS
    const char* prefixes = "";
};

const std::vector<ListedUnit>& listed_units();

/// The unit that a listed symbol stands for, with or without a prefix.
std::optional<Unit> unit_of_symbol(const std::string& word);
/// The same, or one whose name is written out, such as "millimetres".
std::optional<Unit> unit_of_word(const std::string& word);
/// The symbols that differ from a word only in their capitals.
Strings symbols_like(const std::string& word);

}  // namespace lbm
