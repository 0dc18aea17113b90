#include "kernels/cpu/cpu.hpp"

#include <omp.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "kernels/cpu/memory.hpp"
#include "kernels/cpu/sweeps.hpp"
#include "kernels/device/binding.hpp"

namespace lbm::cpu {
namespace {

/// Observed at a time, so that their fields stay in the first cache.
constexpr std::int64_t piece_cells = 512;

/// TimeInputs that die away leave denormals behind, and x86 takes a hundred cycles over each.
class FlushDenormals {
#ifdef __SSE2__
  public:
    FlushDenormals() {
        _mm_setcsr(saved_ | 0x8040U);
    }
    ~FlushDenormals() {
        _mm_setcsr(saved_);
    }

  private:
    unsigned saved_ = _mm_getcsr();
#endif
};

/// A list of links in the run's precision, indexed by the cache line of their cells.
template <class Real>
class Links {
  public:
    Links(LinkList list, const Layout& layout)
        : links_(std::move(list.links)),
          rules_(rounded<Real>(list.rules)),
          terms_(rounded<Real>(list.terms)) {
        if (links_.empty()) return;
        first_.assign(layout.cells / line + 1, 0);
        for (const Link& link : links_) ++first_[link.cell / line + 1];
        for (std::size_t k = 1; k < first_.size(); ++k) first_[k] += first_[k - 1];
    }

    void apply(Range cells, Real* values, const Real* inputs, int parity) const {
        if (cells.empty() || links_.empty()) return;
        const LinkContext<Real> context{values, rules_.data(), terms_.data(), inputs, parity};
        const std::uint32_t end = first_[cells.end / line];
        for (std::uint32_t k = first_[cells.begin / line]; k < end; ++k) {
            apply_link(links_[k], context);
        }
    }

  private:
    static constexpr std::int64_t line = 64 / sizeof(Real);
    std::vector<Link> links_;
    std::vector<Rule<Real>> rules_;
    std::vector<Term<Real>> terms_;
    std::vector<std::uint32_t> first_;
};

template <class Real>
class CpuBackend final : public Backend {
  public:
    CpuBackend(Program program, int threads, TileShape shape)
        : layout_(program.layout),
          tiling_(program, threads, shape),
          sweeps_(best_sweeps<Real>(layout_.options)),
          values_(program.values),
          parameters_(bind(layout_, program.constants, values_.data())),
          fluid_(std::move(program.fluid)),
          input_columns_(program.inputs),
          halo_(program.halo) {
        for (Stage& stage : program.stages) {
            stages_.push_back({stage.pass, Links<Real>(std::move(stage.links), layout_),
                               Links<Real>(std::move(stage.pack), layout_), stage.send,
                               stage.receive});
        }
        touch_first();
    }

    void advance(int parity, int steps, std::span<const double> inputs) override {
        inputs_.assign(inputs.begin(), inputs.end());
#pragma omp parallel num_threads(tiling_.threads())
        {
            [[maybe_unused]] const FlushDenormals flush;
            for (int step = 0; step < steps; step += tiling_.depth()) {
                advance_tile(Clock{parity, step}, std::min(tiling_.depth(), steps - step));
            }
        }
    }

    void filter(Pass pass, int parity, const Filtering<double>& filtering) override {
        const Parameters<Real> parameters = for_filter(parameters_[parity], filtering);
        for_each_piece({0, layout_.cells}, [&](Range piece) {
            sweeps_.pass[static_cast<int>(pass)](parameters, piece.begin, piece.end);
        });
    }

    void derive(int parity) override {
        finish_step({1 - parity, 0}, 1);
    }

    void complete(int parity, std::span<const double> inputs) override {
        inputs_.assign(inputs.begin(), inputs.end());
        finish_step({parity, 0}, 0);
    }

    void wait() override {}

    void set_constants(const Constants<double>& constants) override {
        parameters_ = bind(layout_, constants, values_.data());
    }

    void write(std::int64_t slot, std::span<const double> values) override {
        std::copy(values.begin(), values.end(), values_.data() + slot);
    }

    void read(std::int64_t slot, std::span<double> values) override {
        std::copy_n(values_.data() + slot, values.size(), values.begin());
    }

    void gather(std::span<const std::int64_t> slots, std::span<double> values) override {
        for (std::size_t k = 0; k < slots.size(); ++k) values[k] = values_.data()[slots[k]];
    }

    void observe(int parity, Range cells, const FieldPointers<double>& fields) override {
        observe_pieces(parity, cells, [&](Range piece, const FieldPointers<Real>& seen) {
            for (int f = 0; f < field_count; ++f) {
                if (seen[f] == nullptr) continue;
                std::copy_n(seen[f], piece.size(), fields[f] + (piece.begin - cells.begin));
            }
        });
    }

