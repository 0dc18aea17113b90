#include "host/base/limits.hpp"

#include <fstream>

namespace lbm {
namespace {

/// The folders of this process's control groups and of all above them.
std::vector<Path> control_groups(const Path& root, const std::string& controller) {
    std::vector<Path> folders;
    std::ifstream stream(root / "proc/self/cgroup");
    for (std::string line; std::getline(stream, line);) {
        const Strings parts = split(line, ':');  // number, controllers and path
        if (parts.size() < 3) continue;
        const bool version_1 = !parts[1].empty();
        if (version_1 && std::ranges::count(split(parts[1], ','), controller) == 0) continue;
        const Path top = root / "sys/fs/cgroup" / (version_1 ? controller : "");
        for (Path group = line.substr(parts[0].size() + parts[1].size() + 2);;
             group = group.parent_path()) {
            folders.push_back(top / group.relative_path());
            if (!group.has_relative_path()) break;
        }
    }
    return folders;
}

/// One of the words of a file. No limit is "max" in version 2, and -1 in version 1.
double limit_in(const Path& file, std::size_t word = 0) {
    const Strings words = split(system_entry(file, ""), ' ');
    const auto number = word < words.size() ? parse_number(words[word]) : std::nullopt;
    return number && *number > 0 ? *number : infinity;
}

}  // namespace

std::string system_entry(const Path& file, const std::string& key) {
    std::ifstream stream(file);
    for (std::string line; std::getline(stream, line);) {
        if (line.starts_with(key)) return trimmed(replaced(line.substr(key.size()), ":", ""));
    }
    return "";
}

double memory_limit(const Path& root) {
    const auto kibibytes =
        parse_number(split(system_entry(root / "proc/meminfo", "MemAvailable"), ' ')[0]);
    double bytes = kibibytes ? 1024 * *kibibytes : infinity;
    for (const Path& group : control_groups(root, "memory")) {
        bytes = std::min(
            {bytes, limit_in(group / "memory.max"), limit_in(group / "memory.limit_in_bytes")});
    }
    return bytes;
}

double cpu_quota(const Path& root) {
    double cores = infinity;
    const auto lower_to = [&](double time, double period) {
        if (std::isfinite(period)) cores = std::min(cores, time / period);
    };
    for (const Path& group : control_groups(root, "cpu")) {
        lower_to(limit_in(group / "cpu.max"), limit_in(group / "cpu.max", 1));
        lower_to(limit_in(group / "cpu.cfs_quota_us"), limit_in(group / "cpu.cfs_period_us"));
    }
    return cores;
}

}  // namespace lbm
