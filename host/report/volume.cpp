#include "host/report/volume.hpp"

namespace lbm {
namespace {

std::int64_t stride_for(const Box& cells) {
    return std::llround(std::ceil(std::cbrt(static_cast<double>(cells.count()) / 1.5e6)));
}

Box samples_in(const Box& cells, std::int64_t stride) {
    Box samples;
    for (int axis = 0; axis < 3; ++axis)
        samples.end[axis] = std::max<std::int64_t>(cells.size()[axis] / stride, 1);
    return samples;
}

}  // namespace

Volume::Volume(const Solver& solver, const Box& cells)
    : cells(cells), stride(stride_for(cells)), samples(samples_in(cells, stride)) {
    std::vector<int> kept;
    for (int field = 0; field < field_count; ++field) {
        if (!solver.layout.options.has(field)) continue;
        kept.push_back(field);
        fields_[field].resize(samples.count());
    }
    for (std::int64_t z = 0; z < samples.end[2]; ++z) {
        Box layer = cells;
        layer.begin[2] = cell_of({0, 0, z})[2];
        layer.end[2] = layer.begin[2] + 1;
        layer = layer.overlap(solver.block);
        const RealArray values = solver.observe(layer);
        Box{{0, 0, z}, {samples.end[0], samples.end[1], z + 1}}.for_each([&](const Index3& sample) {
            const Index3 cell = cell_of(sample);
            for (std::size_t k = 0; k < kept.size() && layer.holds(cell); ++k)
                fields_[kept[k]][samples.index(sample)] =
                    values[layer.index(cell) * kept.size() + k];
        });
    }
    for (const int field : kept) ranks::sum(fields_[field]);
}

Index3 Volume::cell_of(const Index3& sample) const {
    Index3 cell{};
    for (int axis = 0; axis < 3; ++axis)
        cell[axis] =
            std::min(cells.begin[axis] + stride * sample[axis] + stride / 2, cells.end[axis] - 1);
    return cell;
}

Point Volume::place_of(const Point& samples) const {
    return 1.0 * cells.begin + static_cast<double>(stride) * samples;
}

Point Volume::velocity_at(const Point& p) const {
    const Point position = 1 / static_cast<double>(stride) * (p - cells.begin);
    const Point nowhere{undefined, undefined, undefined};
    for (int axis = 0; axis < 3; ++axis) {
        if (!(position[axis] >= 0 && position[axis] <= static_cast<double>(samples.end[axis])))
            return nowhere;
    }
    Point sum{};
    double fluid = 0;
    for (int corner = 0; corner < 8; ++corner) {
        Index3 sample{};
        double weight = 1;
        for (int axis = 0; axis < 3; ++axis) {
            const double node = std::floor(position[axis] - 0.5) + (corner >> axis & 1);
            weight *= 1 - std::fabs(position[axis] - 0.5 - node);
            sample[axis] = std::clamp<std::int64_t>(std::llround(node), 0, samples.end[axis] - 1);
        }
        if (std::isnan(value(ux, sample))) continue;
        sum = sum + weight * velocity(sample);
        fluid += weight;
    }
    return fluid < 0.4 ? nowhere : sum;
}

void for_each_facet(const Box& samples, const std::function<double(const Index3&)>& function,
                    const std::function<void(const Facet&)>& visit) {
    std::vector<double> values;
    samples.for_each([&](const Index3& sample) { values.push_back(function(sample)); });
    const auto at = [&](const Index3& sample) {
        return samples.holds(sample) ? values[samples.index(sample)] : undefined;
    };
    const auto gradient = [&](const Index3& sample) {
        Point found{};
        for (int face = 0; face < 6; ++face) {
            const double rise = at(sample + inward(face)) - at(sample);
            if (!std::isnan(rise)) found = found + rise * inward(face);
        }
        return found;
    };
    samples.for_each([&](const Index3& sample) {
        for (int face = 0; face < 6 && at(sample) > 0; ++face) {
            const Direction e = inward(face);
            if (!(at(sample - e) <= 0)) continue;
            const double share = at(sample) / (at(sample) - at(sample - e));
            Point normal = (1 - share) * gradient(sample) + share * gradient(sample - e);
            // On a link that grazes the surface, the normal may lean a little against it.
            const double length = norm(normal);
            normal = inner(normal, e) > -0.2 * length ? 1 / length * normal : 1.0 * e;
            visit({sample, e, 1.0 * sample + Point{0.5, 0.5, 0.5} - share * e, normal});
        }
    });
}

std::vector<Point> streamline(const Volume& volume, const Point& seed) {
    const double length = 1.2 * norm(1.0 * volume.cells.size());
    const double step = 0.5 * static_cast<double>(volume.stride);
    std::vector<Point> line{seed};
    for (const double way : {-step, step}) {
        std::ranges::reverse(line);
        const auto moved = [&](const Point& by_flow_at, double distance) {
            const Point velocity = volume.velocity_at(by_flow_at);
            return line.back() + distance / norm(velocity) * velocity;
        };
        for (int k = 0; k * step < length; ++k) {
            const Point next = moved(moved(line.back(), way / 2), way);
            if (std::isnan(norm(volume.velocity_at(next)))) break;
            line.push_back(next);
        }
    }
    return line;
}

}  // namespace lbm
