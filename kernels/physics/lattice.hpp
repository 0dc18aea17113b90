// The velocity sets of Qian, d'Humieres and Lallemand (1992), and two lean ones for heat, in units
// of c = dx/dt. A lattice's `stiffness` is c^2/cs^2, one over the second moment of its weights.
//
// Direction 0 is at rest. Directions 2p + 1 and 2p + 2 are the opposite pair p, and the first of
// the two points towards higher memory addresses.
#pragma once

#include "kernels/physics/portable.hpp"

namespace lbm {

using Direction = std::array<int, 3>;

struct D1Q3 {
    static constexpr int dimensions = 1;
    static constexpr int pairs = 1;
    static constexpr int stiffness = 3;
    static constexpr std::array<Direction, pairs> forward{{{1, 0, 0}}};
    static constexpr std::array<double, 3> weight_by_length{2.0 / 3, 1.0 / 6, 0};
};

struct D2Q9 {
    static constexpr int dimensions = 2;
    static constexpr int pairs = 4;
    static constexpr int stiffness = 3;
    static constexpr std::array<Direction, pairs> forward{
        {{1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {-1, 1, 0}}};
    static constexpr std::array<double, 3> weight_by_length{4.0 / 9, 1.0 / 9, 1.0 / 36};
};

struct D3Q19 {
    static constexpr int dimensions = 3;
    static constexpr int pairs = 9;
    static constexpr int stiffness = 3;
    static constexpr std::array<Direction, pairs> forward{{{1, 0, 0},
                                                           {0, 1, 0},
                                                           {0, 0, 1},
                                                           {1, 1, 0},
                                                           {-1, 1, 0},
                                                           {1, 0, 1},
                                                           {-1, 0, 1},
                                                           {0, 1, 1},
                                                           {0, -1, 1}}};
    static constexpr std::array<double, 3> weight_by_length{1.0 / 3, 1.0 / 18, 1.0 / 36};
};

struct D2Q5 {
    static constexpr int dimensions = 2;
    static constexpr int pairs = 2;
    static constexpr int stiffness = 3;
    static constexpr std::array<Direction, pairs> forward{{{1, 0, 0}, {0, 1, 0}}};
    static constexpr std::array<double, 3> weight_by_length{1.0 / 3, 1.0 / 6, 0};
};

/// A stiffness of 3 would leave nothing at rest, and a chequerboard undamped.
struct D3Q7 {
    static constexpr int dimensions = 3;
    static constexpr int pairs = 3;
    static constexpr int stiffness = 4;
    static constexpr std::array<Direction, pairs> forward{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    static constexpr std::array<double, 3> weight_by_length{1.0 / 4, 1.0 / 8, 0};
};

/// The lattice without diagonals. Its directions are the first of the full one's.
template <class Lattice>
using Lean = std::conditional_t<Lattice::dimensions == 1, D1Q3,
                                std::conditional_t<Lattice::dimensions == 2, D2Q5, D3Q7>>;

template <class Lattice>
inline constexpr bool is_lean = std::is_same_v<Lattice, D2Q5> || std::is_same_v<Lattice, D3Q7>;

inline constexpr int max_directions = 2 * D3Q19::pairs + 1;

constexpr int length_squared(const Direction& e) {
    return e[0] * e[0] + e[1] * e[1] + e[2] * e[2];
}

constexpr int opposite(int direction) {
    if (direction == 0) return 0;
    return direction % 2 == 1 ? direction + 1 : direction - 1;
}

template <class Lattice, int Pair, int Axis>
inline constexpr int component = Lattice::forward[Pair][Axis];

template <class Lattice, int Pair>
inline constexpr double weight = Lattice::weight_by_length[length_squared(Lattice::forward[Pair])];

template <class Lattice>
inline constexpr double rest_weight = Lattice::weight_by_length[0];

/// Calls `visit` with the lattice of that many dimensions.
template <class Visitor>
auto with_lattice(int dimensions, Visitor visit) {
    if (dimensions == 1) return visit(D1Q3{});
    if (dimensions == 2) return visit(D2Q9{});
    return visit(D3Q19{});
}

/// The same tables for code that picks the lattice at run time.
struct Stencil {
    int size = 1;
    int stiffness = 3;
    std::array<Direction, max_directions> direction{};
    std::array<double, max_directions> weight{};

    explicit Stencil(int dimensions, bool lean = false) {
        const auto take = [this]<class Lattice>(Lattice) {
            stiffness = Lattice::stiffness;
            for (const Direction& e : Lattice::forward) {
                direction[size++] = e;
                direction[size++] = {-e[0], -e[1], -e[2]};
            }
            for (int i = 0; i < size; ++i) {
                weight[i] = Lattice::weight_by_length[length_squared(direction[i])];
            }
        };
        with_lattice(dimensions,
                     [&]<class Full>(Full) { lean ? take(Lean<Full>{}) : take(Full{}); });
    }

    int index_of(const Direction& e) const {
        int i = 0;
        while (direction.at(i) != e) ++i;
        return i;
    }
};

}  // namespace lbm
