#include "kernels/cpu/cpu.hpp"

#include "kernels/cpu/executor.hpp"
#include "kernels/cpu/swept_lines.hpp"
#include "kernels/device/engine.hpp"

namespace lbm::cpu {
namespace {

/// A list of links in the run's precision, indexed by the cache line of their cells.
template <class Stored>
class Links {
    using Real = Computed<Stored>;

  public:
    Links(LinkList list, const Layout& layout)
        : links_(std::move(list.links)),
          rules_(std::move(list.rules)),
          terms_(rounded<Real>(list.terms)),
          weights_(list.weights.begin(), list.weights.end()) {
        if (links_.empty()) return;
        first_.assign(layout.cells / line + 1, 0);
        for (const Link& link : links_) ++first_[link.cell / line + 1];
        for (std::size_t k = 1; k < first_.size(); ++k) first_[k] += first_[k - 1];
    }

    void apply(Range cells, Stored* values, const Real* inputs, int parity,
               std::uint32_t step) const {
        if (cells.empty() || links_.empty()) return;
        const LinkContext<Stored> context{values, rules_.data(), terms_.data(),
                                          inputs, parity,        &step};
        const Real* weights = weights_.data();
        const Link* end = links_.data() + first_[cells.end / line];
        for (const Link* link = links_.data() + first_[cells.begin / line]; link < end; ++link)
            ActiveLink(context, link->cell, weights + link->weights).apply(link->rule);
    }

  private:
    static constexpr std::int64_t line = 64 / sizeof(Stored);
    std::vector<Link> links_;
    std::vector<Rule> rules_;
    std::vector<Term<Real>> terms_;
    std::vector<Real> weights_;
    std::vector<std::uint32_t> first_;
};

template <class Stored>
class CpuBackend final : public Engine<Computed<Stored>, Executor<Stored>> {
    using Real = Computed<Stored>;
    using Base = Engine<Real, Executor<Stored>>;
    using Base::block_;
    using Base::executor_;
    using Base::layout;

  public:
    CpuBackend(Program program, const Tiling& tiling, int threads)
        : Base(program, tiling.depth(), threads), tiling_(tiling), halo_(program.halo) {
        for (Stage& stage : program.stages) {
            stages_.push_back({stage.pass, SweptLines(program, stage.pass),
                               Links<Stored>(std::move(stage.links), layout()),
                               Links<Stored>(std::move(stage.pack), layout()), stage.send,
                               stage.receive});
        }
        if (layout().has_sponge()) sponge_.emplace(program, Pass::sponge);
        touch_first();
    }

    void filter(Pass pass, int parity, const Filtering<double>& filtering) override {
        const Parameters<Stored> parameters = for_filter(block_.parameters[parity], filtering);
        const std::int64_t line = layout().line;
        executor_.share_out(
            layout().cells / line, 4 * line, [&](std::int64_t begin, std::int64_t end) {
                [[maybe_unused]] const FlushDenormals flush;
                sweep_lines(pass, parameters, stages_[0].lines, {begin * line, end * line}, 0);
            });
    }

    std::unique_ptr<Backend> make_sibling(Program program) override {
        return make_backend(std::move(program), executor_.threads());
    }

    void derive(int parity) override {
        for (int pass = 0; pass < 2; ++pass) finish_step({1 - parity, 0}, 1);
    }

    void complete(std::int64_t step, std::span<const double> inputs) override {
        Base::upload_inputs(inputs);
        finish_step({static_cast<int>(step % 2 != 0), 0, step}, 0);
    }

  private:
    struct BoundStage {
        Pass pass;
        SweptLines lines;
        Links<Stored> links;
        Links<Stored> pack;
        Range send;
        Range receive;
    };

    /// The parity and the number of a batch's first step, and the steps taken before this tile.
    struct Clock {
        int parity;
        int step;
        std::int64_t first = 0;
        const Batch* batch = nullptr;
    };

    struct Turn {
        const BoundStage& stage;
        int step;
        int parity;
        std::uint32_t number;
    };

