// Cache blocking in time: the order in which threads take several steps over their cells.
//
// Cells are grouped in bands across the slowest axis, and long bands are cut into strips. A thread
// moves a front through its bands, one strip at a time, and each later stage trails the one before
// by the reach of its links. So a cell takes all its steps while it is in the cache.
//
// Where a thread's cells meet others' (the next thread, a periodic face, another rank), each stage
// stops a little shorter than the last. The wedges left over, the seams, are filled in afterwards.
#pragma once

#include <algorithm>

#include "kernels/device/backend.hpp"

namespace lbm::cpu {

/// Zero lets the tiling choose. Results never depend on these.
struct TileShape {
    int depth = 0;           ///< steps per pass through the cache
    std::int64_t strip = 0;  ///< cells
    std::int64_t band = 0;   ///< the fewest cells
};

class Tiling {
  public:
    Tiling(const Program& program, int threads, TileShape shape);

    int threads() const { return threads_; }
    int depth() const { return depth_; }
    /// Whether seams are shared, or touch each other or another rank, and so need a barrier after
    /// every stage.
    bool lockstep() const { return lockstep_; }

    /// Calls `run(n, cells, links)` on a thread's interior, where `n` counts stages over the steps.
    template <class Run>
    void interior(int thread, int stages, Run run) const {
        if (hollow_) return;
        const Lag& last = lags_[stages - 1];
        const std::int64_t fronts_end = split_[thread + 1] + last.bands;
        const std::int64_t strips = strip_ < band_ ? (band_ + last.cells + strip_ - 1) / strip_ : 1;
        for (std::int64_t strip = 0; strip < strips; ++strip) {
            for (std::int64_t front = split_[thread]; front < fronts_end; ++front) {
                for (int n = 0; n < stages; ++n) {
                    const std::int64_t band = front - lags_[n].bands;
                    const Area& cells = area(thread, n, false);
                    if (band < cells.bands.begin || band >= cells.bands.end) continue;
                    const std::int64_t start = strip * strip_ - lags_[n].cells;
                    const Range window =
                        strips > 1 ? Range{start, start + strip_} : Range{0, band_};
                    const Area& links = area(thread, n, true);
                    run(n, place(band, overlap(window, cells.within)),
                        band < links.bands.begin ? Range{}
                                                 : place(band, overlap(window, links.within)));
                }
            }
        }
    }

    /// Calls `run(range)` on a thread's share of what `interior` leaves of stage `n`.
    template <class Run>
    void seam(int thread, int n, bool links, Run run) const {
        if (hollow_) return run(whole({split_[thread], split_[thread + 1]}));
        const Area& own = area(thread, n, links);
        if (thread == 0) {
            run(whole({0, own.bands.begin}));
            run(whole({area(threads_ - 1, n, links).bands.end, split_.back()}));
        } else {
            run(Range{cut_below(thread, n, links), own.bands.begin * band_});
        }
        if (thread + 1 < threads_)
            run(Range{own.bands.end * band_, cut_below(thread + 1, n, links)});
        if (own.within.size() == band_) return;
        for (std::int64_t band = own.bands.begin; band < own.bands.end; ++band) {
            run(place(band, {0, own.within.begin}));
            run(place(band, {own.within.end, band_}));
        }
    }

  private:
    struct Lag {
        std::int64_t bands = 0;
        std::int64_t cells = 0;  ///< within a band
    };
    struct Area {
        Range bands;
        Range within;
    };

    static Range overlap(Range a, Range b) {
        return {std::max(a.begin, b.begin), std::min(a.end, b.end)};
    }
    Range place(std::int64_t band, Range within) const {
        return {band * band_ + within.begin, std::min(band * band_ + within.end, cells_)};
    }
    Range whole(Range bands) const {
        return {bands.begin * band_, std::min(bands.end * band_, cells_)};
    }
    const Area& area(int thread, int n, bool links) const {
        return areas_[(thread * (lags_.size() - 1) + n) * 2 + (links ? 1 : 0)];
    }

    /// The first cell that `thread` takes of the seam below it. The thread before takes the rest.
    std::int64_t cut_below(int thread, int n, bool links) const {
        const Range seam =
            whole({area(thread - 1, n, links).bands.end, area(thread, n, links).bands.begin});
        const std::int64_t lent = shares_seams_ ? seam.size() * (threads_ - thread) / threads_ : 0;
        return seam.begin + round_up(lent, line_);
    }

    /// Lays out the areas for `depth_` steps. False if some thread's would vanish.
    bool lay_out(const Program& program);

    std::int64_t cells_;
    std::int64_t line_;
    std::int64_t band_ = 0;
    std::int64_t strip_ = 0;
    int threads_ = 1;
    int depth_ = 1;
    bool hollow_ = false;  ///< there is no interior: all is seam
    bool lockstep_ = false;
    bool shares_seams_ = false;        ///< each between the two threads beside it
    std::vector<std::int64_t> split_;  ///< each thread's first band, and the end
    std::vector<Lag> lags_;            ///< per stage, and one more
    std::vector<Area> areas_;
};

}  // namespace lbm::cpu
