// Gives each name in a kernel its register. That of a variable holds the variable's address.
#pragma once

#include <unordered_map>

#include "tests/ptxrun/source.hpp"

namespace ptxrun {

/// What one pair of braces declares.
struct Scope {
    std::unordered_map<std::string, int> registers;
    std::map<std::string, u64> families;          ///< %r and 9 for %r<9>
    std::map<std::string, Kernel::Place> passed;  ///< arguments and results, in local memory
};

class Symbols {
  public:
    Symbols(Source& source, Kernel& kernel);

    void declare_registers(std::string_view text, Scope& scope);
    /// Puts a variable at the end of a space, which is `end` bytes long so far.
    Kernel::Place place(const Declaration& variable, u64& end, Scope& scope);
    /// The innermost scope is the last.
    int resolve(const std::string& name, std::vector<Scope>& scopes);
    /// Dynamic shared memory comes after all other, so this is called last.
    void place_dynamic_shared();

  private:
    int new_register(u64 value);
    int resolve_in_file(const std::string& name);

    Source& source_;
    Kernel& kernel_;
    Scope file_;
    std::vector<int> dynamic_shared_;
};

}  // namespace ptxrun
