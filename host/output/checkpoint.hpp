// One file that holds a run's whole state, whatever device and ranks wrote it. docs/results.md
// gives the format.
#pragma once

#include "host/solver/solver.hpp"

namespace lbm {

/// What a run has done so far, beside its populations.
struct Record {
    double cell_updates = 0;
    double seconds = 0;
    std::vector<std::vector<double>> history;  ///< rows of time, step and each measurement
    std::vector<double> frame_times;
};

class Checkpoint {
  public:
    static constexpr std::uint64_t format = 2;

    /// Reads all but the populations. Throws `InputError` if the file is damaged or too new.
    explicit Checkpoint(Path file);

    /// Throws `InputError` unless the case is the same physical one.
    void require_same(const Case& setup) const;
    Precision precision() const;
    /// Fixes the values that the first run chose.
    Choices continuing(Choices choices) const;
    /// Collective.
    void load(Solver& solver) const;
    /// Collective.
    static void save(const Path& file, Solver& solver, const Record& record);
    static double bytes_for(const Plan& plan);

    Record record;
    std::int64_t step = 0;

  private:
    [[noreturn]] void damaged(const std::string& sign) const;

    Path file_;
    std::shared_ptr<const Json> header_;
    std::uint64_t format_ = format;
    std::uint64_t payload_bytes_ = 0;
    std::uint64_t payload_checksum_ = 0;
};

/// What decides a case's solution and its measurements.
Json physical_identity(const Case& setup);
/// The first key at which an identity differs from this case's, or nothing.
std::string first_difference(const Json& identity, const Case& setup);

}  // namespace lbm
