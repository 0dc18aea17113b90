#include "host/base/json.hpp"

#include <nlohmann/json.hpp>

#include "host/base/grid.hpp"

namespace lbm {

std::string json_text(const Json& json) {
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json parse_stored(const std::string& text) {
    bool too_deep = false;  // to be copied or compared, which recurse
    const auto shallow = [&](int depth, Json::parse_event_t, Json&) {
        too_deep = too_deep || depth > 64;
        return !too_deep;
    };
    Json json = Json::parse(text, shallow, false);
    return too_deep ? Json() : std::move(json);
}

bool is_within(const Json& value, double most) {
    return value.is_number() && value.get<double>() >= 0 && value.get<double>() <= most;
}

std::vector<double> numbers_in(const Json& list) {
    std::vector<double> values;
    for (const Json& entry : list.get_ref<const Json::array_t&>())
        values.push_back(entry.is_null() ? undefined : entry.get<double>());
    return values;
}

}  // namespace lbm
