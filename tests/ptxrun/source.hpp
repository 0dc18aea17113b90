// One source file's PTX, indexed by the names of its functions and variables.
#pragma once

#include <map>

#include "tests/ptxrun/text.hpp"

namespace ptxrun {

class Source {
  public:
    struct Function {
        std::string_view result;
        std::string_view parameters;
        std::string_view directives;  ///< such as .maxntid
        std::string_view body;        ///< from its opening brace to the end of the file
    };

    explicit Source(std::string_view ptx);

    const Function& function(const std::string& name) const;
    Declaration variable(const std::string& name) const;
    /// A global or constant variable gets its memory and its values when it is first asked for.
    u64 address(const Declaration& variable);

  private:
    void add_function(std::string_view text);

    std::map<std::string_view, Function> functions_;
    std::map<std::string_view, std::string_view> variables_;
    std::map<std::string, u64> addresses_;
};

Kernel parse(Source& source, const std::string& name);

}  // namespace ptxrun
