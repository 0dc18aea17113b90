#pragma once

#include <future>

#include "host/output/folder.hpp"
#include "host/solver/solver.hpp"

namespace lbm {

/// The formulas of a field file's arrays, ready on the device.
class FieldArrays {
  public:
    explicit FieldArrays(const Solver& solver);

    struct Array {
        std::string name;
        View view;
        std::vector<std::unique_ptr<Loaded>> components;  ///< none for the mark of solid cells
    };

    /// The block's values of one array are there after the solver's next wait.
    void queue(const Array& array, void* values) const;

    const Solver& solver;
    std::vector<Array> all;
};

/// A copy of the fields on its way to disk, while the solver goes on. Both calls are collective.
class FieldFile {
  public:
    FieldFile(const FieldArrays& arrays, const Folder& folder, std::string stem,
              bool with_means = false);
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
    std::vector<const FieldArrays::Array*> arrays_;
    std::future<void> writing_;
};

}  // namespace lbm
