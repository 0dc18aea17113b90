#include "host/case/document.hpp"

#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "host/base/errors.hpp"

namespace lbm {
namespace {

/// Where the string or comment that starts at `at` ends, or `at` if none starts there.
std::size_t skip_literal(const std::string& text, std::size_t at) {
    if (text.compare(at, 2, "//") == 0) return std::min(text.find('\n', at), text.size());
    if (text.compare(at, 2, "/*") == 0)
        return std::min(text.find("*/", at + 2), text.size() - 2) + 2;
    if (text[at] != '"') return at;
    for (++at; at < text.size() && text[at] != '"';) at += text[at] == '\\' ? 2 : 1;
    return at + 1;
}

std::string without_trailing_commas(std::string text) {
    std::size_t comma = std::string::npos;
    char last = '[';
    for (std::size_t at = 0; at < text.size();) {
        const char letter = text[at];
        const std::size_t end = skip_literal(text, at);
        const bool blank = (end > at && letter == '/') ||
                           std::string_view(" \t\n").find(letter) != std::string::npos;
        if (!blank) {
            if ((letter == '}' || letter == ']') && comma != std::string::npos) text[comma] = ' ';
            comma = letter == ',' && last != '[' && last != '{' ? at : std::string::npos;
            last = letter;
        }
        at = std::max(end, at + 1);
    }
    return text;
}

/// Follows the parser, to learn each key's line and to notice repeats.
class Tracker {
  public:
    Tracker(const std::string& text, std::string name)
        : text_(text), stream_(text), name_(std::move(name)) {}

    Json parse(std::map<std::string, int>& lines, Strings& repeated) {
        const auto follow = [&](int /*depth*/, Json::parse_event_t event, Json& parsed) {
            using Event = Json::parse_event_t;
            if (event == Event::object_end || event == Event::array_end) {
                open_.pop_back();
            } else if (event == Event::key) {
                open_.back().key = parsed.get<std::string>();
                if (!open_.back().keys.insert(open_.back().key).second) {
                    repeated.push_back(
                        fmt::format("{}:{}: {}: is given twice. Keep one", name_, line(), path()));
                }
                lines[path()] = line();
            } else {
                begin_value(event != Event::value, event == Event::array_start);
            }
            return true;
        };
        try {
            return Json::parse(stream_, follow, true, true);
        } catch (const Json::exception& error) {
            const std::string what = error.what();
            const std::size_t detail = what.find(" - ");
            const std::string cause =
                what.substr(detail == std::string::npos ? what.find(' ') + 1 : detail + 3, 200);
            const bool curly = text_.find("“") != std::string::npos;
            throw InputError(fmt::format("{}:{}: is not valid JSON{}: {}. {}", name_, line(),
                                         open_.empty() ? "" : " after " + path(), cause,
                                         curly
                                             ? "Replace the curly quotes with straight ones"
                                             : "Look for a missing comma, quote or bracket, or a "
                                               "decimal comma; a value with a unit needs quotes"));
        }
    }

  private:
    struct Level {
        bool list = false;
        int entries = 0;
        std::string key;
        std::set<std::string> keys;
    };

    void begin_value(bool container, bool list) {
        if (!open_.empty() && open_.back().list)
            open_.back().key = std::to_string(open_.back().entries);
        if (!open_.empty() && ++open_.back().entries > Document::entry_limit) {
            throw InputError(
                fmt::format("{}:{}: has more than the limit of {} entries in one place", name_,
                            line(), Document::entry_limit));
        }
        if (container) open_.push_back({list, 0, {}, {}});
        if (std::ssize(open_) > Document::depth_limit) {
            throw InputError(fmt::format("{}:{}: is nested deeper than the limit of {} levels",
                                         name_, line(), Document::depth_limit));
        }
    }

    std::string path() const {
        Strings keys;
        for (const Level& level : open_) keys.push_back(level.key.substr(0, 100));
        return joined(keys, ".");
    }

    int line() {
        const auto at =
            static_cast<std::size_t>(stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
        for (; counted_ + 1 < at; ++counted_) line_ += text_[counted_] == '\n' ? 1 : 0;
        return line_;
    }

    const std::string& text_;
    std::istringstream stream_;
    std::string name_;
    std::vector<Level> open_;
    std::size_t counted_ = 0;
    int line_ = 1;
};

Json& child(Json& parent, const std::string& key, const std::string& assignment) {
    if (parent.is_array()) {
        for (std::size_t k = 0; k < parent.size(); ++k) {
            if (std::to_string(k) == key) return parent[k];
        }
    } else if (parent.is_string() && assignment.starts_with("boundaries.")) {
        parent = Json{{"type", parent}};
    }
    if (key.empty() || !(parent.is_object() || parent.is_null())) {
        throw InputError(
            fmt::format("--set {}: there is no \"{}\" to set. Name a key as in "
                        "grid.dx, or a list's entry as in domain.size.0",
                        assignment, key));
    }
    return parent[key];
}

}  // namespace

Document::Document(const std::string& text, Path file) : file_(std::move(file)) {
    const std::string plain = without_trailing_commas(text);
    root_ = std::make_shared<Json>(Tracker(plain, file_.string()).parse(lines_, repeated_));
    if (!root_->is_object()) {
        throw InputError(file_.string() + ":1: a case is a JSON object. Start it with {");
    }
}

Document Document::read(const Path& file) {
    return {read_text(file, byte_limit), file};
}

Document Document::with(const std::string& assignment) const {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
        throw InputError("--set " + assignment + ": has no value. Write it as in grid.dx=2e-6");
    }
    const std::string plain = decode_text(assignment.substr(0, equals), "--set");
    const std::string path = replaced(replaced(trimmed(plain), "[", "."), "]", "");
    const std::string value = decode_text(assignment.substr(equals + 1), "--set");
    const Strings keys = split(path, '.');
    if (std::ssize(keys) + std::ranges::count(value, '[') + std::ranges::count(value, '{') > 1000) {
        throw InputError("--set " + path.substr(0, 100) + ": is nested too deeply");
    }

    Json root = *root_;
    if (keys.size() == 2 && keys[0] == "constants") {
        // A misspelt constant would be defined and never used.
        Strings names;
        for (const auto& entry : root["constants"].items()) names.push_back(entry.key());
        if (std::ranges::find(names, keys[1]) == names.end()) {
            throw InputError(fmt::format("--set {}: {} has no such constant. {}", path,
                                         file_.string(), suggestion(keys[1], names)));
        }
    }
    Json* parent = nullptr;
    Json* node = &root;
    for (const std::string& key : keys) {
        parent = node;
        node = &child(*node, key, path);
    }
    *node = Json::accept(value) ? Json::parse(value) : Json(value);
    if (node->is_null() && parent->is_object()) parent->erase(keys.back());

    Document changed = *this;
    changed.root_ = std::make_shared<Json>(std::move(root));
    std::erase_if(changed.lines_,
                  [&](const auto& line) { return line.first.starts_with(path + "."); });
    changed.lines_[path] = 0;
    return changed;
}

std::string Document::where(const std::string& path) const {
    for (std::string key = path; !key.empty();) {
        if (const auto found = lines_.find(key); found != lines_.end()) {
            if (found->second == 0) return fmt::format("{} (--set): {}", file_.string(), path);
            return fmt::format("{}:{}: {}", file_.string(), found->second, path);
        }
        const std::size_t dot = key.rfind('.');
        key.resize(dot == std::string::npos ? 0 : dot);
    }
    return fmt::format("{}:1: {}", file_.string(), path);
}

}  // namespace lbm
