// Carries out a `Start`, a slab at a time: first its fields, and then its populations.
#pragma once

#include "kernels/device/fill.hpp"
#include "kernels/physics/models/start.hpp"

namespace lbm {

/// Some layers of the block with one more cell all round. Item i is cell `first` + i of `cells`.
template <class Real>
struct Slab {
    Cells cells;
    std::uint32_t first;
    const Medium* media;         ///< for all the cells
    FieldPointers<Real> fields;  ///< for the items
};

template <class Real>
struct TransferFields {
    Slab<Real> slab;
    const Real* values;
    std::array<const Knots*, 3> knots;
    std::array<int, field_count> place_in_cell;
    bool adds;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Medium medium = slab.media[slab.first + item];
        const Cells::Position at = slab.cells.position(slab.first + item);
        const Knots& x = knots[0][at[0]];
        const Knots& y = knots[1][at[1]];
        const Knots& z = knots[2][at[2]];
        for (int field = 0; field < field_count; ++field) {
            if (place_in_cell[field] < 0 || !Media::with(field).holds(medium)) continue;
            const Real* source = values + place_in_cell[field];
            double value = cubic(source, x, y, z);
            if (std::isnan(value)) value = linear_in_fluid(source, x, y, z);
            if (std::isnan(value)) continue;
            Real& target = slab.fields[field][item];
            target = static_cast<Real>(adds ? target + value : value);
        }
    }

  private:
    static LBM_INLINE double cubic(const Real* source, const Knots& x, const Knots& y,
                                   const Knots& z) {
        double sum = 0;
        for (int k = 0; k < 16; ++k) {
            const double weight = z.weights[k / 4] * y.weights[k % 4];
            if (weight == 0) continue;
            const Real* row = source + z.offsets[k / 4] + y.offsets[k % 4];
            sum += weight * ((x.weights[0] * row[x.offsets[0]] + x.weights[1] * row[x.offsets[1]]) +
                             (x.weights[2] * row[x.offsets[2]] + x.weights[3] * row[x.offsets[3]]));
        }
        return sum;
    }

    /// NaN if all the nearest nodes are solid.
    static LBM_INLINE double linear_in_fluid(const Real* source, const Knots& x, const Knots& y,
                                             const Knots& z) {
        double sum = 0;
        double weights = 0;
        for (int k = 0; k < 64; ++k) {
            const double weight =
                z.linear_weights[k / 16] * y.linear_weights[k / 4 % 4] * x.linear_weights[k % 4];
            if (weight == 0) continue;
            const double value =
                source[z.offsets[k / 16] + y.offsets[k / 4 % 4] + x.offsets[k % 4]];
            if (std::isnan(value)) continue;
            sum += weight * value;
            weights += weight;
        }
        return sum / weights;
    }
};

/// Adds sigma div n, taken at the nearest point of the interface, within a drop or a bubble.
template <class Real>
struct AddLaplaceJump {
    using Place = std::array<double, 4>;  ///< and the time

    Slab<Real> slab;
    std::array<const double*, 3> nodes;
    int dimensions;
    CodeView interface;
    LaplaceJump jump;

    LBM_INLINE void operator()(std::uint32_t item) const {
        if (slab.media[slab.first + item] != fluid_medium) return;
        const double phi = slab.fields[phase][item];
        const double enclosed = jump.ambient_phase - phi * phi * (3 - 2 * phi);
        if (std::fabs(enclosed) < 1e-14) return;
        const Cells::Position at = slab.cells.position(slab.first + item);
        const Place centre{nodes[0][at[0]], nodes[1][at[1]], nodes[2][at[2]], 0};
        slab.fields[pressure][item] +=
            static_cast<Real>(jump.tension * curvature(nearest(centre)) * enclosed);
    }

  private:
    LBM_INLINE double step() const { return 0.05 * jump.dx; }

    /// Returns its length.
    LBM_INLINE double find_gradient(const Place& at, Place& slope) const {
        double squares = 0;
        for (int axis = 0; axis < dimensions; ++axis) {
            Place ahead = at;
            Place behind = at;
            ahead[axis] += step();
            behind[axis] -= step();
            slope[axis] = (value_at(interface, ahead.data()) - value_at(interface, behind.data())) /
                          (2 * step());
            squares += slope[axis] * slope[axis];
        }
        return std::sqrt(squares);
    }

