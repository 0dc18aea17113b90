// Carries out what multigrid asks of a block.
#pragma once

#include <optional>

#include "kernels/device/level_jobs.hpp"
#include "kernels/device/mixing.hpp"
#include "kernels/device/solid_level_jobs.hpp"

namespace lbm {

template <class Real, class Executor>
class Level final : public GridLevel {
  public:
    /// A coarse level has a `defect`, which its back end adds in the steps that ask for it.
    Level(const Block<Real, Executor>& block, Real* remembered, Real* defect)
        : block_(block),
          executor_(block.executor),
          options_(block.layout.options),
          count_(block.cells.count()),
          channels_(count_channels(block.layout)),
          set_(std::size_t{count_} * channels_),
          remembered_(remembered),
          defect_(defect),
          inbox_(allocate(defect != nullptr ? 2 * set_ : 0)),
          weights_(allocate(defect != nullptr ? count_ * (has_solids() ? 2 : 1) : 0)) {}

    void link_to_coarser(const Coarsening& coarsening, GridLevel* shared) override {
        for (int axis = 0; axis < 3; ++axis) {
            footprint_.size[axis] = static_cast<std::uint32_t>(coarsening.footprint[axis]);
            parents_[axis] = copy_to(executor_, coarsening.parents[axis]);
            children_[axis] = copy_to(executor_, coarsening.children[axis]);
        }
        outer_parents_ = coarsening.parents[options_.dimensions - 1];
        coarse_fluid_ = copy_to(executor_, coarsening.fluid);
        own_footprint_ = allocate(shared == nullptr ? 2 * footprint_set() : 0);
        below_ =
            shared == nullptr ? own_footprint_.get() : static_cast<Level*>(shared)->inbox_.get();
    }

    void set_capacities(const std::vector<double>& capacities) override {
        capacities_ = copy_to(executor_, std::vector<Real>(capacities.begin(), capacities.end()));
    }

    void read(Box box, int sets, void* values) override {
        executor_.download(static_cast<Real*>(values), box == inbox ? inbox_.get() : below_,
                           sets * (box == inbox ? set_ : footprint_set()));
    }

    void write(Box box, int sets, const void* values) override {
        executor_.upload(box == inbox ? inbox_.get() : below_, static_cast<const Real*>(values),
                         sets * (box == inbox ? set_ : footprint_set()));
    }

    void restrict_fields(int parity, Sample sample) override {
        Real* sums = below_ + (sample == later ? footprint_set() : 0);
        executor_.clear(sums, footprint_set());
        block_.for_each_piece(count_, [&](std::uint32_t first, std::uint32_t count) {
            Piece<Real> piece = piece_of(first, count);
            if (sample == ones) {
                piece.field_total = 1;
                executor_.for_each(count, SetValues<Real>{piece.fields, 1});
            } else {
                block_.observe(parity, block_.cells, first, count);
            }
            if (coarse_fluid_.get() != nullptr)
                executor_.for_each_run(
                    count, WeighFields<Real>{piece, interpolator(), coarse_fluid_.get()});
            const Range touched = footprint_of(piece);
            executor_.for_each_run(static_cast<std::uint32_t>(touched.size()),
                                   Restrict<Real>{piece, children(), footprint_,
                                                  static_cast<std::uint32_t>(touched.begin), sums},
                                   8);
        });
        if (!has_solids()) return;
        executor_.for_each(
            footprint_.count(),
            RestrictSolids<Real>{solids(parity), interpolator().parents, children(), footprint_,
                                 sample == ones, sums + footprint_set() - footprint_.count()},
            32);
    }

    void remember(int parity) override {
        executor_.observe(block_.parameters[parity], block_.cells, 0, count_,
                          divide(options_, remembered_, count_));
    }

    void correct(int parity) override {
        block_.for_each_piece(count_, [&](std::uint32_t first, std::uint32_t count) {
            block_.observe(parity, block_.cells, first, count);
            executor_.for_each_run(
                count,
                FindChanges<Real>{piece_of(first, count), interpolator(), coarse_fluid_.get(),
                                  below_, remembered_, block_.results.get()},
                2);
            change_fields(parity, first, count,
                          divide(options_, block_.results.get(), block_.piece));
        });
        if (has_solids())
            executor_.for_each(count_,
                               CorrectSolids<Real>{solids(parity), interpolator(),
                                                   below_ + footprint_set() - footprint_.count()},
                               4);
    }

    void keep_weights() override {
        executor_.for_each(count_, Copy<Real>{inbox_.get(), weights_.get()});
        if (has_solids())
            executor_.for_each(count_,
                               Copy<Real>{inbox_.get() + set_ - count_, weights_.get() + count_});
    }