    Turn turn(Clock clock, int n) const {
        const auto count = static_cast<int>(stages_.size());
        const int step = clock.step + (count == 1 ? n : n / count);
        return {stages_[count == 1 ? 0 : n % count], step, (clock.parity + step) % 2,
                static_cast<std::uint32_t>(clock.first + step)};
    }

    /// A reading ends a tile only if it cannot be gathered on the way.
    void take_steps(const Batch& batch) override {
        const bool early = batch.readings != 0 && Base::routine_of(batch).gathers_early();
        for (int step = 0; step < batch.steps();) {
            int end = step + 1;
            while (end < batch.steps() && (early || !batch.reads_after(end - 1))) {
                if (batch.readings != 0 && end - step == tiling_.depth()) break;
                ++end;
            }
#pragma omp parallel num_threads(tiling_.threads())
            {
                [[maybe_unused]] const FlushDenormals flush;
                for (int first = step; first < end; first += tiling_.depth())
                    advance_tile({batch.parity, first, batch.first_step, &batch},
                                 std::min(tiling_.depth(), end - first));
            }
            if (batch.readings != 0) Base::measure([&] { finish_readings(batch, step, end); });
            step = end;
        }
        if (!batch.adds_defect) return;
        executor_.for_each_run(static_cast<std::uint32_t>(layout().cells),
                               Base::defect_before((batch.parity + batch.steps()) % 2), 4);
    }

    /// Those that follow the steps of one tile.
    void finish_readings(const Batch& batch, int first, int end) const {
        const auto& routine = Base::routine_of(batch);
        for (int step = first; step < end; ++step) {
            if (!batch.reads_after(step)) continue;
            const int parity = (batch.parity + step + 1) % 2;
            if (step + 1 == end) routine.gather(parity, false);
            routine.finish(parity, Base::time_after(step), batch.readings_before(step),
                           step + 1 == end ? 0 : step + 1 - first);
        }
    }

    /// Just before its update, a cell has all that the step before left for it.
    void gather_early(const typename Base::Gauge& routine, int parity, int copy,
                      Range cells) const {
        const std::span<const Tap> taps = routine.taps();
        const ReadTaps<Stored> read = routine.read_taps(parity, copy);
        for (auto tap = std::ranges::lower_bound(taps, cells.begin, {}, &Tap::cell);
             tap != taps.end() && tap->cell < cells.end; ++tap)
            read(tap - taps.begin());

        const std::span<const std::uint32_t> observed = routine.observed_cells();
        const auto place = [&](std::int64_t cell) {
            return std::ranges::lower_bound(observed, cell) - observed.begin();
        };
        constexpr std::int64_t most = 64;
        std::array<Real, field_count * most> fields;
        for (std::int64_t first = place(cells.begin), end = place(cells.end); first < end;
             first += most) {
            const std::int64_t count = std::min(most, end - first);
            executor_.observe_here(block_.parameters[parity], &observed[first], 0, count,
                                   divide(layout().options, fields.data(), most));
            const Scatter<Real> scatter = routine.scatter_fields(fields.data(), most, first, copy);
            for (std::uint32_t k = 0; k < count; ++k) scatter(k);
        }
    }

    void sweep_lines(Pass pass, const Parameters<Stored>& parameters, const SweptLines& lines,
                     Range cells, std::uint32_t step) const {
        lines.for_each(cells, [&](Range run) {
            executor_.sweeps.pass[static_cast<int>(pass)](parameters, run.begin, run.end, step);
        });
    }

