#include "kernels/cpu/tiling.hpp"

#include <unistd.h>

#include <numeric>

#include "kernels/cpu/swept_lines.hpp"

namespace lbm::cpu {
namespace {

/// Below this a thread costs more in barriers than it gains.
constexpr std::int64_t cells_per_thread = 1500;

/// Between walls there is one seam fewer than threads. Sharing the seams out keeps every thread
/// busy, at two barriers a stage. With more threads than this, one that idles matters little.
constexpr int most_threads_sharing = 4;

/// What a thread's tile may span.
struct TileLimits {
    std::int64_t bytes;
    int depth;
};

/// Zen's second cache is small, but its third is fast and has 4 MiB a core. Strips long enough to
/// need it gain a third or more.
TileLimits tile_limits() {
#ifdef __x86_64__
    if (__builtin_cpu_is("amd")) return {3 << 20, 8};
#endif
    const long second_level = sysconf(_SC_LEVEL2_CACHE_SIZE);
    return {(second_level > 0 ? second_level : 1 << 20) * 6 / 10, 12};
}

TileShape completed(TileShape shape, const Program& program) {
    const Layout& layout = program.layout;
    const bool solid = layout.options.dimensions == 3;
    const TileLimits limits = tile_limits();
    if (shape.band == 0) shape.band = 192;
    if (shape.depth == 0)
        shape.depth = program.stages.size() > 1                       ? 4
                      : solid || layout.options.population_sets() > 1 ? 6
                                                                      : limits.depth;
    if (shape.strip == 0) {
        std::int64_t layers = 2;
        for (const Stage& stage : program.stages) layers += std::int64_t{shape.depth} * stage.reach;
        const std::int64_t bytes = layers * layout.arrays * layout.options.bytes_per_slot();
        shape.strip = limits.bytes / bytes;
        // In 3D a strip slides a row per step, so it must be several rows wide to be reused.
        if (solid) shape.strip = std::max(shape.strip, 4 * layout.stride[1] * shape.depth);
    }
    shape.strip = round_up(shape.strip, layout.line);
    return shape;
}

/// Each thread's first band, and the end, for equal shares of the cells to sweep and the links.
std::vector<std::int64_t> split_evenly(const Program& program, std::int64_t band, int threads) {
    constexpr std::int64_t cells_per_link = 2;
    const std::int64_t bands = (program.layout.cells + band - 1) / band;
    if (threads == 1) return {0, bands};
    std::vector<std::int64_t> work(bands, band / 64 + 1);
    for (const Stage& stage : program.stages) {
        const SweptLines lines(program, stage.pass);
        for (std::int64_t k = 0; k < bands; ++k)
            lines.for_each({k * band, (k + 1) * band}, [&](Range run) { work[k] += run.size(); });
        for (const Link& link : stage.links.links) work[link.cell / band] += cells_per_link;
    }
    std::partial_sum(work.begin(), work.end(), work.begin());
    std::vector<std::int64_t> split{0};
    for (int thread = 1; thread < threads; ++thread) {
        const std::int64_t share = work.back() * thread / threads + work.back() / bands / 2;
        split.push_back(
            std::clamp<std::int64_t>(std::ranges::upper_bound(work, share) - work.begin(),
                                     split.back() + 1, bands - (threads - thread)));
    }
    split.push_back(bands);
    return split;
}

}  // namespace

Tiling::Tiling(const Program& program, int threads, TileShape shape)
    : cells_(program.layout.cells), line_(program.layout.line) {
    const Layout& layout = program.layout;
    const bool chosen = shape.band == 0;
    shape = completed(shape, program);
    const std::int64_t layer = layout.stride[layout.options.dimensions - 1];
    band_ = round_up(shape.band, std::lcm(layer, layout.line));
    strip_ = band_ == layer && 2 * band_ > 3 * shape.strip ? shape.strip : band_;

    const std::int64_t bands = (cells_ + band_ - 1) / band_;
    const std::int64_t useful = chosen ? std::min(bands, cells_ / cells_per_thread) : bands;
    threads_ = static_cast<int>(std::clamp<std::int64_t>(useful, 1, threads));
    split_ = split_evenly(program, band_, threads_);

    for (depth_ = shape.depth; depth_ > 0; --depth_) {
        if (lay_out(program)) return;
    }
    depth_ = 1;
    hollow_ = lockstep_ = true;
}

bool Tiling::lay_out(const Program& program) {
    const Layout& layout = program.layout;
    const int outer = layout.options.dimensions - 1;
    const int inner = std::max(outer - 1, 0);
    const std::int64_t layers_per_band = band_ / layout.stride[outer];
    const bool split_within = outer > 0 && program.split[inner];
    if ((outer == 2 && program.split[0]) || (split_within && layers_per_band > 1)) return false;

    const bool outer_seam = program.periodic[outer] || program.split[outer];
    const bool inner_seam = split_within || (strip_ < band_ && program.periodic[inner]);
    shares_seams_ = !outer_seam && threads_ > 1 && threads_ <= most_threads_sharing;
    lockstep_ = inner_seam || program.halo != nullptr || shares_seams_;

    const auto across = [&](std::int64_t reach) {
        const std::int64_t in_row = program.periodic[0] ? layout.stride[1] : reach;
        return Lag{(reach + layers_per_band - 1) / layers_per_band,
                   round_up(outer == 2 ? reach * layout.stride[1] + in_row : reach, layout.line)};
    };
    lags_.assign(1, {});
    for (int step = 0; step < depth_; ++step) {
        for (const Stage& stage : program.stages) {
            const Lag more = across(stage.reach);
            lags_.push_back({lags_.back().bands + more.bands, lags_.back().cells + more.cells});
        }
    }

    // A seam at a face starts out over the ghosts, the padding and the cells that others read.
    const Lag read = across(layout.has_conductors() ? 5 : 3);
    const Lag face{read.bands + 1, read.cells + layout.line};
    areas_.clear();
    for (int thread = 0; thread < threads_; ++thread) {
        for (std::size_t n = 0; n + 1 < lags_.size(); ++n) {
            // At the low end a link needs the cells below it, and the next stage the links below.
            for (const Lag& low : {lags_[n], lags_[n + 1]}) {
                Area area{{split_[thread], split_[thread + 1]}, {0, band_}};
                if (thread > 0 || outer_seam) {
                    area.bands.begin += lags_[n].bands + low.bands + (thread == 0 ? face.bands : 0);
                }
                if (thread + 1 < threads_ || outer_seam) {
                    area.bands.end -= lags_[n].bands + (thread + 1 == threads_ ? face.bands : 0);
                }
                if (inner_seam) {
                    area.within = {face.cells + lags_[n].cells + low.cells,
                                   band_ - face.cells - lags_[n].cells};
                }
                // Seams run side by side, so the last stage must leave a gap between them.
                if (area.bands.size() < 2 * lags_[1].bands || area.within.empty()) return false;
                areas_.push_back(area);
            }
        }
    }
    return true;
}

}  // namespace lbm::cpu
