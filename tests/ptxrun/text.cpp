#include "tests/ptxrun/text.hpp"

#include <algorithm>

namespace ptxrun {
namespace {

bool is_type(const std::string& word) {
    if (word == "pred") return true;
    const std::string_view bits = std::string_view(word).substr(1);
    return std::string_view("busf").find(word[0]) != word.npos &&
           (bits == "8" || bits == "16" || bits == "32" || bits == "64");
}

}  // namespace

std::vector<std::string> words(std::string_view text, std::string_view separators) {
    std::vector<std::string> found;
    for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != text.npos;)
        at += found.emplace_back(text.substr(at, text.find_first_of(separators, at) - at)).size();
    return found;
}

std::vector<std::string> tokens_of(std::string_view instruction) {
    std::vector<std::string> tokens;
    std::size_t begin = 0;
    bool in_list = false;
    for (std::size_t at = 0; at <= instruction.size(); ++at) {
        const char letter = at < instruction.size() ? instruction[at] : ' ';
        if (letter == '{' || letter == '[' || letter == '(') in_list = true;
        if (letter == '}' || letter == ']' || letter == ')') in_list = false;
        if (in_list || (letter > ' ' && letter != ',')) continue;
        if (at > begin) tokens.emplace_back(instruction.substr(begin, at - begin));
        begin = at + 1;
    }
    return tokens;
}

u64 literal(const std::string& text) {
    if (std::isdigit(text[0]) == 0 && text[0] != '-') throw Error("unknown number " + text);
    const bool real = text.starts_with("0f") || text.starts_with("0d");
    return real ? std::stoull(text.substr(2), nullptr, 16) : std::stoull(text, nullptr, 0);
}

Declaration::Declaration(std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals != text.npos) values = text.substr(equals + 1);
    const auto parts = words(text.substr(0, equals), " \t\n");
    for (std::size_t k = 0; k + 1 < parts.size() && element_bytes == 0; ++k) {
        const std::string word = parts[k].substr(1);
        if (word == "align") {
            alignment = literal(parts[++k]);
        } else if (is_type(word)) {
            element_bytes = bytes_of(word);
        } else if (word == "extern" || word == "visible" || word == "weak") {
            continue;
        } else if (space.empty()) {
            space = word;
        } else {
            throw Error("unknown attribute ." + word);
        }
    }
    if (element_bytes == 0) throw Error("unknown declaration " + std::string(text));
    if (alignment == 0) alignment = element_bytes;
    const auto name_and_counts = words(parts.back(), "[]");
    name = name_and_counts.at(0);
    bytes = parts.back().ends_with("[]") ? 0 : element_bytes;
    for (std::size_t k = 1; k < name_and_counts.size(); ++k) bytes *= literal(name_and_counts[k]);
}

std::string Syntax::take_any(std::initializer_list<const char*> choices) {
    const auto found = std::ranges::find_if(choices, [&](const char* one) { return take(one); });
    return found == choices.end() ? "" : *found;
}

std::string Syntax::take_type() {
    const auto found = std::ranges::find_if(modifiers, is_type);
    if (found == modifiers.end()) throw Error("unknown instruction or type");
    std::string type = *found;
    modifiers.erase(found);
    return type;
}

int bytes_of(const std::string& type) {
    return std::stoi(type.substr(1)) / 8;
}

}  // namespace ptxrun
