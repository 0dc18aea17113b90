#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace lbm {

/// Keys keep the order their author gave them.
using Json = nlohmann::ordered_json;

/// Indented, and proof against a file's name that is not UTF-8.
std::string json_text(const Json& json);

/// What this program stored earlier. Broken or absurdly nested text gives a value that is no
/// object.
Json parse_stored(const std::string& text);

/// Whether the value is a number from 0 to `most`, and so safe to turn into an integer.
bool is_within(const Json& value, double most);

/// JSON has no NaN and writes null for it, which this reads back.
std::vector<double> numbers_in(const Json& list);

}  // namespace lbm
