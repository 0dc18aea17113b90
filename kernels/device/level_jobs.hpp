// The jobs of a `GridLevel` that stay within one block.
#pragma once

#include "kernels/device/block.hpp"
#include "kernels/device/reductions.hpp"
#include "kernels/physics/models/correction.hpp"

namespace lbm {

template <class Real>
struct SetValues {
    Real* values;
    Real value;

    LBM_INLINE void operator()(std::uint32_t k) const { values[k] = value; }
};

template <class Real>
struct Copy {
    const Real* from;
    Real* to;

    LBM_INLINE void operator()(std::uint32_t k) const { to[k] = from[k]; }
};

/// Item i is cell `first` + i of the block. Solid cells have no
/// change, and what they hold does not matter.
template <class Real, class Lattice, class HeatLattice, Model Kind, bool Carried>
struct ChangeFields {
    Parameters<Real> parameters;
    Cells cells;
    std::uint32_t first;
    FieldPointers<Real> now;
    FieldPointers<Real> changes;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        cells.for_rows<Lanes>(first + item, count, [&](int done, const auto& at, int length) {
            const std::size_t row = cells.flat(at);
            const std::size_t here = item + done;
            LBM_IVDEP
            for (int i = 0; i < (Lanes == 1 ? 1 : length); ++i) {
                Observation<Real> fields{};
                Observation<Real> change{};
                unroll<field_count>([&]<int F>() {
                    if constexpr (F == temperature
                                      ? Kind != Model::flow
                                      : Kind != Model::heat &&
                                            (F < Lattice::dimensions || F == pressure)) {
                        fields[F] = now[F][here + i];
                        change[F] = changes[F][here + i];
                    }
                });
                change_fields<Lattice, HeatLattice, Kind, Carried>(LaneCell<Real>{row + i},
                                                                   parameters, fields, change);
            }
        });
    }
};

/// The inbox holds two restrictions. The second becomes the mean fields, and the first their mean
/// change in a step.
template <class Real>
struct Normalise {
    const Real* weights;
    const Medium* media;
    Real* earlier;
    Real* later;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        for_lanes<Lanes>(count, [w = weights + item, own = media + item, rate = earlier + item,
                                 mean = later + item](int i) {
            const bool known = own[i] == fluid_medium && w[i] > 0;
            const Real factor = (known ? 1 : 0) / (known ? w[i] : 1);
            rate[i] = factor * (mean[i] - rate[i]) / 2;
            mean[i] *= factor;
        });
    }
};

/// The populations of a step's parity, and a value for each that every step adds to them.
template <class Real>
struct Defect {
    std::array<Real*, 2 * max_directions> populations;
    int arrays;
    Real* values;
    std::size_t pitch;

    /// Items are the layout's cells.
    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        for (int k = 0; k < arrays; ++k)
            for_lanes<Lanes>(count, [f = populations[k] + item,
                                     more = values + k * pitch + item](int i) { f[i] += more[i]; });
    }
};

template <class Real, class Executor>
Defect<Real> defect_of(const Block<Real, Executor>& block, int parity, Real* values) {
    const Layout& layout = block.layout;
    Defect<Real> defect{{}, 0, values, static_cast<std::size_t>(layout.array_stride)};
    for (const int set : {0, 1}) {
        for (int i = 0; i < layout.directions(set); ++i)
            defect.populations[defect.arrays++] = block.parameters[parity].populations[set][i];
    }
    return defect;
}

/// Keeps the populations in the defect's place. Items are the block's cells.
template <class Real>
struct StashPopulations {
    Defect<Real> defect;
    Cells cells;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        cells.for_rows<Lanes>(item, count, [&](int, const auto& at, int length) {
            const std::uint32_t row = cells.flat(at);
            for (int k = 0; k < defect.arrays; ++k)
                for_lanes<Lanes>(length, [f = defect.populations[k] + row,
                                          kept = defect.values + k * defect.pitch + row](int i) {
                    kept[i] = f[i];
                });
        });
    }
};

/// A step after that, puts them back, and leaves what the step took from them plus the source.
template <class Real>
struct FormDefect {
    Defect<Real> defect;
    Cells cells;
    const Medium* media;
    const Real* weights;
    FieldPointers<Real> rates;
    const Real* temperatures;
    /// Of each field's rate in each array's source, and last of the pressure's times the
    /// temperature.
    std::array<std::array<Real, field_count>, 2 * max_directions> shares;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        cells.for_rows<Lanes>(item, count, [&](int done, const auto& at, int length) {
            const std::uint32_t row = cells.flat(at);
            const std::uint32_t here = item + done;
            for (int k = 0; k < defect.arrays; ++k) {
                std::array<Real, Lanes> sources;
                Real* source = sources.data();
                for_lanes<Lanes>(length, [=](int i) { source[i] = 0; });
                for (int field = 0; field < field_count - 1; ++field) {
                    if (shares[k][field] == 0) continue;
                    for_lanes<Lanes>(
                        length, [source, by = shares[k][field], rate = rates[field] + here](int i) {
                            source[i] += by * rate[i];
                        });
                }
                if (const Real by = shares[k][field_count - 1]; by != 0) {
                    for_lanes<Lanes>(length, [source, by, rate = rates[pressure] + here,
                                              warmth = temperatures + here](int i) {
                        source[i] += by * rate[i] * warmth[i];
                    });
                }
                for_lanes<Lanes>(length, [source, f = defect.populations[k] + row,
                                          kept = defect.values + k * defect.pitch + row,
                                          w = weights + here, own = media + here](int i) {
                    const Real start = kept[i];
                    const Real missing = (start - f[i]) + w[i] * source[i];
                    kept[i] = own[i] == fluid_medium ? missing : 0;
                    f[i] = start;
                });
            }
        });
    }
};

/// One field of a piece. The finer level has gone on by a step since the moment of its rate.
template <class Real>
struct Conclude {
    const Real* now;
    const Real* remembered;
    const Medium* media;
    Real* rates;  ///< become the corrections
    Real* fields;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        for_lanes<Lanes>(count, [a = now + item, b = remembered + item, own = media + item,
                                 change = rates + item, mean = fields + item](int i) {
            const Real found = ((a[i] + b[i]) / 2 - mean[i]) - change[i];
            change[i] = own[i] == fluid_medium ? found : 0;
            mean[i] += change[i];
        });
    }
};

template <class Real>
struct Shift {
    const Medium* media;
    Real amount;
    Real* values;

    template <int Lanes>
    LBM_INLINE void run(std::uint32_t item, int count) const {
        for_lanes<Lanes>(count, [medium = media + item, by = amount, own = values + item](int i) {
            own[i] += medium[i] == fluid_medium ? by : 0;
        });
    }
};

/// An item for each share of each field, and then of the weights alone.
template <class Real, bool Interleaved>
struct AddUpWeighted {
    const Real* values;
    const Real* weights;
    const Medium* media;
    std::uint32_t length;
    std::uint32_t fields;
    std::uint32_t shares;
    double* partials;

    LBM_INLINE void operator()(std::uint32_t item) const {
        const Share<Interleaved> share(item % shares, shares, length);
        const std::size_t field = item / shares;
        double sum = 0;
        for (std::size_t k = share.begin; k < share.end; k += share.step())
            sum += static_cast<double>(weights[k]) *
                   (field < fields ? values[field * length + k]
                                   : static_cast<Real>(media[k] == fluid_medium));
        partials[item] = sum;
    }
};

}  // namespace lbm