    /// From rest, a change of the fields leaves their equilibrium.
    void adopt(int parity) override {
        for (std::size_t field = 0; field < std::size_t{count_} * block_.field_total;
             field += count_)
            executor_.for_each_run(count_, Normalise<Real>{weights_.get(), block_.media.get(),
                                                           inbox_.get() + field, means() + field});
        const Layout& layout = block_.layout;
        executor_.clear(block_.values.get(), layout.populations() * layout.array_stride);
        executor_.clear(block_.scratch.get(), std::size_t{block_.piece} * block_.field_total);
        block_.for_each_piece(count_, [&](std::uint32_t first, std::uint32_t count) {
            change_fields(parity, first, count, divide(options_, means() + first, count_));
        });
        executor_.for_each_run(
            count_, StashPopulations<Real>{defect_of(block_, parity, defect_), block_.cells}, 4);
        visit_solids(VisitSolids<Real>::adopt, parity);
    }

    void pose(int parity, const SourceScales& scales) override {
        FormDefect<Real> job{defect_of(block_, parity, defect_),
                             block_.cells,
                             block_.media.get(),
                             weights_.get(),
                             divide(options_, inbox_.get(), count_),
                             divide(options_, means(), count_)[temperature],
                             {}};
        const Stencil& stencil = block_.layout.stencil;
        const Constants<Real>& constants = block_.parameters[0].constants;
        auto* shares = job.shares.data();
        for (int i = 0; i < stencil.size && options_.has_flow(); ++i, ++shares) {
            const double share = scales.steps * stencil.weight[i];
            (*shares)[pressure] = static_cast<Real>(share * scales.density_per_pascal);
            for (int axis = 0; axis < 3; ++axis)
                (*shares)[axis] = static_cast<Real>(3 * share * stencil.direction[i][axis] *
                                                    constants.flow.density * constants.slowness);
        }
        for (int i = 0; i < stencil.size && options_.has_heat(); ++i, ++shares) {
            const double share = scales.steps * stencil.weight[i];
            (*shares)[temperature] = static_cast<Real>(share);
            if (scales.carries_heat)
                shares->back() =
                    static_cast<Real>(share * scales.density_per_pascal / constants.flow.density);
        }
        executor_.for_each_run(count_, job, 8);
        visit_solids(VisitSolids<Real>::pose, parity, scales.steps);
    }

    void conclude(int parity) override {
        block_.for_each_piece(count_, [&](std::uint32_t first, std::uint32_t count) {
            block_.observe(parity, block_.cells, first, count);
            for (std::size_t field = 0; field < static_cast<std::size_t>(block_.field_total);
                 ++field) {
                const std::size_t own = field * count_ + first;
                executor_.for_each_run(
                    count,
                    Conclude<Real>{block_.scratch.get() + field * block_.piece, remembered_ + own,
                                   block_.media.get() + first, inbox_.get() + own, means() + own});
            }
        });
        visit_solids(VisitSolids<Real>::conclude, parity);
    }

    void sum_inbox(double* sums) override {
        const auto fields = static_cast<std::uint32_t>(2 * channels_);
        executor_.for_each((fields + 1) * block_.shares,
                           AddUpWeighted<Real, Executor::interleaved>{
                               inbox_.get(), weights_.get(), block_.media.get(), count_, fields,
                               block_.shares, partials_.get()},
                           static_cast<int>(count_ / block_.shares));
        fold(executor_, partials_.get(), fields + 1, block_.shares, sums_.get());
        executor_.download(sums, sums_.get(), fields + 1);
    }

    void shift_inbox(std::span<const double> shifts) override {
        for (std::size_t k = 0; k < shifts.size(); ++k) {
            if (shifts[k] != 0)
                executor_.for_each_run(count_,
                                       Shift<Real>{block_.media.get(), static_cast<Real>(shifts[k]),
                                                   inbox_.get() + k * count_});
        }
    }

    void reserve_history(int states) override {
        history_.emplace(block_, means(), set_, inbox_.get(), states, has_solids());
        partials_ =
            executor_.template allocate<double>(std::size_t{2 * field_count + 1} * block_.shares);
        sums_ = executor_.template allocate<double>(2 * field_count + 1);
    }

    void keep_state(const std::array<double, field_count>& weights, int place, int count,
                    double* products) override {
        history_.value().keep(weights, place, count, products);
    }

    void mix_corrections(std::span<const double> shares) override {
        history_.value().mix(shares, inbox_.get());
    }

  private:
    template <class T>
    using Array = ArrayOn<Executor, T>;

