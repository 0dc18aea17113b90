// The parts of `read_case`, a file for each group of keys.
#pragma once

#include "host/case/case.hpp"
#include "host/case/node.hpp"

namespace lbm {

enum class Varies : std::uint8_t { in_space, in_time, with_fields };

/// The variables open to a formula in this case, with an empty name for each that is not.
Strings variables_for(const Case& setup, Varies varies);

/// A file named in the case, which is looked for beside the case.
Path file_beside(const Node& name);

bool is_identifier(const std::string& name);
/// Gives the value of a constant by its name, if there is one.
std::function<std::optional<double>(const std::string&)> constants_of(Reading& reading);
/// Fails unless the position is in the domain. One on a face may miss it by round-off.
double within_domain(double position, int axis, const Grid& grid, const Node& node,
                     const char* other_mend = "");

/// What a reference table is compared with.
struct ReferenceUse {
    std::optional<Formula> of;
    Region fixed;
    int axis;  ///< that its line runs along, or -1
};
std::optional<Reference> read_reference(const Node& name, const Node& column,
                                        const ReferenceUse& use, const Grid& grid);

void read_tables(const Node& tables, Case& setup);
/// Nothing after an error.
ShapePointer read_shape(Section& body, const Node& node, const std::string& name, Case& setup);
Material read_material(const Node& node, const Options& options, bool buoyant);
/// That of a body, which may be a name alone.
Material read_solid(const Node& node);
void read_physics(Section& top, Case& setup);
void read_surfaces(Section& top, Case& setup);
void read_measures(Section& top, Case& setup);

/// In the order of their values of phi.
inline const Strings phase_names{"gas", "liquid"};

// measure_units.cpp

/// Lets formulas use the material's properties by name.
void offer_properties(Reading& reading, const Material& material);

/// The keys of a measurement that bear on its unit.
struct UnitKeys {
    Node form;
    Node weight;
    Node unit;
    Node until;
};

/// In SI, where it can be known.
ShownUnit unit_of_fields(const Node& formula, const Case& setup);

/// Those that this measurement rests on have theirs already.
void read_unit(const UnitKeys& keys, const Case& setup, Measure& measure);

}  // namespace lbm