    void sweep(Clock clock, int n, Range cells) const {
        if (cells.empty()) return;
        const Turn now = turn(clock, n);
        const bool updates = now.stage.pass == Pass::update;
        if (updates && now.step > clock.step && clock.batch->reads_after(now.step - 1))
            gather_early(Base::routine_of(*clock.batch), now.parity, now.step - clock.step, cells);
        // The last step's defect is added here, where the cells are in the cache anyway.
        if (updates && now.step > 0 && clock.batch->adds_defect)
            executor_.run_here(Base::defect_before(now.parity), cells.begin, cells.end);
        if (updates && sponge_)
            sweep_lines(Pass::sponge, block_.parameters[now.parity], *sponge_, cells, now.number);
        sweep_lines(now.stage.pass, block_.parameters[parity_of(now.stage.pass, now.parity)],
                    now.stage.lines, cells, now.number);
        if (!updates) return;
        for (const auto* source : Base::timed_sources_) {
            executor_.run_here(Base::fill_source(*source, now.step),
                               block_.cells.count_before(cells.begin),
                               block_.cells.count_before(cells.end));
        }
    }

    void mend(Clock clock, int n, Range cells) const {
        const Turn now = turn(clock, n);
        now.stage.links.apply(cells, values(), Base::inputs_of(now.step), now.parity, now.number);
    }

    void send(Clock clock, int n) const {
        if (halo_ == nullptr) return;
        const Turn now = turn(clock, n);
        now.stage.pack.apply({0, layout().cells}, values(), nullptr, now.parity, now.number);
        halo_->start(n % static_cast<int>(stages_.size()), values() + now.stage.send.begin,
                     values() + now.stage.receive.begin);
    }

    /// The rest of a step from the links of stage `first` on, without the update's own sweep.
    void finish_step(Clock clock, int first) const {
        [[maybe_unused]] const FlushDenormals flush;
        for (int n = first; n < static_cast<int>(stages_.size()); ++n) {
            if (n > 0) sweep(clock, n, {0, layout().cells});
            send(clock, n);
            if (halo_ != nullptr) halo_->finish();
            mend(clock, n, {0, layout().cells});
        }
    }

    /// OpenMP may grant fewer threads than were asked for.
    template <class Work>
    void for_my_shares(Work work) const {
        for (int share = omp_get_thread_num(); share < tiling_.threads();
             share += omp_get_num_threads()) {
            work(share);
        }
    }

    static void barrier(bool needed) {
        if (!needed) return;
#pragma omp barrier
    }

    void advance_tile(Clock clock, int steps) const {
        const int stages = steps * static_cast<int>(stages_.size());
        const bool messenger = halo_ != nullptr && omp_get_thread_num() == 0;
        for (int n = 0; n < stages; ++n) {
            for_my_shares([&](int share) {
                tiling_.seam(share, n, false, [&](Range cells) { sweep(clock, n, cells); });
            });
            barrier(tiling_.lockstep() || n == 0);
            if (messenger) send(clock, n);
            if (n == 0) {  // the first messages travel while the interior is computed
                for_my_shares([&](int share) {
                    tiling_.interior(share, stages, [&](int m, Range cells, Range links) {
                        sweep(clock, m, cells);
                        mend(clock, m, links);
                    });
                });
            }
            if (messenger) halo_->finish();
            barrier(halo_ != nullptr || n == 0);
            for_my_shares([&](int share) {
                tiling_.seam(share, n, true, [&](Range links) { mend(clock, n, links); });
            });
            barrier(tiling_.lockstep() || n + 1 == stages);
        }
    }

    Stored* values() const {
        return block_.values.get();
    }

    /// Puts each page on the memory node of the thread that will sweep it.
    void touch_first() {
#pragma omp parallel num_threads(tiling_.threads())
        for (int array = 0; array < layout().arrays; ++array) {
            Stored* first = values() + layout().margin + array * layout().array_stride;
#pragma omp for schedule(static) nowait
            for (std::int64_t cell = 0; cell < layout().cells; cell += 512) first[cell] = {};
        }
    }

    Tiling tiling_;
    std::vector<BoundStage> stages_;
    std::optional<SweptLines> sponge_;
    Halo* halo_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(Program program, int threads, TileShape shape) {
    const Tiling tiling(program, threads, shape);
    return with_stored(
        program.layout.options.precision, [&]<class Stored>(Stored) -> std::unique_ptr<Backend> {
            return std::make_unique<CpuBackend<Stored>>(std::move(program), tiling, threads);
        });
}

}  // namespace lbm::cpu
