// A case file as JSON, with the line of every key.
#pragma once

#include <map>
#include <memory>

#include "host/base/json.hpp"
#include "host/base/text.hpp"

namespace lbm {

class Document {
  public:
    static constexpr std::uintmax_t byte_limit = 4 << 20;
    static constexpr int depth_limit = 32;
    static constexpr int entry_limit = 10000;  ///< in one object or list

    /// Comments and trailing commas are allowed. Throws `InputError` on broken syntax.
    Document(const std::string& text, Path file);
    static Document read(const Path& file);

    /// A copy with "grid.dx=2e-6" applied.
    Document with(const std::string& assignment) const;

    const Json& root() const { return *root_; }
    const Path& file() const { return file_; }
    /// A key's place, as in "case.json:12: grid.dx". An absent key gets the line of its parent.
    std::string where(const std::string& path) const;
    const Strings& repeated_keys() const { return repeated_; }

  private:
    Path file_;
    std::shared_ptr<const Json> root_;
    std::map<std::string, int> lines_;  ///< 0 for a value from the command line
    Strings repeated_;
};

}  // namespace lbm
