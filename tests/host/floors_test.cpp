// The house of docs/architecture.md: each floor includes only those below it.
#include <regex>

#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

/// From the ground up. Floors in one entry stand side by side, and cannot use each other.
const std::vector<Strings> floors{
    {"kernels/physics"}, {"kernels/device"}, {"kernels/cpu", "kernels/cuda"},
    {"host/base"},       {"host/formula"},   {"host/geometry"},
    {"host/case"},       {"host/models"},    {"host/plan"},
    {"host/boundaries"}, {"host/solver"},    {"host/steady"},
    {"host/measure"},    {"host/output"},    {"host/report"},
    {"host/run"},        {"host/study"},     {"host/cli"}};

std::string floor_of(const std::string& file) {
    return file.substr(0, file.find('/', file.find('/') + 1));
}

/// Negative for a folder that is no floor.
std::ptrdiff_t height_of(const std::string& floor) {
    const auto holds = [&](const Strings& level) { return std::ranges::count(level, floor) > 0; };
    const auto found = std::ranges::find_if(floors, holds);
    return found == floors.end() ? -1 : found - floors.begin();
}

}  // namespace

TEST_SUITE_BEGIN("docs");

TEST_CASE("no floor of the house includes one above it") {
    const std::regex include("#include \"([^\"]+)\"");
    int arrows = 0;
    for (const char* wing : {"kernels", "host"}) {
        for (const auto& entry :
             std::filesystem::recursive_directory_iterator(source_folder / wing)) {
            if (entry.is_directory() || entry.path().filename() == "CMakeLists.txt") continue;
            const std::string file = entry.path().lexically_relative(source_folder);
            const std::string own = floor_of(file);
            CHECK_MESSAGE(height_of(own) >= 0, file, " is on no floor");
            const std::string text = read_text(entry.path(), 1 << 20);
            for (std::sregex_iterator at(text.begin(), text.end(), include), end; at != end; ++at) {
                const std::string other = floor_of((*at)[1]);
                const bool below = height_of(other) >= 0 && height_of(other) < height_of(own);
                CHECK_MESSAGE((other == own || below), file, " includes ", (*at)[1].str());
                ++arrows;
            }
        }
    }
    CHECK(arrows > 100);
}

TEST_SUITE_END();

}  // namespace lbm::test
