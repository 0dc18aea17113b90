#include "host/solver/interpolation.hpp"

namespace lbm {

/// What a face tells of one field.
struct FaceCondition {
    enum Kind : std::uint8_t { none, value, mirror, wrap } kind = none;
    double sign = 1;  ///< of the mirror image
    const Surface* part = nullptr;
};

namespace {

FaceCondition condition_on(const Case& setup, const Surface& surface, int field) {
    if (surface.type == FaceType::periodic) return {FaceCondition::wrap};
    if (setup.grid.wet) return {};
    if (field == phase) return {FaceCondition::mirror};
    if (field == temperature) {
        if (surface.thermal == Thermal::flux) return {FaceCondition::mirror};
        return {surface.thermal == Thermal::temperature ? FaceCondition::value
                                                        : FaceCondition::none};
    }
    if (field == pressure)
        return {surface.type == FaceType::outlet ? FaceCondition::value : FaceCondition::none};
    if (surface.type == FaceType::symmetry)
        return {FaceCondition::mirror, field == surface.face / 2 ? -1.0 : 1.0};
    return {surface.sets_velocity() ? FaceCondition::value : FaceCondition::none};
}

}  // namespace

/// Lagrange interpolation of one field, an axis at a time. Its functions return false if they meet
/// another medium.
class Interpolation::Cubic {
  public:
    Cubic(const Solver& solver, int field, Medium own, Interpolation& result)
        : solids_(solver.solids),
          plan_(solver.plan),
          grid_(plan_.setup.grid),
          field_(field),
          own_(own),
          result_(result) {}

    /// The axes above `axis` are already at the node that `cell` names.
    // NOLINTNEXTLINE(misc-no-recursion): one level for each axis
    bool along(int axis, const Point& p, const Index3& cell, double share) {
        if (axis < 0) {
            result_.nodes_.push_back({cell, share});
            return solids_.medium(cell) == own_;
        }
        const double s = grid_.coordinate(axis, p[axis]);
        const std::int64_t count = grid_.cells[axis];
        const std::array<FaceCondition, 2> ends{
            condition_at(2 * axis, p, s < 3),
            condition_at(2 * axis + 1, p, s > static_cast<double>(count - 4))};
        const auto beyond = [&](const FaceCondition& end) {
            return std::array{0, 1, 2, 2}[end.kind];
        };
        const Range allowed{-beyond(ends[0]), count + beyond(ends[1])};
        // Beyond the last node a parabola is enough, and amplifies less noise.
        const bool outside =
            s < static_cast<double>(allowed.begin) || s > static_cast<double>(allowed.end - 1);
        const std::int64_t width = std::min<std::int64_t>(outside ? 3 : 4, allowed.size());
        const std::int64_t first = std::clamp<std::int64_t>(std::llround(std::floor(s)) - 1,
                                                            allowed.begin, allowed.end - width);
        const auto abscissa = [&](std::int64_t k) {
            if (k < 0 && ends[0].kind == FaceCondition::value) return -0.5;
            return static_cast<double>(k) -
                   (k >= count && ends[1].kind == FaceCondition::value ? 0.5 : 0);
        };
        for (std::int64_t k = first; k < first + width; ++k) {
            if (std::fabs(s - abscissa(k)) < 1e-9) return node(axis, k, ends, p, cell, share);
        }
        for (std::int64_t k = first; k < first + width; ++k) {
            double weight = share;
            for (std::int64_t j = first; j < first + width; ++j) {
                if (j != k) weight *= (s - abscissa(j)) / (abscissa(k) - abscissa(j));
            }
            if (!node(axis, k, ends, p, cell, weight)) return false;
        }
        return true;
    }

  private:
    /// Of a far face, the part does not matter.
    FaceCondition condition_at(int face, const Point& p, bool is_near) const {
        const Surface& part =
            plan_.setup.felt_by(own_, is_near ? plan_.setup.part_at(face, p) : face);
        FaceCondition condition = condition_on(plan_.setup, part, field_);
        condition.part = &part;
        return condition;
    }

