// A case is read anew for every grid of a run or a study. Its large files are read only once.
#pragma once

#include <map>
#include <memory>

#include "host/base/text.hpp"

namespace lbm {

/// What `make()` gave for this file and `variant`, while anything still holds it and the file has
/// not changed.
template <class Make>
auto cached(const Path& file, const std::string& variant, Make make) {
    using Made = const decltype(make());
    static std::map<std::string, std::weak_ptr<Made>> known;
    std::error_code ignored;
    std::weak_ptr<Made>& entry = known[fmt::format(
        "{} {} {} {}", file.string(), std::filesystem::file_size(file, ignored),
        std::filesystem::last_write_time(file, ignored).time_since_epoch().count(), variant)];
    std::shared_ptr<Made> made = entry.lock();
    if (!made) entry = made = std::make_shared<Made>(make());
    return made;
}

}  // namespace lbm
