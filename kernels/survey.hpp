// The reduction behind the steady test and the watch for divergence. It takes only minima and
// maxima, so the order of cells, threads and ranks cannot change it.
#pragma once

#include <limits>

#include "kernels/parameters.hpp"

namespace lbm {

template <class Real>
struct SurveyOf {
    std::array<Real, field_count> low;
    std::array<Real, field_count> high;
    std::array<Real, field_count> change;  ///< the largest since the remembered state
    /// The largest velocity component, or temperature without flow. Infinite if a value is not finite.
    Real worst;
    std::uint32_t worst_cell;  ///< the first cell that has it

    static LBM_INLINE SurveyOf empty() {
        SurveyOf none{};
        unroll<field_count>([&]<int F>() {
            none.low[F] = std::numeric_limits<Real>::infinity();
            none.high[F] = -std::numeric_limits<Real>::infinity();
        });
        none.worst = -1;
        return none;
    }
};

using Survey = SurveyOf<double>;

struct MergeSurveys {
    template <class Real>
    LBM_INLINE SurveyOf<Real> operator()(SurveyOf<Real> a, const SurveyOf<Real>& b) const {
        unroll<field_count>([&]<int F>() {
            a.low[F] = b.low[F] < a.low[F] ? b.low[F] : a.low[F];
            a.high[F] = b.high[F] > a.high[F] ? b.high[F] : a.high[F];
            a.change[F] = b.change[F] > a.change[F] ? b.change[F] : a.change[F];
        });
        if (b.worst > a.worst || (b.worst == a.worst && b.worst_cell < a.worst_cell)) {
            a.worst = b.worst;
            a.worst_cell = b.worst_cell;
        }
        return a;
    }
};

/// Surveys one cell of a range whose fields were just observed.
template <class Real>
struct SurveyCell {
    FieldPointers<Real> now;
    FieldPointers<Real> before;  ///< null if nothing is remembered
    const std::uint8_t* fluid;
    std::uint32_t first_cell;

    LBM_INLINE SurveyOf<Real> operator()(std::uint32_t k) const {
        auto one = SurveyOf<Real>::empty();
        const std::uint32_t cell = first_cell + k;
        if (fluid[cell] == 0) return one;
        one.worst = 0;
        one.worst_cell = cell;
        unroll<field_count>([&]<int F>() {
            if (now[F] == nullptr) return;
            const Real value = now[F][k];
            const Real size = std::fabs(value);
            one.low[F] = one.high[F] = value;
            if (before[F] != nullptr) one.change[F] = std::fabs(value - before[F][cell]);
            if ((F <= uz || now[ux] == nullptr) && size > one.worst) one.worst = size;
            if (!(size <= std::numeric_limits<Real>::max())) {
                one.worst = std::numeric_limits<Real>::infinity();
            }
        });
        return one;
    }
};

template <class Real>
Survey widened(const SurveyOf<Real>& survey) {
    Survey wide{{}, {}, {}, survey.worst, survey.worst_cell};
    for (int f = 0; f < field_count; ++f) {
        wide.low[f] = survey.low[f];
        wide.high[f] = survey.high[f];
        wide.change[f] = survey.change[f];
    }
    return wide;
}

}  // namespace lbm
