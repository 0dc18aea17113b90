// What the simulator says: faults on standard error, and calls in the file that PTXRUN_TRACE names.
#pragma once

#include <cstdint>
#include <string>

namespace ptxrun {

/// Prints each fault once, and makes the exit status 70.
void complain(const std::string& fault, const std::string& detail = "");
/// Likewise, and ends the program now.
[[noreturn]] void stop(const std::string& fault);

bool is_tracing();
/// The functions on the stack, outermost first. Empty without a trace.
std::string callers();
void trace(const std::string& call, std::uint64_t amount, const std::string& from,
           const std::string& detail = "");
std::string demangled(const char* name);

}  // namespace ptxrun
