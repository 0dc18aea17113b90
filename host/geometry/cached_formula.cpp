#include "host/geometry/cached_formula.hpp"

#include <atomic>
#include <bit>

namespace lbm {
namespace {

bool calls_library(const Instruction& next) {
    return next.op >= Op::sin && next.op <= Op::mod;
}

CodeView view_of(const Code& code) {
    return {code.data(), code.data() + code.size()};
}

}  // namespace

/// The lines of one formula and axis at one position.
struct alignas(64) CachedFormula::Entry {
    std::uint64_t tag;
    std::uint64_t position;
    std::array<double, most_per_axis> values;
};

CachedFormula::CachedFormula(Formula formula)
    : formula_(std::move(formula)), split_(formula_.for_cells(3)) {
    bool costly = false;
    for (int k = 0; k < std::ssize(split_.lines); ++k) {
        lines_[split_.lines[k].axis].push_back(k);
        costly |= std::ranges::any_of(split_.lines[k].code, calls_library);
    }
    const auto fits = [](const std::vector<int>& lines) { return lines.size() <= most_per_axis; };
    static std::atomic<std::uint64_t> next_tag = 1;
    if (costly && std::ranges::all_of(lines_, fits)) first_tag_ = next_tag.fetch_add(3);
}

void CachedFormula::look_up(int axis, std::span<const Point> points, Columns& columns) const {
    constexpr int bits = 11;
    thread_local std::vector<Entry> cache(1 << bits);  // direct-mapped
    Entry* entries = cache.data();
    const std::span<const int> lines = lines_[axis];
    const std::uint64_t tag = first_tag_ + axis;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const auto position = std::bit_cast<std::uint64_t>(points[i][axis]);
        Entry& entry =
            entries[((position ^ position >> 32) + tag) * 0x9e3779b97f4a7c15 >> (64 - bits)];
        if (entry.position != position || entry.tag != tag) {
            entry.tag = tag;
            entry.position = position;
            const std::array variables{points[i][0], points[i][1], points[i][2], 0.0};
            for (std::size_t k = 0; k < lines.size(); ++k)
                entry.values[k] = view_of(split_.lines[lines[k]].code).at(variables.data());
        }
        for (std::size_t k = 0; k < lines.size(); ++k) columns[lines[k]][i] = entry.values[k];
    }
}

void CachedFormula::evaluate(std::span<const Point> points, std::span<double> values) const {
    if (first_tag_ == 0) return formula_.evaluate(points, 0, values);
    Columns columns;
    Registers<lanes> registers;
    for (std::size_t first = 0; first < points.size(); first += lanes) {
        const auto count = static_cast<int>(std::min<std::size_t>(lanes, points.size() - first));
        const auto run = points.subspan(first, count);
        for (int axis = 0; axis < 3; ++axis) {
            if (!lines_[axis].empty()) look_up(axis, run, columns);
        }
        view_of(split_.code).run<lanes>(registers, count, [&](int variable, double* loaded) {
            if (variable >= first_line) {
                std::copy_n(columns[variable - first_line].begin(), count, loaded);
                return;
            }
            for (int i = 0; i < count; ++i)
                loaded[i] = variable < time_variable ? run[i][variable] : 0;
        });
        for (int i = 0; i < count; ++i)  // `at` names the fault
            values[first + i] = std::isfinite(registers[0][i]) ? registers[0][i] : at(run[i]);
    }
}

}  // namespace lbm
