#include "host/base/text.hpp"

#include <iconv.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>
#include <numeric>

#include <span>

#include "host/base/errors.hpp"

namespace lbm {
namespace {

std::optional<std::string> convert(std::string_view bytes, const char* from, const char* to) {
    iconv_t converter = iconv_open(to, from);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    std::string input(bytes);
    std::string output(4 * bytes.size() + 4, '\0');
    char* in = input.data();
    char* out = output.data();
    std::size_t in_left = input.size();
    std::size_t out_left = output.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    if (in_left != 0) return std::nullopt;
    output.resize(output.size() - out_left);
    return output;
}

const char* encoding_of(std::string_view bytes) {
    if (bytes.size() >= 2) {
        if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
        if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
    }
    return convert(bytes, "UTF-8", "UTF-16LE") ? "UTF-8" : "WINDOWS-1252";
}

std::size_t edit_distance(const std::string& a, const std::string& b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t swap = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({swap, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

std::size_t printed_width(const std::string& text) {
    return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

/// Broken between words.
Strings wrapped_lines(const std::string& text, std::size_t width) {
    if (printed_width(text) <= width) return {text};
    Strings lines;
    for (const std::string& word : split(text, ' ')) {
        if (lines.empty() || printed_width(lines.back()) + 1 + printed_width(word) > width) {
            lines.push_back(word);
        } else {
            lines.back() += " " + word;
        }
    }
    return lines;
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
    auto text = convert(bytes, encoding_of(bytes), "UTF-8");
    if (!text || text->find('\0') != std::string::npos) {
        throw InputError(name + ": is not text. Save it as UTF-8, UTF-16 or Windows-1252");
    }
    if (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
    return replaced(replaced(replaced(*text, "\r\n", "\n"), "\r", "\n"), "\u00A0", " ");
}

std::string read_text(const Path& file, std::uintmax_t byte_limit) {
    std::error_code ignored;
    if (std::filesystem::is_directory(file, ignored)) {
        throw InputError(file.string() + ": is a folder. Name a file in it");
    }
    std::ifstream stream(file, std::ios::binary);
    if (!stream) {
        throw InputError(fmt::format("{}: cannot be read ({}). Check the path", file.string(),
                                     std::strerror(errno)));
    }
    std::string bytes;
    std::array<char, 1 << 16> block{};
    while (stream.read(block.data(), block.size()).gcount() > 0) {
        bytes.append(block.data(), stream.gcount());
        if (bytes.size() > byte_limit) {
            throw InputError(
                fmt::format("{}: is larger than the limit of {}. Is it the right file?",
                            file.string(), bytes_text(byte_limit)));
        }
    }
    return decode_text(bytes, file.string());
}

std::string trimmed(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t\n");
    if (first == std::string_view::npos) return {};
    return std::string(text.substr(first, text.find_last_not_of(" \t\n") - first + 1));
}

std::string lower_case(std::string text) {
    for (char& letter : text) {
        if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
    }
    return text;
}

std::string replaced(std::string_view text, std::string_view old, std::string_view with) {
    std::string result;
    std::size_t done = 0;
    for (std::size_t at = text.find(old); at != std::string::npos; at = text.find(old, done)) {
        result.append(text, done, at - done).append(with);
        done = at + old.size();
    }
    return result.append(text, done);
}

Strings split(std::string_view text, char separator) {
    Strings parts(1);
    for (const char letter : text) {
        if (letter == separator) {
            parts.emplace_back();
        } else {
            parts.back() += letter;
        }
    }
    return parts;
}

std::string joined(const Strings& parts, std::string_view separator) {
    std::string text;
    for (std::size_t k = 0; k < parts.size(); ++k) {
        text.append(k == 0 ? "" : separator).append(parts[k]);
    }
    return text;
}

std::optional<double> parse_number(std::string_view text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool whole = error == std::errc{} && end == text.data() + text.size();
    return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<int> parse_count(std::string_view text, int most) {
    const auto number = parse_number(text);
    if (!number || *number < 0 || *number > most || *number != std::floor(*number))
        return std::nullopt;
    return static_cast<int>(*number);
}

std::string suggestion(const std::string& word, const Strings& choices) {
    const std::string typed = lower_case(word.substr(0, 100));
    const std::string* closest = nullptr;
    std::size_t least = typed.size() / 3 + 2;
    for (const std::string& choice : choices) {
        const bool part = typed.size() > 3 && choice.find(typed) != std::string::npos;
        const std::size_t distance = part ? 2 : edit_distance(typed, lower_case(choice));
        if (distance >= least || distance >= std::max(typed.size(), choice.size())) continue;
        least = distance;
        closest = &choice;
    }
    if (closest != nullptr) return fmt::format("Did you mean \"{}\"?", *closest);
    return choices.empty() ? "Remove it" : "Choose from " + joined(choices, ", ");
}

std::string point_text(const Point& p, int dimensions) {
    Strings parts;
    for (int axis = 0; axis < dimensions; ++axis) parts.push_back(fmt::format("{:.6g}", p[axis]));
    return "(" + joined(parts, ", ") + ") m";
}

std::string cells_text(const Index3& cells, int dimensions) {
    Strings parts;
    for (int axis = 0; axis < dimensions; ++axis) parts.push_back(std::to_string(cells[axis]));
    return joined(parts, " x ");
}

std::string lattice_name(int dimensions, bool lean) {
    return fmt::format("D{}Q{}", dimensions, Stencil(dimensions, lean).size);
}

std::string precision_name(Precision precision) {
    return std::array{"double", "single", "half"}[static_cast<int>(precision)];
}

Precision precision_named(std::string_view name) {
    return name == "half"     ? Precision::half
           : name == "single" ? Precision::single
                              : Precision::double_;
}

std::string bytes_text(double bytes) {
    constexpr std::array units{"KiB", "MiB", "GiB", "TiB"};
    std::size_t unit = 0;
    for (bytes /= 1024; bytes >= 1000 && unit + 1 < units.size(); bytes /= 1024) ++unit;
    return fmt::format("{:.3g} {}", bytes, units[unit]);
}

std::string duration_text(double seconds) {
    if (seconds < 100) return fmt::format("{:.1f} s", seconds);
    if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
    if (seconds < 2e5) return fmt::format("{:.1f} h", seconds / 3600);
    return fmt::format("{:.3g} days", seconds / 86400);
}

std::string csv_cell(const std::string& text) {
    if (text.find_first_of(",;\"\n") == std::string::npos) return text;
    return '"' + replaced(text, "\"", "\"\"") + '"';
}

std::string csv_cell(double value) {
    return std::isfinite(value) ? fmt::format("{}", value) : "";
}

std::string with_error(double value, double error) {
    if (error <= 1e-13 * std::fabs(value)) return fmt::format("{:.12g} ± {:.1g}", value, error);
    const int last = static_cast<int>(std::floor(std::log10(error / 0.995))) - 1;
    const double shown = std::max(std::fabs(value), error);
    if (shown >= 1e-3 && shown < 1e7 && last > -13) {
        const double unit = std::pow(10, last);
        return fmt::format("{0:.{2}f} ± {1:.{2}f}", std::round(value / unit) * unit,
                           std::round(error / unit) * unit, std::max(0, -last));
    }
    const int decimals = static_cast<int>(std::floor(std::log10(shown))) - last;
    return fmt::format("{:.{}e} ± {:.1e}", value, std::clamp(decimals, 1, 14), error);
}

// NOLINTNEXTLINE(misc-no-recursion): once for each table that it splits off
std::string aligned(const std::vector<Strings>& rows, std::size_t keys) {
    constexpr std::size_t terminal_width = 80;
    constexpr std::size_t least_room = 30;  // for a column that wraps
    std::vector<std::size_t> widths;
    for (const Strings& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t k = 0; k < row.size(); ++k)
            widths[k] = std::max(widths[k], printed_width(row[k]));
    }
    std::size_t count = 0;
    std::size_t start = 2;  // of the last of those columns
    for (std::size_t end = 0; count < widths.size(); end += 2 + widths[count++]) {
        const std::size_t needed =
            count + 1 == widths.size() ? std::min(widths[count], least_room) : widths[count];
        if (count > keys && end + 2 + needed > terminal_width) break;
        start = end + 2;
    }
    const std::size_t room = std::max(terminal_width, start + least_room) - start;
    std::string text;
    std::vector<Strings> rest;
    for (const Strings& row : rows) {
        std::string line;
        for (std::size_t k = 0; k < std::min(row.size(), count); ++k) {
            line +=
                "  " + (k + 1 == count
                            ? joined(wrapped_lines(row[k], room), "\n" + std::string(start, ' '))
                            : row[k] + std::string(widths[k] - printed_width(row[k]), ' '));
        }
        text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
        if (row.size() <= count) continue;
        Strings& more = rest.emplace_back(row);
        more.resize(keys);
        std::ranges::copy(std::span(row).subspan(count), std::back_inserter(more));
    }
    return rest.empty() ? text : text + "\n" + aligned(rest, keys);
}

}  // namespace lbm
