#include "tests/ptxrun/report.hpp"

#include <cxxabi.h>
#include <dlfcn.h>
#include <execinfo.h>
#include <unistd.h>

#include <array>
#include <map>
#include <memory>
#include <set>

namespace ptxrun {
namespace {

const char* const trace_path = std::getenv("PTXRUN_TRACE");

[[noreturn]] void exit_with_fault() {
    std::fflush(nullptr);
    _exit(70);
}

}  // namespace

void complain(const std::string& fault, const std::string& detail) {
    static auto& seen = *new std::set<std::string>;
    if (seen.empty()) std::atexit(exit_with_fault);
    if (seen.insert(fault).second)
        std::fprintf(stderr, "ptxrun: %s%s\n", fault.c_str(), detail.c_str());
}

void stop(const std::string& fault) {
    complain(fault);
    exit_with_fault();
}

bool is_tracing() {
    return trace_path != nullptr;
}

std::string callers() {
    if (!is_tracing()) return "";
    static auto& names = *new std::map<void*, std::string>;
    std::string text;
    std::array<void*, 48> frames{};
    for (int k = backtrace(frames.data(), frames.size()); k-- > 0;) {
        const auto [known, fresh] = names.try_emplace(frames[k]);
        if (Dl_info info; fresh && dladdr(frames[k], &info) != 0 && info.dli_sname != nullptr) {
            const std::string name = demangled(info.dli_sname);
            if (!name.starts_with("ptxrun::"))
                known->second = name.substr(0, name.find_first_of("(<[")) + ";";
        }
        text += known->second;
    }
    return text;
}

void trace(const std::string& call, std::uint64_t amount, const std::string& from,
           const std::string& detail) {
    if (!is_tracing()) return;
    static FILE* const file = std::fopen(trace_path, "w");
    if (file == nullptr) stop(std::string("cannot write ") + trace_path);
    std::fprintf(file, "%s\t%lu\t%s\t%s\n", call.c_str(), amount, from.c_str(), detail.c_str());
}

std::string demangled(const char* name) {
    const std::unique_ptr<char, void (*)(void*)> text(
        abi::__cxa_demangle(name, nullptr, nullptr, nullptr), std::free);
    return text ? text.get() : name;
}

}  // namespace ptxrun