    LBM_INLINE Place nearest(Place p) const {
        for (int attempt = 0; attempt < 8; ++attempt) {
            const double distance = value_at(interface, p.data());
            if (std::fabs(distance) < 1e-4 * jump.dx) break;
            Place slope{};
            const double length = find_gradient(p, slope);
            // At the centre of a bubble every way is as near as any other.
            const Place aside{0.7, 0.4, 0.2, 0};
            for (int axis = 0; axis < dimensions; ++axis)
                p[axis] += length < 0.1 ? jump.dx * aside[axis]
                                        : -distance / (length * length) * slope[axis];
        }
        return p;
    }

    LBM_INLINE double curvature(const Place& p) const {
        double divergence = 0;
        for (int face = 0; face < 2 * dimensions; ++face) {
            const int sign = face % 2 == 0 ? -1 : 1;
            Place beside = p;
            beside[face / 2] += sign * step();
            Place slope{};
            const double length = find_gradient(beside, slope);
            if (length > 0) divergence += sign * slope[face / 2] / (2 * step() * length);
        }
        // A corner is rounded off over the interface's width.
        return std::fmin(std::fmax(divergence, -2 / jump.width), 2 / jump.width);
    }
};

/// Item i is cell `first` + i of the block.
template <class Stored, class Lattice>
struct StartCells {
    using Real = Computed<Stored>;

    Parameters<Stored> parameters;
    Cells cells;
    std::uint32_t first;
    Slab<Real> slab;
    std::array<double, field_count> shift;
    ScalarLag lag;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Cells::Position at = cells.position(first + item);
        const std::uint32_t index = slab.cells.index(at);
        const ScalarCell<Real> cell{cells.flat(at)};
        if (slab.media[index] >= first_conductor) {
            const Real warmth = slab.fields[temperature][index - slab.first];
            cell.store(parameters.auxiliary[solid_now + int{solid_warmth}], warmth);
            cell.store(parameters.auxiliary[solid_now + int{solid_ahead}], warmth);
        }
        if (slab.media[index] != fluid_medium) return;
        const FieldState<Lattice, Real> state = state_at(index);
        const Model model = parameters.options.model;
        if constexpr (!is_half<Stored>) {
            if (model == Model::two_phase) return start_phases(cell, parameters, state);
        }
        if (model != Model::heat) start_fluid(cell, parameters, state);
        if (model != Model::flow)
            start_heat(cell, parameters, state, static_cast<Real>(lag.per_weight),
                       static_cast<Real>(lag.offset));
    }

  private:
    /// Slopes are central, or one-sided beside a face or a body.
    LBM_INLINE FieldState<Lattice, Real> state_at(std::uint32_t index) const {
        FieldState<Lattice, Real> state{};
        const std::uint32_t here = index - slab.first;
        unroll<Lattice::dimensions>([&]<int A>() {
            const std::uint32_t pitch = slab.cells.pitch(A);
            const std::uint32_t back = slab.media[index - pitch] == fluid_medium ? pitch : 0;
            const std::uint32_t forth = slab.media[index + pitch] == fluid_medium ? pitch : 0;
            const Real per_distance = back == forth ? Real(0.5) : Real(1);
            unroll<field_count>([&]<int F>() {
                const Real* field = slab.fields[F];
                if (field == nullptr) return;
                state.value[F] = field[here] + static_cast<Real>(shift[F]);
                state.slope[F][A] = per_distance * (field[here + forth] - field[here - back]);
            });
        });
        return state;
    }
};

template <class Real, class Lattice>
struct BalancePhases {
    Parameters<Real> parameters;
    Cells cells;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const ScalarCell<Real> cell{cells.flat(cells.position(item))};
        if (parameters.options.scheme == Scheme::liang) {
            balance_phases<Lattice, Scheme::liang>(cell, parameters);
        } else {
            balance_phases<Lattice, Scheme::consistent>(cell, parameters);
        }
    }
};

/// Item i is cell `first` + i of the block.
template <class Stored, class Lattice>
struct DisturbCells {
    using Real = Computed<Stored>;

    Parameters<Stored> parameters;
    Cells cells;
    std::uint32_t first;
    const Medium* media;
    FieldPointers<Real> amounts;

    LBM_INLINE void operator()(std::uint32_t item) const {
        if (media[first + item] != fluid_medium) return;
        const ScalarCell<Real> cell{cells.flat(cells.position(first + item))};
        Vector<Lattice, Real> momentum;
        unroll<Lattice::dimensions>(
            [&]<int A>() { momentum[A] = amounts[ux + A] != nullptr ? amounts[ux + A][item] : 0; });
        add_momentum<Lattice>(cell, parameters, momentum);
        if (amounts[temperature] == nullptr) return;
        if (parameters.options.has_lean_heat())
            return add_warmth<Lean<Lattice>>(cell, parameters, amounts[temperature][item]);
        add_warmth<Lattice>(cell, parameters, amounts[temperature][item]);
    }
};

