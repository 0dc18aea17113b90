#include "host/base/json.hpp"

#include <nlohmann/json.hpp>

#include "host/base/grid.hpp"

namespace lbm {

std::string json_text(const Json& json) {
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::vector<double> numbers_in(const Json& list) {
    std::vector<double> values;
    for (const Json& entry : list.get_ref<const Json::array_t&>())
        values.push_back(entry.is_null() ? undefined : entry.get<double>());
    return values;
}

}  // namespace lbm
