#include <nlohmann/json.hpp>

#include "host/base/resources.hpp"
#include "host/case/readers.hpp"
#include "host/formula/table_file.hpp"

namespace lbm {
namespace {

const Strings fluid_names{"water",           "air",      "saturated_water",
                          "saturated_steam", "nitrogen", "carbon_dioxide",
                          "glycol_water",    "oil"};
const std::map<std::string, std::string> other_spellings{{"steam", "saturated_steam"},
                                                         {"aluminum", "aluminium"}};

/// Placeholders after an error, so that the properties are not also reported missing.
const Material unknown{"", 1, 1, 1, 1, 1, 1};

Material named_fluid(const std::string& name, const Node& at) {
    const double temperature = at.required(R"("300 K")").number("K");
    const std::string file = "data/" + name + ".csv";
    const TableFile table = parse_table(std::string(resources().at(file)), file);
    const std::vector<double>& range = table.columns[0];
    if (temperature < range.front() - 1e-9 || temperature > range.back() + 1e-9) {
        at.fail(fmt::format(
            "{:.6g} K is outside the table for {}, which runs from {} to {} K. Choose a "
            "temperature in it (a plain number is in kelvin), or give the properties",
            temperature, name, range.front(), range.back()));
        return unknown;
    }
    if (std::isnan(temperature)) return unknown;
    const auto column = [&](std::size_t k) {
        return k < table.columns.size() ? table.interpolate(0, temperature, k) : undefined;
    };
    return {fmt::format("{} at {:.6g} K", name, temperature),
            column(1),
            column(2) / column(1),
            column(3),
            column(4),
            column(5),
            column(6),
            range.front(),
            range.back()};
}

Material named_solid(const std::string& name, const Json& row, const Node& at) {
    if (std::fabs(at.number("K", 300) - 300) > 20) {
        at.warn(fmt::format(
            R"({} is known only near room temperature, and has those values here. Remove "at", or give the properties)",
            name));
    }
    return {name + " at room temperature", row[0], undefined, row[1], row[2]};
}

Material tabulated(const Node& name_node, const Node& at, const Options& options) {
    std::string name = replaced(lower_case(trimmed(name_node.text())), " ", "_");
    if (other_spellings.contains(name)) name = other_spellings.at(name);
    if (std::ranges::count(fluid_names, name) > 0) return named_fluid(name, at);
    const Json solids = Json::parse(resources().at("data/solids.json"), nullptr, true, true);
    if (solids.contains(name) && !options.has_flow()) return named_solid(name, solids[name], at);
    Strings known = fluid_names;
    for (const auto& solid : solids.items()) known.push_back(solid.key());
    name_node.fail(
        solids.contains(name)
            ? R"(is a solid, and cannot flow. Name a fluid, or remove "flow")"
            : fmt::format(
                  "is not a known material. One that has no name needs its properties instead. {}",
                  suggestion(name, known)));
    return unknown;
}

}  // namespace

Material read_material(const Node& node, const Options& options, bool buoyant) {
    if (node.is_text()) {
        node.fail(fmt::format(R"(must be an object, such as {{"name": "{}", "at": "300 K"}})",
                              node.text()));
        return unknown;
    }
    Section section(node, "material");
    const bool named = static_cast<bool>(section["name"]);
    Material material = named ? tabulated(section["name"], section["at"], options) : Material{};
    if (!named) section["at"].forbid(R"(needs a material's "name" beside it)");

    const auto property = [&](const char* key, const char* unit, double preset, bool needed,
                              const char* example) {
        if (needed && !named) section[key].required(example);
        return section[key].positive(unit, preset);
    };
    material.density = property("density", "kg/m^3", material.density, true, R"("998 kg/m^3")");
    const Node dynamic = section["dynamic_viscosity"];
    material.viscosity = property("kinematic_viscosity", "m^2/s", material.viscosity,
                                  options.has_flow() && !dynamic, R"("1e-6 m^2/s")");
    if (dynamic) {
        section["kinematic_viscosity"].forbid("repeats dynamic_viscosity. Keep one of the two");
        material.viscosity = dynamic.positive("Pa s") / material.density;
    }
    const bool heat = options.has_heat();
    material.conductivity =
        property("conductivity", "W/(m K)", material.conductivity, heat, R"x("0.6 W/(m K)")x");
    material.specific_heat =
        property("specific_heat", "J/(kg K)", material.specific_heat, heat, R"x("4180 J/(kg K)")x");
    if (buoyant && !named) section["thermal_expansion"].required(R"("3e-3 1/K")");
    material.expansion = section["thermal_expansion"].number("1/K", material.expansion);
    return material;
}

Material read_solid(const Node& node) {
    const Options still{.model = Model::heat};
    if (!node.is_text()) return read_material(node, still, false);
    return tabulated(node, Node(node.reading(), nullptr, node.path() + ".at"), still);
}

}  // namespace lbm