    // NOLINTNEXTLINE(misc-no-recursion): as above, and once more for a mirror image
    bool node(int axis, std::int64_t k, const std::array<FaceCondition, 2>& ends, Point p,
              Index3 cell, double share) {
        const std::int64_t count = grid_.cells[axis];
        const FaceCondition& end = ends[k < 0 ? 0 : 1];
        if ((k >= 0 && k < count) || end.kind == FaceCondition::wrap) {
            cell[axis] = k;
            p[axis] = grid_.node(axis, wrapped(k, count));
            return along(axis - 1, p, cell, share);
        }
        const int face = 2 * axis + (k < 0 ? 0 : 1);
        const Surface& surface = *end.part;
        p[axis] = grid_.face_position(face);
        if (plan_.is_covered(face, p, own_)) return false;
        if (end.kind == FaceCondition::value) {
            const bool moves = field_ <= uz;
            const bool warms = field_ == temperature;
            result_.given_.push_back({moves   ? &surface.velocity.component[field_]
                                      : warms ? &surface.temperature
                                              : &surface.pressure,
                                      p, share});
            result_.terms_[field_].constant -= share * (moves   ? 0
                                                        : warms ? plan_.scales.temperature_origin
                                                                : plan_.reference_pressure(p));
            return true;
        }
        const std::int64_t image =
            std::clamp<std::int64_t>(k < 0 ? -1 - k : 2 * count - 1 - k, 0, count - 1);
        if (field_ == temperature) {
            const double distance = grid_.dx * static_cast<double>(std::abs(k - image));
            result_.given_.push_back(
                {&surface.heat_flux, p,
                 share * distance / plan_.setup.material_of(own_).conductivity});
        }
        return node(axis, image, ends, p, cell, end.sign * share);
    }

    const Solids& solids_;
    const Plan& plan_;
    const Grid& grid_;
    int field_;
    Medium own_;
    Interpolation& result_;
};

Interpolation::Interpolation(const Solver& solver, const Point& p, Medium own) {
    const Options& options = solver.layout.options;
    for (int field = 0; field < field_count; ++field) {
        if (!options.has(field) || !Media::with(field).holds(own)) continue;
        Terms& terms = terms_[field];
        terms.nodes.begin = std::ssize(nodes_);
        terms.given.begin = std::ssize(given_);
        if (!Cubic(solver, field, own, *this).along(options.dimensions - 1, p, {}, 1)) {
            fit(solver, p, own);
            return;
        }
        terms.nodes.end = std::ssize(nodes_);
        terms.given.end = std::ssize(given_);
    }
}

void Interpolation::fit(const Solver& solver, const Point& p, Medium own) {
    const Case& setup = solver.plan.setup;
    nodes_.clear();
    given_.clear();
    fit_weights(solver.plan.bodies, solver.solids, p, nodes_, own);
    known_ = !nodes_.empty();
    terms_.fill({{0, std::ssize(nodes_)}, {}, known_ ? 0 : undefined});
    for (int face = 0; face < setup.faces() && setup.options.has_flow(); ++face) {
        if (std::fabs(p[face / 2] - setup.grid.face_position(face)) >= 1e-9 * setup.grid.dx)
            continue;
        const Surface& inlet = setup.surfaces[setup.part_at(face, p)];
        if (inlet.type != FaceType::inlet) continue;
        for (int axis = 0; axis < 3; ++axis) {
            terms_[axis] = {{}, {std::ssize(given_), std::ssize(given_) + 1}};
            given_.push_back({&inlet.velocity.component[axis], p});
        }
    }
}

FieldValues Interpolation::values(const Fields& fields, double time) const {
    FieldValues values{};
    for (const int field : fields.fields()) {
        const Terms& terms = terms_[field];
        double& sum = values[field] = terms.constant;
        for (std::int64_t k = terms.given.begin; k < terms.given.end; ++k)
            sum += given_[k].at(time);
        for (std::int64_t k = terms.nodes.begin; k < terms.nodes.end; ++k)
            sum += nodes_[k].weight * fields.deviation(field, nodes_[k].cell);
    }
    return values;
}

Signal Interpolation::signal(GaugeBuilder& gauge, int field) const {
    const Terms& terms = terms_[field];
    Signal sum = terms.constant;
    for (std::int64_t k = terms.given.begin; k < terms.given.end; ++k)
        sum += gauge.at(given_[k], GaugeBuilder::now);
    sum.terms.reserve(sum.terms.size() + terms.nodes.size());
    for (std::int64_t k = terms.nodes.begin; k < terms.nodes.end; ++k)
        sum.terms.push_back(gauge.field(nodes_[k].cell, field, nodes_[k].weight));
    return sum;
}

Medium medium_at(const Plan& plan, const Point& p, Media media) {
    const Medium holding = plan.bodies.medium_of(plan.bodies.holder(p));
    if (media.holds(holding)) return holding;
    for (const Medium near : plan.setup.media_in(media)) {
        if (!plan.bodies.buries(p, near)) return near;
    }
    return no_medium;
}

}  // namespace lbm