    Array<Real> allocate(std::size_t count) const {
        return executor_.template allocate<Real>(count);
    }
    Real* means() const { return inbox_.get() + set_; }
    std::size_t footprint_set() const { return std::size_t{footprint_.count()} * channels_; }
    Interpolator<Real> interpolator() const {
        return {{parents_[0].get(), parents_[1].get(), parents_[2].get()}, footprint_.size};
    }
    std::array<const Neighbours<4>*, 3> children() const {
        return {children_[0].get(), children_[1].get(), children_[2].get()};
    }
    bool has_solids() const { return block_.layout.has_conductors(); }
    SolidCells<Real> solids(int parity) const {
        const auto& arrays = block_.parameters[parity].auxiliary;
        return {block_.cells,
                defect_ == nullptr ? block_.media.get() : nullptr,
                capacities_.get(),
                arrays[solid_now + int{solid_warmth}],
                arrays[solid_now + int{solid_ahead}],
                arrays[solid_next + int{solid_warmth}]};
    }
    /// All the conductors of a coarse level have one lag.
    void visit_solids(typename VisitSolids<Real>::Task task, int parity, double steps = 0) const {
        if (!has_solids()) return;
        const Parameters<Real>& parameters = block_.parameters[parity];
        const Real lag = parameters.constants.least_solid_lag;
        executor_.for_each(
            count_,
            VisitSolids<Real>{task, solids(parity),
                              parameters.auxiliary[solid_now + int{solid_inflow}],
                              parameters.auxiliary[solid_heating], weights_.get() + count_,
                              inbox_.get() + set_ - count_, means() + set_ - count_, lag,
                              static_cast<Real>(lag / solid_lag_per_rate(options_.dimensions)),
                              static_cast<Real>(steps)},
            4);
    }
    Piece<Real> piece_of(std::uint32_t first, std::uint32_t count) const {
        return {
            block_.cells,      first, count, block_.media.get(), block_.scratch.get(), block_.piece,
            block_.field_total};
    }

    /// The layers that a piece adds to, or all if they wrap round.
    Range footprint_of(const Piece<Real>& piece) const {
        const int outer = options_.dimensions - 1;
        const std::uint32_t layer = block_.cells.pitch(outer);
        const Range layers{outer_parents_[piece.first / layer].first,
                           outer_parents_[(piece.first + piece.count - 1) / layer].first + 2};
        if (layers.begin < 0 || layers.end > footprint_.size[outer]) return {0, footprint_.count()};
        return {layers.begin * footprint_.pitch(outer), layers.end * footprint_.pitch(outer)};
    }

    /// From the fields in the block's scratch.
    void change_fields(int parity, std::uint32_t first, std::uint32_t count,
                       const FieldPointers<Real>& changes) const {
        with_lattice(options_.dimensions, [&]<class Lattice>(Lattice) {
            const auto run = [&]<Model Kind, bool Carried, class HeatLattice>() {
                executor_.for_each_run(
                    count,
                    ChangeFields<Real, Lattice, HeatLattice, Kind, Carried>{
                        block_.parameters[parity], block_.cells, first, block_.fields, changes},
                    4);
            };
            if (options_.model == Model::flow)
                return run.template operator()<Model::flow, false, Lattice>();
            if (options_.carries_heat())
                return run.template operator()<Model::thermal, true, Lattice>();
            const auto on = [&]<class Heat>(Heat) {
                if (options_.model == Model::heat)
                    return run.template operator()<Model::heat, false, Heat>();
                run.template operator()<Model::thermal, false, Heat>();
            };
            options_.has_lean_heat() ? on(Lean<Lattice>{}) : on(Lattice{});
        });
    }

    const Block<Real, Executor>& block_;
    Executor& executor_;
    Options options_;
    std::uint32_t count_;
    int channels_;
    std::size_t set_;  ///< values in one of every channel
    Real* remembered_;
    Real* defect_;
    Array<Real> inbox_;
    Array<Real>
        weights_;  ///< how many finer cells each cell stands for, and then their solids' capacity
    Array<Real> capacities_;

    Cells footprint_;
    std::array<Array<Neighbours<2>>, 3> parents_;
    std::array<Array<Neighbours<4>>, 3> children_;
    std::vector<Neighbours<2>> outer_parents_;  ///< on the host
    Array<std::uint8_t> coarse_fluid_;
    Array<Real> own_footprint_;
    Real* below_ = nullptr;

    std::optional<KeptStates<Real, Executor>> history_;
    Array<double> partials_;
    Array<double> sums_;
};

}  // namespace lbm
