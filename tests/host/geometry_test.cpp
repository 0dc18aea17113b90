// Crossings, cut cells and fits against exact geometry, and the fast searches against plain ones.
#include <numbers>
#include <random>

#include "host/base/errors.hpp"
#include "host/base/parallel.hpp"
#include "host/boundaries/stages.hpp"
#include "host/geometry/bracket.hpp"
#include "host/geometry/cached_formula.hpp"
#include "host/geometry/cut_cells.hpp"
#include "host/geometry/fit.hpp"
#include "host/geometry/mesh.hpp"
#include "tests/support/harness.hpp"

namespace lbm::test {
namespace geometry {
namespace {

using Shapes = std::vector<std::shared_ptr<const Shape>>;

constexpr double last_interval = 0x1p-32;
const char* const gyroid =
    "sin(2*pi*x)*cos(2*pi*y) + sin(2*pi*y)*cos(2*pi*z) + sin(2*pi*z)*cos(2*pi*x)";

Formula formula_of(const std::string& text) {
    return {text,
            [](const std::string& name) {
                return Formula::Meaning{0, name[0] - 'x'};
            },
            "level"};
}

/// Bodies in a unit square or cube.
struct Scene {
    Scene(Shapes all, std::int64_t cells, FaceType faces = FaceType::wall, int dimensions = 3)
        : shapes(std::move(all)),
          grid(grid_of(cells, faces, dimensions)),
          bodies(grid, {faces, faces, faces, faces, faces, faces}, pointers()),
          solids(bodies.solids(grid, grid.box())) {}

    static Grid grid_of(std::int64_t cells, FaceType faces, int dimensions) {
        Grid grid{.dimensions = dimensions, .dx = 1 / static_cast<double>(cells)};
        for (int axis = 0; axis < dimensions; ++axis) {
            grid.cells[axis] = cells;
            grid.size[axis] = 1;
            grid.periodic[axis] = faces == FaceType::periodic;
        }
        return grid;
    }
    std::vector<const Shape*> pointers() const {
        std::vector<const Shape*> all;
        for (const auto& shape : shapes) all.push_back(shape.get());
        return all;
    }

    /// From fluid nodes to solid neighbours.
    std::vector<Segment> links() const {
        std::vector<Segment> all;
        const Stencil stencil(grid.dimensions);
        solids.for_each_near_surface(grid.box(), [&](const Index3& cell) {
            for (int i = 1; i < stencil.size && !solids.solid(cell); ++i) {
                const Index3 next = cell + stencil.direction[i];
                if (solids.solid(next) && grid.box().holds(grid.wrap(next)))
                    all.push_back({grid.centre(cell), grid.centre(next)});
            }
        });
        return all;
    }

    /// The largest `miss(segment, crossing)`.
    template <class Miss>
    double worst_crossing(Miss miss) const {
        const std::vector<Segment> segments = links();
        REQUIRE(segments.size() > 100);
        std::vector<Crossing> crossings(segments.size());
        bodies.cross(segments, crossings);
        double worst = 0;
        for (std::size_t k = 0; k < segments.size(); ++k) {
            const double size = std::fabs(miss(segments[k], crossings[k]));
            worst = std::isnan(size) ? infinity : std::max(worst, size);
        }
        return worst;
    }

    double fluid_in(const Box& cells, const Region& region = {}) const {
        double sum = 0;
        cells.for_each([&](const Index3& cell) { sum += solids.solid(cell) ? 0 : 1; });
        for (const CutCell& cut : cut_cells(bodies, solids, cells, region))
            sum += cut.part.share - (solids.solid(cut.cell) ? 0 : 1);
        return sum / static_cast<double>(cells.count());
    }

    Shapes shapes;
    Grid grid;
    Bodies bodies;
    Solids solids;
};

struct Dice {
    double operator()() { return static_cast<double>(engine() >> 11U) * 0x1p-53; }
    Point point() { return {(*this)(), (*this)(), (*this)()}; }

