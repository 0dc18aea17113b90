#include "host/base/errors.hpp"
#include "host/case/readers.hpp"

namespace lbm {
namespace {

const Strings kind_names{"value", "mean",      "integral",  "max",     "min",
                         "error", "force",     "heat_flow", "nusselt", "formula",
                         "peak",  "time_mean", "frequency"};

/// A position on a face may miss it by round-off.
double within_domain(double position, int axis, const Grid& grid, const Node& node) {
    const double low = grid.face_position(2 * axis);
    const double high = grid.face_position(2 * axis + 1);
    const double slack = 1e-6 * grid.dx;
    if (position < low - slack || position > high + slack) {
        node.fail(
            fmt::format("{} = {:.6g} m is outside the domain. Keep it between {:.6g} and {:.6g} m",
                        axis_names[axis], position, low, high));
    }
    return std::fmin(std::fmax(position, low), high);
}

Point read_position(const Node& node, const Grid& grid) {
    Point p = node.required(fmt::format("[{}]", joined(Strings(grid.dimensions, "0"), ", ")))
                  .point("m", grid.dimensions);
    for (int axis = 0; axis < grid.dimensions && node; ++axis)
        p[axis] = within_domain(p[axis], axis, grid, node);
    return p;
}

Region read_region(const Node& node, const Grid& grid) {
    Region region;
    if (node.is_object()) {
        Section section(node, "over");
        for (int axis = 0; axis < 3; ++axis) {
            const Node position = section[axis_names[axis]];
            if (axis >= grid.dimensions) {
                position.forbid("is not an axis of this domain. Remove it");
            } else if (position) {
                region[axis] = within_domain(position.number("m"), axis, grid, position);
            }
        }
        return region;
    }
    Strings choices{"domain"};
    std::copy_n(face_names.begin(), 2 * grid.dimensions, std::back_inserter(choices));
    const int face = node.choice(choices) - 1;
    if (face >= 0) region[face / 2] = grid.face_position(face);
    return region;
}

/// Columns headed x, y or z are positions, in a unit of their own as in "y (mm)". Without such
/// headings the first column runs along `axis`.
Reference interpret(Table table, int axis, int dimensions) {
    Reference reference;
    for (std::size_t k = 0; k < table.header.size(); ++k) {
        std::string heading = table.header[k];
        for (const char* mark : {"(", ")", "[", "]", "/"}) heading = replaced(heading, mark, " ");
        const Strings words = split(trimmed(heading), ' ');
        const auto named = std::ranges::find(axis_names, lower_case(words[0])) - axis_names.begin();
        // In a table headed x and y along a line, y is the value.
        const bool value = k + 1 == table.header.size() && reference.axes.size() == k;
        if (named >= dimensions || value) continue;
        const double scale =
            words.size() == 1 ? 1 : parse_quantity("1 " + words.back(), "m").value_or(1);
        for (double& position : table.columns[k]) position *= scale;
        std::swap(table.columns[k], table.columns[reference.axes.size()]);
        reference.axes.push_back(static_cast<int>(named));
    }
    if (reference.axes.empty() && axis >= 0) reference.axes = {axis};
    if (table.columns.size() != reference.axes.size() + 1) {
        throw InputError(
            "the table's columns must be positions in m, headed x, y or z, and then one of values");
    }
    reference.table = std::move(table);
    return reference;
}

std::optional<Reference> read_reference(const Node& node, int axis, const Grid& grid) {
    if (!node) return std::nullopt;
    try {
        const Path file = file_beside(node);
        Reference reference = interpret(
            parse_table(read_text(file, Table::byte_limit), file.string()), axis, grid.dimensions);
        for (std::size_t k = 0; k < reference.axes.size(); ++k) {
            const auto [low, high] = std::ranges::minmax(reference.table.columns[k]);
            within_domain(low, reference.axes[k], grid, node);
            within_domain(high, reference.axes[k], grid, node);
        }
        return reference;
    } catch (const InputError& error) {
        node.fail(error.what());
        return std::nullopt;
    }
}

int only_free_axis(const Region& region, int dimensions) {
    const auto free = std::count(region.begin(), region.begin() + dimensions, std::nullopt);
    return free == 1 ? static_cast<int>(std::ranges::find(region, std::optional<double>{}) -
                                        region.begin())
                     : -1;
}

int position_among(const Node& node, const Strings& names, const char* what) {
    const auto found = std::ranges::find(names, node.text());
    if (found != names.end()) return static_cast<int>(found - names.begin());
    Strings known = names;
    std::erase(known, "");
    node.fail(
        fmt::format("\"{}\" is not {}. {}", node.text(), what, suggestion(node.text(), known)));
    return 0;
}

/// The keys beside a measurement's form. Those it never takes do not apply to it.
class Extras {
  public:
    explicit Extras(Section& section) : section_(section) {}
    Node take(const std::string& key) {
        std::erase(left_, key);
        return section_[key];
    }
    void forbid_rest(const std::string& form) {
        for (const std::string& key : left_)
            section_[key].forbid(fmt::format("does not apply to \"{}\". Remove it", form));
    }

