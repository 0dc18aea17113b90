#include "host/models/tuning.hpp"

#include <nlohmann/json.hpp>

namespace lbm {

Json json_of(const Tuning& tuning) {
    return {{"reference_lag", tuning.reference_lag},
            {"least_heat_lag", tuning.least_heat_lag},
            {"start_softening", tuning.start_softening},
            {"lasting_softening", tuning.lasting_softening},
            {"smooths_inputs", tuning.smooths_inputs},
            {"first_release", tuning.first_release},
            {"lean_heat", tuning.lean_heat},
            {"least_sponge", tuning.least_sponge},
            {"outlet_admittance", tuning.outlet_admittance}};
}

std::optional<Tuning> tuning_in(const Json& stored) {
    if (!stored.contains("tuning")) return Tuning{.first_release = true};
    try {
        const Json& found = stored["tuning"];
        for (const char* key : {"reference_lag", "least_heat_lag", "start_softening",
                                "lasting_softening", "least_sponge", "outlet_admittance"}) {
            if (!is_within(found.at(key), 1e100)) return std::nullopt;
        }
        return Tuning{found.at("reference_lag"),    found.at("least_heat_lag"),
                      found.at("start_softening"),  found.at("lasting_softening"),
                      found.at("smooths_inputs"),   found.at("first_release"),
                      found.at("lean_heat"),        found.at("least_sponge"),
                      found.at("outlet_admittance")};
    } catch (const Json::exception&) {
        return std::nullopt;
    }
}

}  // namespace lbm