    std::mt19937_64 engine{7};
};

double into_sphere(const Segment& segment, const Point& centre, double radius) {
    const Point d = segment.inside - segment.outside;
    const Point from = segment.outside - centre;
    const double b = inner(from, d);
    return (-b - std::sqrt(b * b - inner(d, d) * (inner(from, from) - square(radius)))) /
           inner(d, d);
}

double angle_between(const Point& normal, const Point& exact) {
    return norm(normal - (inner(normal, exact) / inner(exact, exact)) * exact);
}

/// Sets the number of the host's threads while it lives.
class Threads {
  public:
    explicit Threads(int count) { omp_set_num_threads(count); }
    Threads(const Threads&) = delete;
    Threads& operator=(const Threads&) = delete;
    ~Threads() { omp_set_num_threads(before_); }

  private:
    int before_ = omp_get_max_threads();
};

}  // namespace

TEST_SUITE_BEGIN("bodies");

TEST_CASE("a bracket closes on a smooth level in a few trials, and on any other in the end") {
    const auto trials = [](double root, const std::function<double(double)>& level) {
        Bracket bracket(level(root), level(root - 1), 32);
        int count = 0;
        for (; !bracket.is_closed(); ++count) bracket.narrow(level(root - bracket.trial()));
        CHECK(bracket.outside() == std::floor(root / last_interval) * last_interval);
        CHECK(bracket.inside() == bracket.outside() + last_interval);
        return count;
    };
    Dice dice;
    for (int k = 0; k < 50; ++k) {
        const double root = k < 4 ? k / 4.0 : dice();
        CHECK(trials(root, [](double s) { return s; }) <= 3);
        CHECK(trials(root, [](double s) { return 1e-30 * std::expm1(0.3 * s); }) <= 7);
        CHECK(trials(root, [](double s) { return s < 0 ? -1 : 0; }) == 32);
        CHECK(trials(root, [](double s) { return std::min(s, 0.0); }) <= 48);
        CHECK(trials(root, [](double s) { return s * s * s; }) <= 48);
        CHECK(trials(root, [](double s) { return 1.7e308 * s; }) <= 48);
    }
}

TEST_CASE("links cross a sphere where it is, as a shape and as a formula") {
    const Point centre{0.47, 0.52, 0.5};
    for (const auto& shape :
         {make_sphere(centre, 0.3),
          make_level_set(formula_of("hypot(hypot(x - 0.47, y - 0.52), z - 0.5) - 0.3"),
                         1.0 / 12)}) {
        const Scene scene({shape}, 12);
        CHECK(scene.worst_crossing([&](const Segment& link, const Crossing& found) {
            return found.fraction - into_sphere(link, centre, 0.3);
        }) < last_interval);
        CHECK(scene.worst_crossing([&](const Segment&, const Crossing& found) {
            return angle_between(found.normal, found.at - centre);
        }) < 1e-8);
    }
}

TEST_CASE("links cross a plane where it is, be it smooth, a step or a mesh") {
    const Point normal{1, 2, 3};
    const auto corner = std::make_shared<Mesh>(
        Triangles{{{-1, -1, -1}, {7.9, -1, -1}, {-1, 3.45, -1}, {-1, -1, 5.9 / 3}},
                  {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}});
    for (const auto& shape :
         Shapes{make_level_set(formula_of("x + 2*y + 3*z - 2.9"), 0.125),
                make_level_set(formula_of("x + 2*y + 3*z < 2.9 ? -1 : 0"), 0.125), corner}) {
        CHECK(Scene({shape}, 8).worst_crossing([&](const Segment& link, const Crossing& found) {
            return found.fraction -
                   (2.9 - inner(normal, link.outside)) / inner(normal, link.inside - link.outside);
        }) < last_interval);
    }
}

TEST_CASE("a periodic gyroid's crossings lie on it, and it fills half of its cell") {
    const Formula level = formula_of(gyroid);
    const Scene scene({make_level_set(level, 0.1)}, 10, FaceType::periodic);
    // Points are kept a thousandth of a cell within the faces, and the slope is below 11.
    CHECK(scene.worst_crossing([&](const Segment&, const Crossing& found) {
        const bool at_face =
            std::ranges::any_of(found.at, [](double x) { return std::fabs(x - 0.5) > 0.499; });
        return level.at(found.at) / (at_face ? 1e-3 : last_interval);
    }) < 1.1);
    CHECK(scene.fluid_in(scene.grid.box()) == near(0.5, 1e-4));
}

TEST_CASE("a link meets the nearer of two bodies that overlap, whichever is named first") {
    const std::array centres{Point{0.48, 0.5, 0.51}, Point{0.52, 0.51, 0.49}};
    const Scene scene({make_sphere(centres[0], 0.3), make_sphere(centres[1], 0.3)}, 12);
    CHECK(scene.worst_crossing([&](const Segment& link, const Crossing& found) {
        double first = infinity;
        for (const Point& centre : centres)
            first = std::fmin(first, into_sphere(link, centre, 0.3));
        return std::fabs(found.fraction - first) +
               std::fabs(into_sphere(link, centres[found.surface - first_body], 0.3) - first);
    }) < last_interval);
}

TEST_CASE("the index finds the body that a plain search does, across periodic faces too") {
    Dice dice;
    Shapes shapes;
    for (int k = 0; k < 60; ++k) {
        const Point p = dice.point();
        shapes.push_back(k % 4 == 0 ? make_box({p, p + 0.3 * dice.point()}, 3)
                                    : make_sphere(p, 0.15 * dice()));
    }
    shapes[30] = make_level_set(formula_of("abs(z - 0.5) - 0.1"), 1.0 / 12);
    const Scene scene(shapes, 12, FaceType::periodic);
    const auto plain = [&](const Point& p) {
        int holder = -1;
        for (int k = 0; k < 60 && holder < 0; ++k) {
            around({}, 1, 3).for_each([&](const Index3& shift) {
                if (shapes[k]->inside(p + shift)) holder = first_body + k;
            });
        }
        return holder;
    };
    std::vector<Point> points(400);
    for (Point& p : points) p = Point{0.001, 0.001, 0.001} + 0.998 * dice.point();
    std::vector<int> holders(points.size());
    scene.bodies.holders(points, holders);
    int wrong = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
        const int expected = plain(points[k]);
        wrong +=
            holders[k] != expected || scene.bodies.holder(points[k] + Point{1, 0, -1}) != expected;
    }
    scene.grid.box().grown(3, 3).for_each([&](const Index3& cell) {
        wrong += scene.solids.solid(cell) != (scene.bodies.toucher(scene.grid.centre(cell)) >= 0);
    });
    scene.grid.box().for_each([&](const Index3& cell) {
        bool mixed_nodes = false;
        around(cell, 1, 3).for_each([&](const Index3& next) {
            mixed_nodes |= scene.solids.solid(next) != scene.solids.solid(cell);
        });
        wrong += scene.solids.near_surface(cell) != mixed_nodes;
    });
    CHECK(wrong == 0);
}

TEST_CASE("cut cells give a sphere's volume and section, and a circle's area") {
    const Scene ball({make_sphere({0.9, 0.52, 0.47}, 0.3)}, 16, FaceType::periodic);
    CHECK(1 - ball.fluid_in(ball.grid.box()) == near(4 * std::numbers::pi * 0.009, 2e-3));
    CHECK(1 - ball.fluid_in({{0, 0, 7}, {16, 16, 8}}, {std::nullopt, std::nullopt, 0.47}) ==
          near(std::numbers::pi * 0.09, 1e-3));
    const Scene disc({make_sphere({0.48, 0.52, 0}, 0.3)}, 16, FaceType::wall, 2);
    CHECK(1 - disc.fluid_in(disc.grid.box()) == near(std::numbers::pi * 0.09, 1e-3));
}

TEST_CASE("a fit is exact for a quadratic, and does not see through a plate") {
    const auto quadratic = [](const Point& p) {
        return 1 + p[0] - 2 * p[2] + p[0] * p[1] + 3 * p[1] * p[2] - p[0] * p[2] + inner(p, p);
    };
    const Scene scene({make_box({{-1, 0.44, -1}, {2, 0.56, 2}}, 3)}, 16);
    Dice dice;
    for (int k = 0; k < 20; ++k) {
        const Point p{dice(), 0.57 + 0.02 * dice(), dice()};
        std::vector<NodeShare> shares{{{0, 15, 0}, 0}};
        fit_weights(scene.bodies, scene.solids, p, shares);
        double value = 0;
        for (const auto& [cell, weight] : shares)
            value += weight * quadratic(scene.grid.centre(cell));
        CHECK(value == near(quadratic(p), 1e-5));
        CHECK(std::ranges::all_of(shares, [](const NodeShare& s) { return s.cell[1] > 8; }));
    }
    const Scene pocket({make_level_set(formula_of("0.01 - abs(y - 0.5)"), 0.125)}, 8);
    std::vector<NodeShare> none;
    fit_weights(pocket.bodies, pocket.solids, {0.5, 0.5, 0.5}, none);
    CHECK(none.empty());
}

TEST_CASE("a cached formula gives the plain one's values and faults") {
    Dice dice;
    std::vector<Point> points(3000);
    for (Point& p : points) p = {dice(), std::floor(9 * dice()) / 9, std::floor(99 * dice()) / 99};
    std::vector<double> values(points.size());
    for (const char* text : {gyroid, "exp(y)", "x*sin(y) + cos(x*z)", "x*y - z", "2"}) {
        const Formula formula = formula_of(text);
        CachedFormula(formula).evaluate(points, values);
        CHECK(std::ranges::equal(values, points, {}, {},
                                 [&](const Point& p) { return formula.at(p); }));
    }
    CHECK(contains(
        complaint_of([&] { CachedFormula(formula_of("x + log(y)")).evaluate(points, values); }),
        "infinite at"));
}

TEST_CASE("pieces are taken in order, and up to the first error") {
    const Threads threads(3);
    for (const Box& box :
         {Box{{-1, 2, 3}, {900, 13, 5}}, Box{{}, {20, 20, 30}}, Box{{}, {5, 0, 1}}}) {
        const auto indices = [&](const Box& piece) {
            std::vector<std::int64_t> found;
            piece.for_each([&](const Index3& cell) { found.push_back(box.index(cell)); });
            return found;
        };
        CHECK((collect_in_parallel(box, indices) == indices(box)));
    }
    std::int64_t taken = 0;
    const auto make = [](std::int64_t k) {
        return k < 5 ? k : throw InputError(std::to_string(k));
    };
    CHECK(complaint_of([&] { in_order(20, make, [&](std::int64_t) { ++taken; }); }) == "5");
    CHECK(taken == 5);
}

TEST_CASE("links and their inputs are the same for any number of threads") {
    const Plan plan(case_of(R"x({
      "domain": {"size": [1, 2]}, "grid": {"dx": 0.01}, "material": {"density": 1, "kinematic_viscosity": 0.01},
      "flow": {}, "stop": {"time": 1}, "bodies": {"rod": {"sphere": {"centre": [0.5, 1.01], "radius": 0.4}}},
      "boundaries": {"x_min": {"type": "inlet", "velocity": ["0.1*(2 + sin(t + y))", 0]}, "x_max": "outlet", "y_min": "wall", "y_max": "wall"}})x"),
                    {});
    const Grid& grid = plan.setup.grid;
    const auto numbers = [&](int count) {
        const Threads threads(count);
        const Solids solids = plan.bodies.solids(grid, grid.box());
        const Walls walls(plan, solids, grid.box());
        TimeInputs inputs;
        const Rules rules(plan, walls, solids, plan.setup.grid.box(), inputs);
        const SolidRules solid_rules(plan, solids, grid.box(), walls, rules, inputs);
        const LinkList list =
            build_stages(plan, plan.layout(grid.cells), walls, rules, solid_rules, inputs)
                .stages[0]
                .links;
        std::vector<double> all;
        inputs.append_row(0.3, all);
        CHECK(all.size() > 256);
        for (const Link& link : list.links)
            all.insert(all.end(), {1.0 * link.cell, 1.0 * link.rule, 1.0 * link.weights});
        for (const auto& rule : list.rules) all.push_back(rule.input);
        for (const auto& term : list.terms)
            all.insert(all.end(), {term.multiple, 1.0 * term.weight});
        all.insert(all.end(), list.weights.begin(), list.weights.end());
        return all;
    };
    CHECK((numbers(1) == numbers(3)));
}

TEST_SUITE_END();

}  // namespace geometry
}  // namespace lbm::test
