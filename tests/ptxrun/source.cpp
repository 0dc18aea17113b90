#include "tests/ptxrun/source.hpp"

#include <cstring>

#include "tests/ptxrun/memory.hpp"

namespace ptxrun {
namespace {

void skip_blanks(std::string_view& text) {
    text.remove_prefix(text.find_first_not_of(" \t\n"));
}

/// Removes a leading (list), if there is one, and gives its inside.
std::string_view take_list(std::string_view& text) {
    skip_blanks(text);
    if (!text.starts_with('(')) return {};
    const std::string_view list = text.substr(1, text.find(')') - 1);
    text.remove_prefix(list.size() + 2);
    skip_blanks(text);
    return list;
}

std::string_view take_word(std::string_view& text) {
    const std::string_view word = text.substr(0, text.find_first_of("( \t\n"));
    text.remove_prefix(word.size());
    return word;
}

}  // namespace

Source::Source(std::string_view ptx) {
    for (std::size_t at = 0; (at = ptx.find("\n.", at)) != ptx.npos;) {
        std::string_view rest = ptx.substr(++at);
        for (const std::string_view linkage : {".visible ", ".weak ", ".extern "}) {
            if (rest.starts_with(linkage)) rest.remove_prefix(linkage.size());
        }
        const std::string_view statement = rest;
        const std::string_view kind = take_word(rest);
        if (kind == ".entry" || kind == ".func") add_function(rest);
        if (kind != ".global" && kind != ".const" && kind != ".shared") continue;
        std::string_view head = statement.substr(0, statement.find_first_of("[=;"));
        if (head.ends_with(' ')) head.remove_suffix(1);
        variables_[head.substr(head.find_last_of(" \t") + 1)] =
            statement.substr(0, statement.find(';'));
    }
}

void Source::add_function(std::string_view text) {
    Function function;
    function.result = take_list(text);
    const std::string_view name = take_word(text);
    function.parameters = take_list(text);
    function.directives = text.substr(0, text.find_first_of("{;"));
    function.body = text.substr(function.directives.size());
    if (function.body.starts_with('{')) functions_[name] = function;
}

const Source::Function& Source::function(const std::string& name) const {
    const auto found = functions_.find(name);
    if (found == functions_.end()) throw Error("unknown function " + name);
    return found->second;
}

Declaration Source::variable(const std::string& name) const {
    if (functions_.contains(name)) throw Error("a call through a pointer is not simulated");
    const auto found = variables_.find(name);
    if (found == variables_.end()) throw Error("unknown symbol " + name);
    return Declaration(found->second);
}

u64 Source::address(const Declaration& variable) {
    if (addresses_.contains(variable.name)) return addresses_[variable.name];
    std::vector<std::uint8_t> bytes(variable.bytes);
    for (u64 at = 0; const std::string& word : words(variable.values, "{}, \t\n")) {
        const u64 value = literal(word);
        std::memcpy(&bytes.at(at), &value, variable.element_bytes);
        at += variable.element_bytes;
    }
    const u64 start = allocate(bytes.size());
    copy(std::bit_cast<void*>(start), bytes.data(), bytes.size());
    return addresses_[variable.name] = start;
}

}  // namespace ptxrun