  private:
    Section& section_;
    Strings left_{"at", "over", "weight", "exact", "table", "axis", "length", "after", "before"};
};

void read_field_measure(const Node& form, Extras& extras, const Case& setup, Measure& measure) {
    const Strings fields = variables_for(setup, Varies::with_fields);
    measure.of = form.formula(any_unit, fields);
    if (measure.kind == Measure::value) {
        const Point at = read_position(extras.take("at"), setup.grid);
        std::copy_n(at.begin(), setup.grid.dimensions, measure.over.begin());
        return;
    }
    measure.over = read_region(extras.take("over"), setup.grid);
    if (measure.kind == Measure::mean || measure.kind == Measure::integral) {
        if (const Node weight = extras.take("weight"))
            measure.weight = weight.formula(any_unit, fields);
    }
    if (measure.kind != Measure::error) return;
    const Node exact = extras.take("exact");
    const Node table = extras.take("table");
    if (static_cast<bool>(exact) == static_cast<bool>(table))
        form.fail(R"(needs either "exact" or "table" beside it)");
    measure.exact = exact.formula(any_unit, fields);
    measure.reference =
        read_reference(table, only_free_axis(measure.over, setup.grid.dimensions), setup.grid);
}

void read_surface_measure(const Node& form, Extras& extras, const Case& setup, Measure& measure) {
    const bool force = measure.kind == Measure::force;
    const bool nusselt = measure.kind == Measure::nusselt;
    Strings names;
    for (const Surface& surface : setup.surfaces) {
        const bool body = std::ssize(names) >= first_body;
        const bool fits =
            force || nusselt ? surface.type == FaceType::wall : surface.type != FaceType::periodic;
        names.push_back(fits && !(nusselt && body) ? surface.name : "");
    }
    const char* what = force ? "a wall or a body" : "a body or a face other than a periodic one";
    measure.subject = position_among(form, names, nusselt ? "a wall of the domain" : what);
    if (!(force ? setup.options.has_flow() : setup.options.has_heat())) {
        form.fail(fmt::format("needs \"{}\". Add that, or remove this measurement",
                              force ? "flow" : "heat"));
    }
    if (force) {
        const Strings axes(axis_names.begin(), axis_names.begin() + setup.grid.dimensions);
        measure.axis = extras.take("axis").required(R"("x")").choice(axes);
    }
    if (!nusselt) return;
    measure.length = extras.take("length").required(R"("1 mm")").positive("m");
    measure.axis = setup.stream_axis(measure.subject);
    if (measure.axis < 0) {
        form.fail(
            "needs a flow along the wall to give a bulk temperature. In an enclosure, use a "
            "formula of heat_flow");
    }
}

void read_expectation(Section& section, Measure& measure) {
    measure.expect = section["expect"].number(any_unit);
    measure.source = section["source"].text();
    const Node within = section["within"];
    if (!section["expect"]) return within.forbid(R"(needs "expect" beside it)");
    within.required(R"("1 %")");
    measure.within = within.positive(any_unit);
    if (!within.is_text() || std::isnan(measure.within)) return;
    measure.within = parse_difference(within.text()).value_or(measure.within);
    if (trimmed(within.text()).ends_with('%')) {
        measure.within *= std::fabs(measure.expect);
        if (measure.expect == 0)
            within.fail("is a share of zero. Give an absolute bound, as a number");
    }
}

Measure read_measure(const std::string& name, const Node& node, const Strings& names,
                     const Case& setup) {
    Measure measure;
    measure.name = name;
    if (name == "time" || name == "step")
        node.fail("is a column of history.csv already. Choose another name");
    Section section(node, "measurement");
    int forms = 0;
    for (std::size_t kind = 0; kind < kind_names.size(); ++kind) {
        if (!section[kind_names[kind]]) continue;
        measure.kind = static_cast<Measure::Kind>(kind);
        ++forms;
    }
    const Node form = section[kind_names[measure.kind]];
    Extras extras(section);
    if (forms != 1) {
        node.fail("needs exactly one of " + joined(kind_names, ", "));
    } else if (measure.kind <= Measure::error) {
        read_field_measure(form, extras, setup, measure);
    } else if (measure.kind <= Measure::nusselt) {
        read_surface_measure(form, extras, setup, measure);
    } else if (measure.kind == Measure::formula) {
        measure.of = form.formula(any_unit, names);
    } else {
        measure.subject = position_among(form, names, "a measurement");
        measure.after = extras.take("after").non_negative("s", 0);
        measure.before = extras.take("before").positive("s", infinity);
        if (measure.after >= std::min(measure.before, setup.stop.time)) {
            section["after"].fail(
                R"(leaves no time to measure. Set it below "before" and stop.time)");
        }
    }
    extras.forbid_rest(kind_names[measure.kind]);
    read_expectation(section, measure);
    return measure;
}

void order_measures(const std::vector<std::pair<std::string, Node>>& entries, Case& setup) {
    const int count = static_cast<int>(entries.size());
    std::vector<std::vector<int>> inputs(count);
    for (int k = 0; k < count; ++k) {
        const Measure& measure = setup.measures[k];
        if (measure.reads_history()) inputs[k].push_back(measure.subject);
        for (int j = 0; j < count && measure.kind == Measure::formula; ++j) {
            if (measure.of.uses(j)) inputs[k].push_back(j);
        }
    }
    std::vector<bool> placed(count);
    std::vector<bool> final_only(count);
    for (bool progress = true; progress;) {
        progress = false;
        for (int k = 0; k < count; ++k) {
            if (placed[k] || !std::ranges::all_of(inputs[k], [&](int j) { return placed[j]; }))
                continue;
            const bool late = std::ranges::any_of(inputs[k], [&](int j) { return final_only[j]; });
            if (late && setup.measures[k].reads_history()) {
                entries[k].second.fail(
                    "reads a measurement that has no history. Name one that is taken at each "
                    "moment");
            }
            final_only[k] = late || setup.measures[k].reads_history();
            setup.measure_order.push_back(k);
            placed[k] = progress = true;
        }
    }
    for (int k = 0; k < count && entries[k].second.reading().errors.empty(); ++k) {
        if (!placed[k])
            entries[k].second.fail(
                "rests on measurements that refer to each other in a circle. Break it");
    }
}

Profile read_profile(const std::string& name, const Node& node, const Case& setup) {
    const Strings fields = variables_for(setup, Varies::with_fields);
    Section section(node, "profile");
    Profile profile{name,
                    read_position(section["from"], setup.grid),
                    read_position(section["to"], setup.grid),
                    {},
                    {},
                    {}};
    const Point line = profile.to - profile.from;
    if (section["to"] && norm(line) == 0)
        section["to"].fail(R"(is the same point as "from". Move it)");
    if (section["value"]) profile.value = section["value"].formula(any_unit, fields);
    if (section["exact"]) profile.exact = section["exact"].formula(any_unit, fields);
    const auto longest = std::ranges::max_element(line, {}, [](double x) { return std::fabs(x); });
    profile.reference =
        read_reference(section["table"], static_cast<int>(longest - line.begin()), setup.grid);
    return profile;
}

}  // namespace

void read_measures(Section& top, Case& setup) {
    for (const auto& [name, node] : top["profiles"].named())
        setup.profiles.push_back(read_profile(name, node, setup));
    const auto entries = top["measure"].named();
    Strings names;
    for (const auto& entry : entries) names.push_back(entry.first);
    for (const auto& [name, node] : entries)
        setup.measures.push_back(read_measure(name, node, names, setup));
    order_measures(entries, setup);
}

}  // namespace lbm
