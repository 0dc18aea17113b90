// What Linux lets this process and its neighbours use. Containers and batch systems set limits on
// a control group, or on one above it, in either version of that interface.
#pragma once

#include "host/base/text.hpp"

namespace lbm {

/// What follows `key` and a colon, on the first line of a file that starts with it.
std::string system_entry(const Path& file, const std::string& key);

/// These are infinite where nothing limits them. `root` is the folder that holds /proc and /sys.
double memory_limit(const Path& root = "/");
/// In cores' worth of time.
double cpu_quota(const Path& root = "/");

}  // namespace lbm
