// The unit of each measurement, and the names by which formulas use the material.
#include "host/base/errors.hpp"
#include "host/case/readers.hpp"

namespace lbm {
namespace {

constexpr Dimension of_length{1};
constexpr Dimension of_density{-3, 1};

std::optional<Dimension> dimension_of_fields(const Node& formula, const Case& setup) {
    // In the order of `variable_names`.
    static const std::vector<Dimension> dimensions{
        of_length,   of_length,    of_length, {0, 0, 1},  {1, 0, -1}, {1, 0, -1}, {1, 0, -1},
        {-1, 1, -2}, {0, 0, 0, 1}, {},        of_density, {0, 0, -1}, {0, 0, -1}, {0, 0, -2}};
    if (!formula.is_text()) return Dimension{};
    const Strings fields = variables_for(setup, Varies::with_fields);
    return dimension_of_formula(formula.text(), [&](const std::string& name) {
        const auto field = std::ranges::find(fields, name);
        return field != fields.end() ? dimensions[field - fields.begin()]
                                     : formula.reading().dimension_of(name);
    });
}

std::optional<Dimension> dimension_of_integral(const UnitKeys& keys, const Case& setup,
                                               const Measure& measure) {
    const Dimension region{static_cast<int>(std::count(
        measure.over.begin(), measure.over.begin() + setup.grid.dimensions, std::nullopt))};
    if (keys.form.path().ends_with(".volume")) return region;
    if (keys.form.path().ends_with(".area")) return region * Dimension{-1};
    const auto own = dimension_of_fields(keys.form, setup);
    const auto weight = dimension_of_fields(keys.weight, setup);
    return own && weight ? std::optional(*own * *weight * region) : std::nullopt;
}

std::optional<Dimension> dimension_of_measure(const UnitKeys& keys, const Case& setup,
                                              const Measure& measure) {
    const Dimension per_depth{setup.grid.dimensions - 3};
    switch (measure.kind) {
        case Measure::integral:
            return dimension_of_integral(keys, setup, measure);
        case Measure::error:
        case Measure::nusselt:
        case Measure::drops:
            return Dimension{};
        case Measure::force:
            return Dimension{1, 1, -2} * per_depth;
        case Measure::flow_rate:
            return Dimension{3, 0, -1} * per_depth;
        case Measure::heat_flow:
            return Dimension{2, 1, -3} * per_depth;
        case Measure::drop_diameter:
            return of_length;
        case Measure::peak:
        case Measure::time_mean:
            return setup.measures[measure.subject].dimension;
        case Measure::frequency:
            return Dimension{0, 0, -1};
        case Measure::formula:
            break;
        default:
            return dimension_of_fields(keys.form, setup);
    }
    if (!keys.form.is_text()) return std::nullopt;
    return dimension_of_formula(keys.form.text(), [&](const std::string& name) {
        const auto other = std::ranges::find(setup.measures, name, &Measure::name);
        return other != setup.measures.end() ? other->dimension
                                             : keys.form.reading().dimension_of(name);
    });
}

std::string si_unit_of(const Measure& measure, const Dimension& dimension, int dimensions) {
    if (measure.kind == Measure::frequency) return "Hz";
    // Per metre of depth, an energy would read as a force, and a mass flow as a viscosity.
    const std::string whole = (dimension * Dimension{3 - dimensions}).text();
    if (measure.kind != Measure::integral || dimensions == 3) return dimension.text();
    if (whole == "J") return dimensions == 2 ? "J/m" : "J/m^2";
    return whole == "kg/s" && dimensions == 2 ? "kg/(m s)" : dimension.text();
}

void read_shown_unit(const Node& node, Measure& measure) {
    const std::string text = trimmed(node.text());
    try {
        const char* wanted = measure.dimension ? measure.si_unit.c_str() : any_unit;
        const auto unit = unit_named(text, wanted);
        if (!unit) return node.fail(R"(must be a unit, such as "mm")");
        if (unit->origin != 0 && !measure.is_temperature)
            return node.fail(
                R"(suits only T itself, as anything else may be a difference. Use "K")");
        measure.unit = *unit;
    } catch (const InputError& error) {
        return node.fail(replaced(error.what(), "\"0 " + text, "\"" + text));
    }
    if (measure.dimension) return;
    measure.dimension = dimension_of_quantity("1 " + text);
    if (measure.dimension) measure.si_unit = measure.dimension->text();
}

}  // namespace

void offer_properties(Reading& reading, const Material& material) {
    reading.properties = {{"density", {material.density, of_density}},
                          {"kinematic_viscosity", {material.viscosity, {2, 0, -1}}},
                          {"dynamic_viscosity", {material.dynamic_viscosity(), {-1, 1, -1}}},
                          {"conductivity", {material.conductivity, {1, 1, -3, -1}}},
                          {"specific_heat", {material.specific_heat, {2, 0, -2, -1}}},
                          {"thermal_expansion", {material.expansion, {0, 0, 0, -1}}}};
}

ShownUnit unit_of_fields(const Node& formula, const Case& setup) {
    const Dimension dimension = dimension_of_fields(formula, setup).value_or(Dimension{});
    return {dimension == Dimension{} ? "" : dimension.text()};
}

void read_unit(const UnitKeys& keys, const Case& setup, Measure& measure) {
    measure.dimension = dimension_of_measure(keys, setup, measure);
    if (measure.dimension)
        measure.si_unit = si_unit_of(measure, *measure.dimension, setup.grid.dimensions);
    measure.is_temperature = measure.kind <= Measure::min && measure.kind != Measure::integral &&
                             measure.of.is_variable(first_field + int{temperature});
    if (measure.si_unit != "1") measure.unit.text = measure.si_unit;
    if (measure.kind == Measure::peak || measure.kind == Measure::time_mean) {
        measure.is_temperature = setup.measures[measure.subject].is_temperature;
        measure.unit = setup.measures[measure.subject].unit;
    }
    if (keys.unit) read_shown_unit(keys.unit, measure);
    if (measure.until > 0 && measure.dimension) keys.until.number(measure.si_unit.c_str());
}

}  // namespace lbm
