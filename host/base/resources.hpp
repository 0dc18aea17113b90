// Files that the build puts inside the program: the shipped cases and the material tables.
#pragma once

#include <map>
#include <string_view>

namespace lbm {

/// Contents by path in the source tree.
const std::map<std::string_view, std::string_view>& resources();

extern const char* const version;

}  // namespace lbm
