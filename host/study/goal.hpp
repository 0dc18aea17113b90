// What it takes for a study's error bars to come within a bound.
#pragma once

#include "host/study/study.hpp"

namespace lbm {

struct Prospect {
    /// The measurements that are not within it yet; without any measurements, the fields.
    Strings unmet;
    /// By which dx must fall for those that a finer grid can help. One if there are none.
    double refinement = 1;
    Strings obstacles;  ///< why it cannot help the others
};

/// `goal` is relative.
Prospect prospect_of(const Study& study, double goal);

}  // namespace lbm
