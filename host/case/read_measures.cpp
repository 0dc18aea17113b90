#include "host/case/readers.hpp"

namespace lbm {
namespace {

/// One for each `Measure::Kind`, and then two that stand for integrals.
const Strings kind_names{"value",     "mean",          "integral",  "max",       "min",
                         "error",     "force",         "flow_rate", "heat_flow", "nusselt",
                         "drops",     "drop_diameter", "formula",   "peak",      "time_mean",
                         "frequency", "volume",        "area"};

Point read_position(const Node& node, const Grid& grid) {
    Point p = node.required(fmt::format("[{}]", joined(Strings(grid.dimensions, "0"), ", ")))
                  .point("m", grid.dimensions);
    for (int axis = 0; axis < grid.dimensions && node; ++axis)
        p[axis] = within_domain(p[axis], axis, grid, node);
    return p;
}

/// Whether a measurement reads a variable, in its formula or its weight.
bool reads(const Measure& measure, int variable) {
    return measure.of.uses(variable) || measure.weight.uses(variable) ||
           measure.exact.uses(variable);
}

bool reads_fluid(const Measure& measure) {
    return std::ranges::any_of(std::array{ux, uy, uz, pressure, phase},
                               [&](int field) { return reads(measure, first_field + field); }) ||
           reads(measure, density_variable) || measure.of.uses_gradient() ||
           measure.weight.uses_gradient() || measure.exact.uses_gradient();
}

void read_body_region(const Node& node, const Surface& body, int index, Measure& measure) {
    if (!body.conducts()) {
        return node.fail(
            R"(names a body without a "material", which has no temperatures within. Give it one, or measure its "heat_flow")");
    }
    if (reads_fluid(measure))
        node.fail("names a solid, which has only a temperature. Use T alone, or another region");
    measure.media = Media::only(medium_for(index));
}

void read_region(const Node& node, const Case& setup, Measure& measure) {
    const Grid& grid = setup.grid;
    Region& region = measure.over;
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
        return;
    }
    Strings choices{"domain"};
    std::vector<int> parts = setup.face_parts();
    std::ranges::copy(setup.body_indices(), std::back_inserter(parts));
    for (const int part : parts) choices.push_back(setup.surfaces[part].name);
    choices.emplace_back("fluid");
    const auto exact =
        std::find(choices.begin() + 1, choices.end(), node.is_text() ? node.text() : "");
    if (exact == choices.end() && (node.is_word("liquid") || node.is_word("gas")))
        return node.fail(
            R"(is a phase, and no region. Use "weight": "phi", or "1 - phi" for the gas)");
    const auto chosen = exact != choices.end() ? exact - choices.begin() : node.choice(choices);
    if (chosen == 0) return;
    if (chosen > std::ssize(parts)) {
        measure.media = {};
        return;
    }
    const int face = setup.surfaces[parts[chosen - 1]].face;
    if (face < 0)
        return read_body_region(node, setup.surfaces[parts[chosen - 1]], parts[chosen - 1],
                                measure);
    region[face / 2] = grid.face_position(face);
    if (setup.parts_of(face).size() > 1) measure.part = parts[chosen - 1];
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
    Strings left_{"at",   "over",   "weight", "exact",  "table", "column",
                  "axis", "length", "after",  "before", "until", "phase"};
};

void read_field_measure(const Node& form, Extras& extras, const Case& setup, Measure& measure) {
    const Strings fields = variables_for(setup, Varies::with_fields);
    measure.of = form.formula(any_unit, fields);
    const bool sums = measure.kind == Measure::mean || measure.kind == Measure::integral;
    if (const Node weight = sums ? extras.take("weight") : Node(form.reading(), nullptr, ""))
        measure.weight = weight.formula(any_unit, fields);
    if (measure.kind == Measure::error)
        measure.exact = extras.take("exact").formula(any_unit, fields);
    if (reads(measure, first_field + int{temperature}) && !reads_fluid(measure))
        measure.media = Media::with(temperature);
    if (measure.kind == Measure::value) {
        const Point at = read_position(extras.take("at"), setup.grid);
        std::copy_n(at.begin(), setup.grid.dimensions, measure.over.begin());
        return;
    }
    read_region(extras.take("over"), setup, measure);
    if (measure.kind != Measure::error) return;
    const Node exact = extras.take("exact");
    const Node table = extras.take("table");
    if (static_cast<bool>(exact) == static_cast<bool>(table))
        form.fail(R"(needs either "exact" or "table" beside it)");
    const int axis = only_free_axis(measure.over, setup.grid.dimensions);
    measure.reference =
        read_reference(table, extras.take("column"), {measure.of, measure.over, axis}, setup.grid);
}

void read_phase_measure(const Node& form, const std::string& name, Extras& extras,
                        const Case& setup, Measure& measure) {
    if (!setup.is_two_phase())
        form.fail(R"(needs "two_phase". Add that, or remove this measurement)");
    const Formula phi = Formula::variable(first_field + int{phase});
    if (name == "area") {
        form.choice({"interface"});
        measure.of = 4 / setup.phases.width * phi * (1 - phi);  // which is |grad phi|
    } else {
        measure.phase = static_cast<Measure::Phase>(form.choice(phase_names));
        if (measure.counts_drops()) return;
        measure.of = measure.phase == Measure::liquid ? phi : 1 - phi;
    }
    measure.kind = Measure::integral;
    read_region(extras.take("over"), setup, measure);
}

void read_flow_rate_measure(const Node& form, Extras& extras, const Case& setup, Measure& measure) {
    Strings names(setup.surfaces.size());
    for (const int part : setup.face_parts()) names[part] = setup.surfaces[part].name;
    measure.subject = position_among(form, names, "a face or a patch");
    if (!setup.options.has_flow())
        form.fail(R"(needs a "flow". Use an "integral" of the velocity over the face)");
    const Node which = extras.take("phase");
    if (!setup.is_two_phase()) which.forbid(R"(needs "two_phase". Add that, or remove this key)");
    if (which) measure.phase = static_cast<Measure::Phase>(which.choice(phase_names));
    const Surface& part = setup.surfaces[measure.subject];
    if (!part.is_open() && !part.is_patch() && setup.is_open(part.face)) {
        form.warn(fmt::format(
            "{} means that face without its patches, and nothing flows through that. Name a patch",
            part.name));
    }
}

void read_surface_measure(const Node& form, Extras& extras, const Case& setup, Measure& measure) {
    const bool force = measure.kind == Measure::force;
    const bool nusselt = measure.kind == Measure::nusselt;
    Strings names;
    for (const Surface& surface : setup.surfaces) {
        const bool fits =
            force || nusselt ? surface.type == FaceType::wall : surface.type != FaceType::periodic;
        names.push_back(fits && !(nusselt && surface.is_body()) ? surface.name : "");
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
    if (measure.axis < 0 && names[measure.subject] == form.text()) {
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

void read_until(const Node& until, const Case& setup, Measure& measure) {
    if (!until) return;
    if (setup.stop.wants_steady())
        until.fail("is for a flow that never settles. Remove it or stop.steady");
    if (std::isfinite(measure.before))
        until.fail(R"(needs a window without an end. Remove it or "before")");
    const double bound = until.positive(any_unit);
    if (until.is_text() && trimmed(until.text()).ends_with('%')) {
        measure.until_share = bound;
    } else {
        measure.until = until.is_text() && !std::isnan(bound)
                            ? parse_difference(until.text()).value_or(bound)
                            : bound;
    }
}

Measure read_measure(const std::string& name, const Node& node, const Strings& names,
                     const Case& setup, std::vector<UnitKeys>& keys) {
    Measure measure;
    measure.name = name;
    if (name == "time" || name == "step")
        node.fail("is a column of history.csv already. Choose another name");
    Section section(node, "measurement");
    int forms = 0;
    std::size_t chosen = 0;
    for (std::size_t kind = 0; kind < kind_names.size(); ++kind) {
        if (!section[kind_names[kind]]) continue;
        chosen = kind;
        ++forms;
    }
    const bool is_kind = chosen <= Measure::frequency;
    if (is_kind) measure.kind = static_cast<Measure::Kind>(chosen);
    const Node form = section[kind_names[chosen]];
    Extras extras(section);
    if (forms != 1) {
        node.fail("needs exactly one of " + joined(kind_names, ", "));
    } else if (!is_kind || measure.counts_drops()) {
        read_phase_measure(form, kind_names[chosen], extras, setup, measure);
    } else if (measure.kind <= Measure::error) {
        read_field_measure(form, extras, setup, measure);
    } else if (measure.kind == Measure::flow_rate) {
        read_flow_rate_measure(form, extras, setup, measure);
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
        if (measure.kind == Measure::time_mean) read_until(extras.take("until"), setup, measure);
    }
    extras.forbid_rest(kind_names[chosen]);
    read_expectation(section, measure);
    keys.push_back({form, section["weight"], section["unit"], section["until"]});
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
            final_only[k] =
                late || setup.measures[k].reads_history() || setup.measures[k].counts_drops();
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
    if (section["value"]) {
        profile.value = section["value"].formula(any_unit, fields);
        profile.unit = unit_of_fields(section["value"], setup);
    }
    if (section["exact"]) profile.exact = section["exact"].formula(any_unit, fields);
    const auto longest = std::ranges::max_element(line, {}, [](double x) { return std::fabs(x); });
    ReferenceUse use{profile.value, {}, static_cast<int>(longest - line.begin())};
    for (int axis = 0; axis < setup.grid.dimensions; ++axis) {
        if (line[axis] == 0) use.fixed[axis] = profile.from[axis];
    }
    profile.reference = read_reference(section["table"], section["column"], use, setup.grid);
    return profile;
}

}  // namespace

void read_measures(Section& top, Case& setup) {
    for (const auto& [name, node] : top["profiles"].named())
        setup.profiles.push_back(read_profile(name, node, setup));
    const auto entries = top["measure"].named();
    Strings names;
    for (const auto& entry : entries) names.push_back(entry.first);
    std::vector<UnitKeys> keys;
    for (const auto& [name, node] : entries)
        setup.measures.push_back(read_measure(name, node, names, setup, keys));
    order_measures(entries, setup);
    if (!top["measure"].reading().errors.empty()) return;
    for (const int k : setup.measure_order) read_unit(keys[k], setup, setup.measures[k]);
}

}  // namespace lbm