    FieldExtremes survey(int parity, bool compare) override {
        if (compare && remembered_.data() == nullptr) {
            remembered_ = Pages<Real>(count_fields(layout_.options) * layout_.cells);
        }
        const auto before =
            divide(layout_.options, compare ? remembered_.data() : nullptr, layout_.cells);
        std::vector<FieldExtremes> parts(tiling_.threads());
        observe_pieces(
            parity, {0, layout_.cells}, [&](Range piece, const FieldPointers<Real>& now) {
                for (int f = 0; f < field_count; ++f) {
                    if (now[f] == nullptr) continue;
                    Real* remembered = compare ? before[f] + piece.begin : now[f];
                    const LookAtCell<Real> look{now[f], remembered, &fluid_[piece.begin]};
                    Extremes<Real> found;
                    for (std::uint32_t k = 0; k < piece.size(); ++k)
                        found = MergeExtremes{}(found, look(k));
                    parts[omp_get_thread_num()].add(layout_.options, f, found, piece.begin);
                    if (compare) std::copy_n(now[f], piece.size(), remembered);
                }
            });
        for (const FieldExtremes& part : parts) parts[0].add(part);
        return parts[0];
    }

    std::int64_t survey_piece() const override {
        return piece_cells;
    }
    void forget() override {
        remembered_ = {};
    }

  private:
    struct BoundStage {
        Pass pass;
        Links<Real> links;
        Links<Real> pack;
        Range send;
        Range receive;
    };

    /// The parity of a call's first step, and the steps it has taken before this tile.
    struct Clock {
        int parity;
        int step;
    };

    struct Moment {
        const BoundStage& stage;
        int step;
        int parity;
    };

    Moment moment(Clock clock, int n) const {
        const auto count = static_cast<int>(stages_.size());
        const int step = clock.step + (count == 1 ? n : n / count);
        return {stages_[count == 1 ? 0 : n % count], step, (clock.parity + step) % 2};
    }

    void sweep(Clock clock, int n, Range cells) const {
        if (cells.empty()) return;
        const Moment now = moment(clock, n);
        sweeps_.pass[static_cast<int>(now.stage.pass)](
            parameters_[parity_of(now.stage.pass, now.parity)], cells.begin, cells.end);
    }

    void mend(Clock clock, int n, Range cells) const {
        const Moment now = moment(clock, n);
        now.stage.links.apply(cells, values_.data(), inputs_.data() + now.step * input_columns_,
                              now.parity);
    }

    void send(Clock clock, int n) const {
        if (halo_ == nullptr) return;
        const Moment now = moment(clock, n);
        now.stage.pack.apply({0, layout_.cells}, values_.data(), nullptr, now.parity);
        halo_->start(n % static_cast<int>(stages_.size()), values_.data() + now.stage.send.begin,
                     values_.data() + now.stage.receive.begin);
    }

    /// The rest of a step from the links of stage `first` on, without the update's own sweep.
    void finish_step(Clock clock, int first) const {
        [[maybe_unused]] const FlushDenormals flush;
        for (int n = first; n < static_cast<int>(stages_.size()); ++n) {
            if (n > 0) sweep(clock, n, {0, layout_.cells});
            send(clock, n);
            if (halo_ != nullptr) halo_->finish();
            mend(clock, n, {0, layout_.cells});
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

    template <class Use>
    void for_each_piece(Range cells, Use use) const {
#pragma omp parallel num_threads(tiling_.threads())
        {
            [[maybe_unused]] const FlushDenormals flush;
#pragma omp for schedule(static)
            for (std::int64_t begin = cells.begin; begin < cells.end; begin += piece_cells)
                use(Range{begin, std::min(begin + piece_cells, cells.end)});
        }
    }

    template <class Use>
    void observe_pieces(int parity, Range cells, Use use) const {
        for_each_piece(cells, [&](Range piece) {
            std::array<Real, field_count * piece_cells> scratch;
            const auto fields = divide(layout_.options, scratch.data(), piece_cells);
            sweeps_.observe(parameters_[parity], piece.begin, piece.end, fields);
            use(piece, fields);
        });
    }

    /// Puts each page on the memory node of the thread that will sweep it.
    void touch_first() {
#pragma omp parallel num_threads(tiling_.threads())
        for (int array = 0; array < layout_.arrays; ++array) {
            Real* values = values_.data() + layout_.margin + array * layout_.array_stride;
#pragma omp for schedule(static) nowait
            for (std::int64_t cell = 0; cell < layout_.cells; cell += 512) values[cell] = 0;
        }
    }

    Layout layout_;
    Tiling tiling_;
    Sweeps<Real> sweeps_;
    Pages<Real> values_;
    Pages<Real> remembered_;
    std::array<Parameters<Real>, 2> parameters_;
    std::vector<BoundStage> stages_;
    std::vector<std::uint8_t> fluid_;
    std::vector<Real> inputs_;
    std::int64_t input_columns_;
    Halo* halo_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(Program program, int threads, TileShape shape) {
    if (program.layout.options.precision == Precision::single) {
        return std::make_unique<CpuBackend<float>>(std::move(program), threads, shape);
    }
    return std::make_unique<CpuBackend<double>>(std::move(program), threads, shape);
}

}  // namespace lbm::cpu
