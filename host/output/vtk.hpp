#pragma once

#include <future>

#include "host/output/folder.hpp"
#include "host/solver/solver.hpp"

namespace lbm {

/// A copy of the fields on its way to disk, while the solver goes on. Both calls are collective.
class FieldFile {
  public:
    FieldFile(const Solver& solver, const Folder& folder, std::string stem);
    /// Waits for it, and gives it its name.
    void finish();

    /// One rank writes a `.vti`, and several a `.pvti` with a piece each.
    static std::string name_of(const std::string& stem);
    static double bytes_for(const Plan& plan);

  private:
    const Plan& plan_;
    Folder folder_;
    std::string stem_;
    double time_;
    std::future<void> writing_;
};

}  // namespace lbm
