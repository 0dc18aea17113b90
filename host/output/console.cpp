#include "host/output/console.hpp"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <set>

#include "host/base/errors.hpp"
#include "host/base/ranks.hpp"

namespace lbm {
namespace {

bool is_quiet = false;

void to_standard_error(const std::string& text) {
    if (ranks::first()) std::fputs(text.c_str(), stderr);
}

}  // namespace

std::string printable(std::string text) {
    std::ranges::replace_if(
        text, [](unsigned char letter) { return letter < ' ' && letter != '\n' && letter != '\t'; },
        '?');
    return text;
}

std::string with_colours(const std::string& text) {
    const auto setting = [](const char* name) {
        const char* value = std::getenv(name);
        return std::string(value == nullptr ? "" : value);
    };
    if (isatty(STDERR_FILENO) == 0 || !setting("NO_COLOR").empty() || setting("TERM") == "dumb")
        return text;
    const std::string lines = replaced("\n" + text, "\nwarning:", "\n\033[1;33mwarning:\033[m");
    return replaced(lines, "\nerror:", "\n\033[1;31merror:\033[m").substr(1);
}

void print(const std::string& text) {
    if (!ranks::first()) return;
    const bool written =
        std::fputs(printable(text).c_str(), stdout) >= 0 && std::fflush(stdout) == 0;
    if (!written) throw MachineError("standard output cannot be written. Make room where it goes");
}

void complain(const std::string& text) {
    to_standard_error(with_colours(printable(text)) + "\n");
}

void warn(const std::string& text) {
    static std::set<std::string> given;  // the levels of a study would repeat each other
    if (given.insert(text).second) complain("warning: " + text);
}

void tell(const std::string& text) {
    if (!is_quiet) complain(text);
}

void set_quiet(bool quiet) {
    is_quiet = quiet;
}

Progress::~Progress() {
    if (drawn_) to_standard_error("\r\033[K");
}

void Progress::show(double share, const std::string& detail, double earlier) {
    const bool terminal = isatty(STDERR_FILENO) != 0;
    const double now = clock_.seconds();
    if (is_quiet || now - shown_at_ < (terminal ? 0.1 : std::clamp(now / 5, 5.0, 300.0))) return;
    shown_at_ = now;
    share = std::fmin(std::fmax(share, 0), 1);
    const std::string left =
        share > 0.005 ? duration_text(now * (1 - share) / share) + " left" : "time left unknown";
    share = std::lerp(earlier, 1.0, share);
    const std::string line = printable(fmt::format("{:3.0f} %  {}, {}", 100 * share, detail, left));
    if (!terminal) return tell(line);
    constexpr std::size_t width = 10;
    const std::string bar(static_cast<std::size_t>(share * width), '#');
    to_standard_error(fmt::format("\r\033[K[{:<{}}] {}", bar, width, line).substr(0, 83));
    drawn_ = true;
}

}  // namespace lbm
