#include "tests/ptxrun/symbols.hpp"

namespace ptxrun {
namespace {

/// What a register holds before it is written: NaN in every precision.
constexpr u64 unwritten = ~0ULL;

u64 rounded_up(u64 bytes, u64 alignment) {
    return (bytes + alignment - 1) / alignment * alignment;
}

bool is_in_family(const std::string& name, const Scope& scope) {
    const std::size_t digits = name.find_last_not_of("0123456789") + 1;
    const auto family = scope.families.find(name.substr(0, digits));
    return family != scope.families.end() && digits < name.size() &&
           std::stoull(name.substr(digits)) < family->second;
}

}  // namespace

Symbols::Symbols(Source& source, Kernel& kernel) : source_(source), kernel_(kernel) {
    kernel.registers.resize(specials);
    file_.registers = {{"_", sink}, {"%laneid", laneid}};
    int special = tid;
    for (const std::string stem : {"%tid.", "%ntid.", "%ctaid.", "%nctaid."})
        for (const char axis : {'x', 'y', 'z'}) file_.registers[stem + axis] = special++;
}

void Symbols::declare_registers(std::string_view text, Scope& scope) {
    for (const std::string& word : words(text, " \t\n,")) {
        if (word[0] == '.') continue;
        const auto parts = words(word, "<>");
        if (parts.size() == 1) scope.registers[word] = new_register(unwritten);
        if (parts.size() == 2) scope.families[parts[0]] = literal(parts[1]);
    }
}

Kernel::Place Symbols::place(const Declaration& variable, u64& end, Scope& scope) {
    const u64 offset = rounded_up(end, variable.alignment);
    end = offset + variable.bytes;
    scope.registers[variable.name] = new_register(offset);
    return {offset, variable.bytes};
}

int Symbols::resolve(const std::string& name, std::vector<Scope>& scopes) {
    for (auto scope = scopes.rbegin(); scope != scopes.rend(); ++scope) {
        if (const auto known = scope->registers.find(name); known != scope->registers.end())
            return known->second;
        if (is_in_family(name, *scope)) return scope->registers[name] = new_register(unwritten);
    }
    const auto known = file_.registers.find(name);
    if (known != file_.registers.end()) return known->second;
    const int index = resolve_in_file(name);
    return file_.registers[name] = index;
}

int Symbols::resolve_in_file(const std::string& name) {
    if (std::isdigit(name[0]) != 0 || name[0] == '-') return new_register(literal(name));
    const Declaration variable = source_.variable(name);
    if (variable.space != "shared") return new_register(source_.address(variable));
    if (variable.bytes == 0) return dynamic_shared_.emplace_back(new_register(0));
    place(variable, kernel_.shared_bytes, file_);
    return file_.registers[name];
}

void Symbols::place_dynamic_shared() {
    if (!dynamic_shared_.empty()) kernel_.shared_bytes = rounded_up(kernel_.shared_bytes, 16);
    for (const int index : dynamic_shared_) kernel_.registers[index] = kernel_.shared_bytes;
}

int Symbols::new_register(u64 value) {
    kernel_.registers.push_back(value);
    return static_cast<int>(kernel_.registers.size()) - 1;
}

}  // namespace ptxrun
