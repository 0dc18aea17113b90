#include "host/report/film.hpp"

#include "host/base/resources.hpp"
#include "host/measure/profile.hpp"
#include "host/report/plane.hpp"
#include "host/report/report.hpp"

namespace lbm {
namespace {

constexpr std::int64_t most_frames = 48;
constexpr std::size_t most_film_bytes = 2500000;

/// And the last.
template <class Frame>
void keep_every_second(std::vector<Frame>& frames) {
    if (frames.size() < 3) return;
    for (std::size_t k = 1; k <= frames.size() / 2; ++k)
        frames[k] = std::move(frames[std::min(2 * k, frames.size() - 1)]);
    frames.resize(frames.size() / 2 + 1);
}

/// Along a 1D domain.
html::Plot leading_plot(const Solver& solver) {
    const Grid& grid = solver.plan.setup.grid;
    const Table curve = profile_curve(solver, along_domain(grid));
    const std::size_t column =
        std::ranges::find(curve.header, solver.plan.setup.options.has_heat() ? "T" : "ux") -
        curve.header.begin();
    return {curve.header[column],
            "x",
            with_unit(curve.header[column]),
            {{"", curve.columns[1], curve.columns[column]}},
            "m"};
}

}  // namespace

void Film::add(const Solver& solver) {
    if ((seen_ - 1) % stride_ != 0) pictures_.empty() ? plots_.pop_back() : pictures_.pop_back();
    std::string& caption = solver.plan.setup.grid.dimensions == 1
                               ? plots_.emplace_back(leading_plot(solver)).caption
                               : pictures_.emplace_back(leading_picture(solver)).caption;
    caption += fmt::format(", t = {:.4g} s", solver.time());
    if (seen_++ < most_frames * stride_) return;
    keep_every_second(pictures_);
    keep_every_second(plots_);
    stride_ *= 2;
}

std::string Film::html() const {
    if (seen_ < 2 || !ranks::first()) return "";
    Strings frames = pictures_.empty() ? html::figures(plots_) : html::figures(pictures_);
    while (frames.size() > 2 && joined(frames, "").size() > most_film_bytes)
        keep_every_second(frames);
    return fmt::format(
        R"(<div class="player"><p><button>Play</button> <input type="range" aria-label="frame" max="{0}" value="{0}"></p>
{1}</div>
<script>
{2}</script>
{3})",
        frames.size() - 1, joined(frames, ""), resources().at("data/player.js"),
        std::ssize(frames) == seen_
            ? ""
            : html::element("p", fmt::format("These are {} of {} frames.", frames.size(), seen_)));
}

}  // namespace lbm
