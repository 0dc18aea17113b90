// The reduction behind the steady test and the watch for divergence. It takes only minima and
// maxima, so the order of cells, threads and ranks cannot change it.
#pragma once

#include <algorithm>
#include <limits>

#include "kernels/physics/parameters.hpp"

namespace lbm {

/// Of one field. A value that is not finite counts as infinite.
template <class Real>
struct Extremes {
    Real low = std::numeric_limits<Real>::infinity();
    Real high = -std::numeric_limits<Real>::infinity();
    Real change = 0;  ///< the largest since the remembered state

    LBM_INLINE Real size() const { return high > -low ? high : -low; }
};

struct MergeExtremes {
    template <class Real>
    LBM_INLINE Extremes<Real> operator()(const Extremes<Real>& a, const Extremes<Real>& b) const {
        return {b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high,
                b.change > a.change ? b.change : a.change};
    }
};

/// Looks at one cell of a piece whose fields were just observed.
template <class Real>
struct LookAtCell {
    const Real* now;
    const Real* before;  ///< `now` if nothing is remembered
    const std::uint8_t* fluid;

    LBM_INLINE Extremes<Real> operator()(std::uint32_t k) const {
        if (fluid[k] == 0) return {};
        const Real value = now[k];
        const bool finite = std::fabs(value) <= std::numeric_limits<Real>::max();
        return {value, finite ? value : std::numeric_limits<Real>::infinity(),
                std::fabs(value - before[k])};
    }
};

struct FieldExtremes {
    std::array<Extremes<double>, field_count> fields;
    /// The largest velocity component, or temperature without flow. Infinite if a value is not
    /// finite.
    double worst = -1;
    std::int64_t worst_piece = 0;  ///< the first cell of the piece that has it

    template <class Real>
    void add(const Options& options, int field, const Extremes<Real>& part, std::int64_t piece) {
        fields[field] =
            MergeExtremes{}(fields[field], Extremes<double>{part.low, part.high, part.change});
        if (field <= uz || !options.has_flow() || part.size() > std::numeric_limits<Real>::max())
            raise(part.size(), piece);
    }
    void add(const FieldExtremes& other) {
        for (int f = 0; f < field_count; ++f)
            fields[f] = MergeExtremes{}(fields[f], other.fields[f]);
        raise(other.worst, other.worst_piece);
    }

  private:
    void raise(double size, std::int64_t piece) {
        if (size < worst || (size == worst && piece >= worst_piece)) return;
        worst = size;
        worst_piece = piece;
    }
};

}  // namespace lbm
