#include "host/solver/disturbance.hpp"

#include <numbers>
#include <random>

namespace lbm {
namespace {

/// A random wave along each axis, flat at the faces and without a mirror plane. Their product has
/// every scale from the domain's down to that of the case's own length.
class Bump {
  public:
    explicit Bump(const Plan& plan) : grid_(plan.setup.grid) {
        std::mt19937_64 random(plan.setup.flow.seed);
        for (int axis = 0; axis < grid_.dimensions; ++axis) {
            const double most = 2 * grid_.size[axis] / plan.scales.length;
            std::vector<std::array<double, 2>> waves;  // how many fit the side, and their phase
            for (double count = 1; count <= std::max(most, 1.0); count = std::ceil(1.3 * count)) {
                // Not a whole number of quarter turns, which would leave a mirror plane.
                const double turn = static_cast<double>(random() % 4000) / 1000;
                waves.push_back(
                    {count, pi / 2 * (std::floor(turn) + 0.25 + std::fmod(turn, 1) / 2)});
            }
            for (std::int64_t cell = -1; cell <= grid_.cells[axis]; ++cell) {
                const double angle =
                    pi * (grid_.node(axis, cell) - grid_.origin[axis]) / grid_.size[axis];
                double sum = 1;
                for (const auto& [count, phase] : waves)
                    sum += std::sin(2 * count * angle + phase) / count;
                heights_[axis].push_back(square(std::sin(angle)) * sum);
            }
        }
    }

    /// Its height along each axis, and then its rise per cell along x and y.
    std::vector<Line> lines(const Box& block) const {
        std::vector<Line> all;
        for (int n = 0; n < grid_.dimensions + 2; ++n) {
            const int axis = n % grid_.dimensions;
            std::vector<double> values(block.size()[axis] + 2);
            for (std::size_t k = 1; k + 1 < values.size(); ++k) {
                const double* here = &heights_[axis][block.begin[axis] + k];
                values[k] = n == axis ? here[0] : (here[1] - here[-1]) / 2;
            }
            all.push_back({axis, {}, std::move(values)});
        }
        return all;
    }

    /// Per cell, as a formula of those lines.
    Formula rise(int axis) const {
        Formula product = 1;
        for (int other = 0; other < grid_.dimensions; ++other)
            product = product * Formula::variable(first_line + other +
                                                  (other == axis ? grid_.dimensions : 0));
        return product;
    }

    /// The largest rise along x or y.
    double steepest() const {
        std::array<double, 2> products{1, 1};
        for (int axis = 0; axis < grid_.dimensions; ++axis) {
            Spread height;
            Spread slope;
            for (std::size_t k = 1; k + 1 < heights_[axis].size(); ++k) {
                height.add(heights_[axis][k]);
                slope.add((heights_[axis][k + 1] - heights_[axis][k - 1]) / 2);
            }
            for (const int along : {0, 1})
                products[along] *= along == axis ? slope.largest() : height.largest();
        }
        return std::max(products[0], products[1]);
    }

  private:
    static constexpr double pi = std::numbers::pi;
    const Grid& grid_;
    std::array<std::vector<double>, 3> heights_;
};

}  // namespace

bool may_be_unstable(const Plan& plan) {
    const Case& setup = plan.setup;
    if (!setup.options.has_flow() || setup.grid.dimensions == 1) return false;
    // Well below the lowest known thresholds: Re 47 behind a cylinder, and Ra 657 between free
    // surfaces.
    const Scales& scales = plan.scales;
    const double speed = scales.prescribed.value > 0.5 * scales.expected.value
                             ? scales.prescribed.value
                             : scales.expected.value;
    return speed * scales.length / viscosities(setup).low > 35 || plan.scales.rayleigh > 100 ||
           setup.flow.body_force.varies_in_space() ||
           (setup.is_two_phase() && norm(setup.flow.gravity) > 0);
}

/// The bump is a stream function, or for a buoyant flow its slope is a temperature.
Disturbance::Disturbance(const Solver& solver, double size) : solver_(solver) {
    const Plan& plan = solver.plan;
    const Case& setup = plan.setup;
    if (size == 0 || setup.grid.dimensions == 1 || !setup.options.has_flow()) return;
    const Bump bump(plan);
    const double height = bump.steepest() > 0 ? size / bump.steepest() : 0;
    const auto load = [&](int field, const Formula& shape) {
        formulas_[field] = solver.backend().load(
            (height * shape).for_cells(setup.grid.dimensions, bump.lines(solver.block)));
    };
    // A flow that buoyancy does not drive is disturbed in its velocity, whatever its heat.
    if (plan.scales.rayleigh > 0 && plan.scales.expected.key == "flow.gravity") {
        load(temperature, plan.scales.temperature_span * (0.6 * bump.rise(0) + 0.4 * bump.rise(1)));
        return;
    }
    const double density = setup.is_two_phase() ? setup.phases.gas.density : setup.material.density;
    const double momentum = density * plan.scales.expected.value / plan.lattice_speed();
    load(ux, momentum * bump.rise(1));
    load(uy, -momentum * bump.rise(0));
}

void Disturbance::apply() const {
    std::array<const Loaded*, field_count> formulas{};
    std::ranges::transform(formulas_, formulas.begin(), [](const auto& own) { return own.get(); });
    if (formulas != decltype(formulas){}) solver_.backend().disturb(solver_.parity(), formulas);
}

}  // namespace lbm
