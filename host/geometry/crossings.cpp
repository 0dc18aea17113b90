// Where segments enter the bodies. The searches of a batch step together, so that a formula is
// always evaluated at many points.
#include <utility>

#include "host/geometry/bodies.hpp"
#include "host/geometry/bracket.hpp"

namespace lbm {

/// Calls `visit(shape, first, count)` for each run of equal images.
template <class Visitor>
void Bodies::for_each_run(std::span<const int> images, Visitor visit) const {
    for (std::size_t first = 0, end = 0; first < images.size(); first = end) {
        while (end < images.size() && images[end] == images[first]) ++end;
        if (images[first] != none) visit(*images_[images[first]].shape, first, end - first);
    }
}

/// Each search follows the level of the image at its end, which is smooth where a union's is not.
void Bodies::find_entries(std::span<Entry> entries, int halvings) const {
    std::array<std::size_t, batch> open;
    std::size_t count = 0;
    std::array<double, batch> levels;
    const auto evaluate = [&](auto fraction_of) {
        std::array<Point, batch> points;
        std::array<int, batch> images;
        for (std::size_t k = 0; k < count; ++k) {
            const Entry& entry = entries[open[k]];
            images[k] = entry.end.image;
            const Point p = entry.at(fraction_of(open[k]));
            const Point& shift = images_[images[k]].shift;
            points[k] = p - shift;
            if (needs_folding(p)) points[k] = fold(entry.at(fraction_of(open[k])), nullptr) - shift;
        }
        for_each_run({images.data(), count}, [&](const Shape& shape, auto first, auto size) {
            shape.levels({&points[first], size}, {&levels[first], size});
        });
    };

    for (std::size_t k = 0; k < entries.size(); ++k) {
        if (entries[k].end.image != none && std::isnan(entries[k].start_level)) open[count++] = k;
    }
    evaluate([](std::size_t) { return 0.0; });
    for (std::size_t k = 0; k < count; ++k) entries[open[k]].start_level = levels[k];

    std::array<Bracket, batch> brackets;
    count = 0;
    for (std::size_t k = 0; k < entries.size(); ++k) {
        brackets[k] = {entries[k].start_level, entries[k].end.level, halvings};
        if (entries[k].end.image == none) continue;
        // A level that jumps gives no hint, but from node to node it jumps halfway.
        if (images_[entries[k].end.image].shape->kind == Shape::stepped)
            brackets[k].expect_middle();
        if (!brackets[k].is_closed()) open[count++] = k;
    }
    while (count > 0) {
        evaluate([&](std::size_t k) { return brackets[k].trial(); });
        const std::size_t before = std::exchange(count, 0);
        for (std::size_t k = 0; k < before; ++k) {
            Bracket& bracket = brackets[open[k]];
            bracket.narrow(levels[k]);
            open[count] = open[k];
            count += bracket.is_closed() ? 0 : 1;
        }
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
        entries[k].fraction = (brackets[k].outside() + brackets[k].inside()) / 2;
        if (images_.size() > 1 || entries[k].end.image == none)
            check_overlaps(entries[k], halvings);
    }
}

/// Another image may be in the way. This looks for one on both sides of the crossing and at a few
/// points before it, and then bisects on the union.
void Bodies::check_overlaps(Entry& entry, int halvings) const {
    const double half = 0.5 / static_cast<double>(std::int64_t{1} << halvings);
    std::array<Point, 6> points{entry.at(entry.fraction + half), entry.at(entry.fraction - half)};
    std::size_t count = 2;
    double before = 0;
    for (const double step : {0.5, 0.25, 0.125, 0.0625}) {
        if (before + step < entry.fraction) points[count++] = entry.at(before += step);
    }
    std::array<Probe, 6> probes{};
    probe({points.data(), count}, probes);
    const auto is_fluid = [](const Probe& found) { return found.image == none; };
    if (entry.end.image != none && std::all_of(&probes[1], probes.data() + count, is_fluid)) {
        if (!is_fluid(probes[0])) entry.end = probes[0];
        return;
    }
    double low = 0;
    double high = 1;
    for (int k = 0; k < halvings; ++k) {
        const double middle = (low + high) / 2;
        const int image = image_at(entry.at(middle));
        (image != none ? high : low) = middle;
        if (image != none) entry.end.image = image;
    }
    entry.fraction = (low + high) / 2;
}

void Bodies::describe(std::span<const Entry> entries, std::span<Crossing> crossings) const {
    std::array<Point, batch> points;
    std::array<int, batch> images;
    for (std::size_t k = 0; k < entries.size(); ++k) {
        const Entry& entry = entries[k];
        images[k] = entry.end.image;
        Crossing& crossing = crossings[k];
        crossing = {entry.fraction, surface_of(images[k]), {}, {1, 1, 1}, entry.step};
        if (images[k] == none) continue;
        crossing.at = fold(entry.at(entry.fraction), &crossing.mirror) - images_[images[k]].shift;
        points[k] = crossing.at;
    }
    std::array<Point, batch> normals;
    for_each_run({images.data(), entries.size()}, [&](const Shape& shape, auto first, auto size) {
        shape.normals({&points[first], size}, {&normals[first], size});
    });
    for (std::size_t k = 0; k < entries.size(); ++k) {
        if (images[k] == none) continue;
        Crossing& crossing = crossings[k];
        Point normal{};
        for (int axis = 0; axis < grid_.dimensions; ++axis)
            normal[axis] = crossing.mirror[axis] * normals[k][axis];
        if (inner(normal, normal) > 0) crossing.normal = normal;
        crossing.normal = (1 / norm(crossing.normal)) * crossing.normal;
    }
}

void Bodies::cross(std::span<const Segment> segments, std::span<Crossing> crossings,
                   int halvings) const {
    std::array<Point, batch> ends;
    std::array<Probe, batch> probes;
    std::array<Entry, batch> entries;
    for (std::size_t first = 0; first < segments.size(); first += batch) {
        const std::size_t count = std::min(batch, segments.size() - first);
        for (std::size_t k = 0; k < count; ++k) ends[k] = segments[first + k].inside;
        probe({ends.data(), count}, probes);
        for (std::size_t k = 0; k < count; ++k) {
            const auto& [outside, inside] = segments[first + k];
            if (probes[k].image == none) probes[k] = {image_touching(inside), 0};
            entries[k] = {outside, inside - outside, undefined, probes[k], 0};
        }
        find_entries({entries.data(), count}, halvings);
        describe({entries.data(), count}, crossings.subspan(first, count));
    }
}

Crossing Bodies::cross(const Point& outside, const Point& inside, int halvings) const {
    const Segment segment{outside, inside};
    Crossing crossing;
    cross({&segment, 1}, {&crossing, 1}, halvings);
    return crossing;
}

/// A segment may run along the body's surface, so that counts as inside.
Crossing Bodies::leave(int surface, const Point& from, const Point& to, int halvings) const {
    if (surface < 0) return cross(from, to, halvings);
    Entry entry{from, to - from, undefined, {none, 0}, 0};
    int own = image_touching(from);
    int beyond = image_touching(to);
    double low = 0;
    double high = 1;
    for (int k = 0; k < halvings; ++k) {
        const double middle = (low + high) / 2;
        const int image = image_touching(entry.at(middle));
        (surface_of(image) == surface ? low : high) = middle;
        (surface_of(image) == surface ? own : beyond) = image;
    }
    entry.fraction = (low + high) / 2;
    entry.end.image = std::min(own, beyond);  // the first of the two shapes the surface
    Crossing crossing;
    describe({&entry, 1}, {&crossing, 1});
    crossing.surface = surface_of(beyond);
    return crossing;
}

}  // namespace lbm
