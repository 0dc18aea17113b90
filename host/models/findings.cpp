#include "host/models/findings.hpp"

namespace lbm {

void FigureList::add(const std::string& key, const std::string& label, double value,
                     const std::string& unit) {
    if (std::isfinite(value))
        rows.push_back({key, label, value, trimmed(fmt::format("{:.6g} {}", value, unit))});
}

void FigureList::add_material(const std::string& prefix, const Material& material) {
    const std::string label = replaced(prefix, "_", " ");
    if (!material.name.empty())
        rows.push_back({prefix + "material", label + "material", undefined, material.name});
    const auto property = [&](const std::string& key, double value, const char* unit) {
        add(prefix + key, label + replaced(key, "_", " "), value, unit);
    };
    property("density", material.density, "kg/m^3");
    property("kinematic_viscosity", material.viscosity, "m^2/s");
    property("dynamic_viscosity", material.dynamic_viscosity(), "Pa s");
    property("conductivity", material.conductivity, "W/(m K)");
    property("specific_heat", material.specific_heat, "J/(kg K)");
    property("thermal_expansion", material.expansion, "1/K");
}

void FigureList::append(const FigureList& other) {
    rows.insert(rows.end(), other.rows.begin(), other.rows.end());
}

std::string collision_name(Collision collision) {
    constexpr std::array names{"auto", "MRT", "BGK", "TRT", "cumulant", "TRT on the flow's links",
                               "TRT"};
    return names[static_cast<int>(collision)];
}

double finer_dx(const Grid& grid, double most) {
    return grid.dx / std::ceil(grid.dx / most * (1 - 1e-9));
}

}  // namespace lbm