/// Holds on the device what a start needs, and frees it afterwards.
template <class Real, class Executor>
class Starter {
  public:
    Starter(const Block<Real, Executor>& block, const Start& start)
        : block_(block),
          executor_(block.executor),
          start_(start),
          outer_(block.layout.options.dimensions - 1),
          media_(copy_to(executor_, start.media)),
          interface_(copy_to(executor_, start.interface)) {
        Index3 begin{};
        Index3 end = block.layout.size;
        for (int axis = 0; axis <= outer_; ++axis) {
            --begin[axis];
            ++end[axis];
        }
        grown_ = Cells(block.layout, begin, end);
        // The two layers beside a slab are found twice, so it should have many more.
        thickness_ =
            std::min(std::max(block.piece / grown_.pitch(outer_), 12U), block.cells.size[outer_]);
        const std::size_t most = std::size_t{thickness_ + 2} * grown_.pitch(outer_);
        buffer_ = executor_.template allocate<Real>(most * block.field_total);
        fields_ = divide(block.layout.options, buffer_.get(), most);
        for (int field = 0; field < field_count; ++field) {
            if (fields_[field] == nullptr) continue;
            formulas_[field] =
                std::make_unique<LoadedFormula<Real, Executor>>(block, start.fields[field]);
            formulas_[field]->prepare(block.time.get());
        }
        for (const Transfer& transfer : start.transfers) {
            const std::size_t count = transfer.values->size();
            transfers_.push_back(
                {executor_.template allocate<Real>(count),
                 {copy_to(executor_, transfer.knots[0]), copy_to(executor_, transfer.knots[1]),
                  copy_to(executor_, transfer.knots[2])}});
            executor_.upload(transfers_.back().values.get(),
                             static_cast<const Real*>(transfer.values->data()), count);
        }
    }

    void write_populations() const {
        const Cells& cells = block_.cells;
        for (std::uint32_t layer = 0; layer < cells.size[outer_]; layer += thickness_) {
            const std::uint32_t layers = std::min(thickness_, cells.size[outer_] - layer);
            const Slab<Real> slab{grown_, layer * grown_.pitch(outer_), media_.get(), fields_};
            write_fields(slab, (layers + 2) * grown_.pitch(outer_));
            with_lattice(outer_ + 1, [&]<class Lattice>(Lattice) {
                executor_.for_each(layers * cells.pitch(outer_),
                                   StartCells<typename Executor::Stored, Lattice>{
                                       block_.parameters[0], cells, layer * cells.pitch(outer_),
                                       slab, start_.shift, start_.lag},
                                   8);
            });
        }
    }

  private:
    struct LoadedTransfer {
        ArrayOn<Executor, Real> values;
        std::array<ArrayOn<Executor, Knots>, 3> knots;
    };

    void write_fields(const Slab<Real>& slab, std::uint32_t count) const {
        for (int field = 0; field < field_count; ++field) {
            if (fields_[field] == nullptr) continue;
            Fill<Real> fill = formulas_[field]->job(block_.time.get());
            fill.cells = grown_;
            fill.media = slab.media;
            fill.first = slab.first;
            fill.narrow = fields_[field];
            fill.fault = block_.fault.get();
            executor_.for_each_run(count, fill);
        }
        if (start_.laplace) {
            const auto& nodes = block_.nodes;
            executor_.for_each(
                count,
                AddLaplaceJump<Real>{slab,
                                     {nodes[0].get(), nodes[1].get(), nodes[2].get()},
                                     outer_ + 1,
                                     {interface_.get(), interface_.get() + start_.interface.size()},
                                     *start_.laplace},
                64);
        }
        for (std::size_t k = 0; k < transfers_.size(); ++k) {
            const auto& knots = transfers_[k].knots;
            executor_.for_each(
                count,
                TransferFields<Real>{slab,
                                     transfers_[k].values.get(),
                                     {knots[0].get(), knots[1].get(), knots[2].get()},
                                     start_.transfers[k].place_in_cell,
                                     start_.transfers[k].adds},
                16);
        }
    }

    const Block<Real, Executor>& block_;
    Executor& executor_;
    const Start& start_;
    int outer_;  ///< the last axis
    Cells grown_;
    std::uint32_t thickness_ = 1;
    ArrayOn<Executor, Medium> media_;
    ArrayOn<Executor, Instruction> interface_;
    ArrayOn<Executor, Real> buffer_;
    FieldPointers<Real> fields_{};
    std::array<std::unique_ptr<LoadedFormula<Real, Executor>>, field_count> formulas_;
    std::vector<LoadedTransfer> transfers_;
};

}  // namespace lbm
