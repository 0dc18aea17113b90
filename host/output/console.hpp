// Results go to standard output, and all else to standard error. Only the first rank prints.
#pragma once

#include "host/base/stopwatch.hpp"
#include "host/base/text.hpp"

namespace lbm {

/// Users' text cannot send control codes to the terminal.
std::string printable(std::string text);
/// Marks the warnings and errors in lines for standard error, if that is a terminal that wants it.
std::string with_colours(const std::string& text);
void print(const std::string& text);
/// A line that even `--quiet` does not hold back.
void complain(const std::string& text);
void warn(const std::string& text);
/// A line of progress, unless `--quiet` was given.
void tell(const std::string& text);
void set_quiet(bool quiet);

/// A bar on a terminal, and a plain line now and then elsewhere.
class Progress {
  public:
    Progress() = default;
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress();

    /// `share` runs from where this run began to one. `earlier` of the whole was done by then.
    void show(double share, const std::string& detail, double earlier = 0);

  private:
    Stopwatch clock_;
    double shown_at_ = 0;
    bool drawn_ = false;
};

}  // namespace lbm
