// From a document to a `Case`: its grid, stop and output, and what the other readers share.
#include "host/base/errors.hpp"
#include "host/case/readers.hpp"

namespace lbm {
namespace {

constexpr double cell_limit = 1e14;

void define_constants(const Node& constants) {
    for (const auto& [name, value] : constants.named()) {
        const bool coordinate = name == "x" || name == "y" || name == "z" || name == "t";
        if (!is_identifier(name)) {
            value.fail("cannot be used in a formula. Name it with letters, digits and _");
        } else if (coordinate || name == "dx" || Formula::is_reserved(name)) {
            value.fail("already has a meaning in formulas. Choose another name");
        } else {
            constants.reading().define(name, value, any_unit);
        }
    }
}

/// The spacing nearest to the grid's own that fits every side, with four cells or more.
std::optional<double> fitting_spacing(const Grid& grid) {
    const auto sides = std::span(grid.size).first(grid.dimensions);
    const double shortest = std::ranges::min(sides);
    const double nearest = std::max(4.0, std::round(shortest / grid.dx));
    for (int trial = 0; trial <= std::min(4 * nearest + 100, 1e4); ++trial) {
        const int extra = trial % 2 == 0 ? -trial / 2 : trial / 2 + 1;
        const double dx = shortest / std::max(4.0, nearest + extra);
        const auto fits = [&](double side) {
            return std::fabs(side / dx - std::round(side / dx)) < 1e-6;
        };
        if (std::ranges::all_of(sides, fits)) return dx;
    }
    return std::nullopt;
}

void count_cells(const Node& size, const Node& dx, Grid& grid) {
    double total = 1;
    for (int axis = 0; axis < grid.dimensions; ++axis) {
        const double cells = grid.size[axis] / grid.dx;
        if (std::isnan(cells)) return;
        total *= std::max(cells, 1.0);
        if (total > cell_limit) {
            return dx.fail(fmt::format(
                "gives more than the limit of {:g} cells. Check its unit, or make it larger",
                cell_limit));
        }
        if (std::fabs(cells - std::round(cells)) > 1e-6 + 1e-9 * cells || cells < 0.5) {
            const auto fitting = fitting_spacing(grid);
            return size.fail(fmt::format(
                "{:.9g} m along {} is {:.9g} cells of {:.9g} m, not a whole number. {}",
                grid.size[axis], axis_names[axis], cells, grid.dx,
                fitting ? fmt::format("Set grid.dx to {:.12g}, or change the size", *fitting)
                        : "Make every side a multiple of grid.dx"));
        }
        grid.cells[axis] = std::llround(cells) + (grid.wet ? 1 : 0);
    }
}

void read_grid(Section& top, Case& setup) {
    Grid& grid = setup.grid;
    Section spacing(top["grid"], "grid");
    const Node dx = spacing["dx"].required(R"("1 mm")");
    Reading& reading = dx.reading();
    reading.define("dx", dx, "m");
    grid.dx = reading.constant("dx");
    if (grid.dx <= 0) grid.dx = dx.positive("m");
    if (!spacing["dt"].is_word("auto")) setup.dt = spacing["dt"].positive("s");
    grid.wet = spacing["nodes"].choice({"centres", "wet"}) == 1;

    Section domain(top["domain"], "domain");
    const Node size = domain["size"].required(R"(["10 mm", "2 mm"])");
    const std::vector<Node> sides = size.list();
    if (size.is_list() && (sides.empty() || sides.size() > 3))
        size.fail("must have one, two or three entries");
    grid.dimensions = sides.size() > 3 ? 0 : static_cast<int>(sides.size());
    for (int axis = 0; axis < grid.dimensions; ++axis) grid.size[axis] = sides[axis].positive("m");
    grid.origin = domain["origin"].point("m", grid.dimensions);
    setup.options.dimensions = grid.dimensions;
    count_cells(size, dx, grid);
}

Stop read_stop(const Node& node) {
    Stop stop;
    Section section(node, "stop");
    stop.time = section["time"].non_negative("s", infinity);
    stop.steps = section["steps"].count(-1);
    const Node steady = section["steady"];
    if (steady.is_object()) {
        Section test(steady, "steady");
        stop.max_change = test["max_change"].required("1e-8").positive("1");
        stop.every = test["every"].count(stop.every);
        if (stop.every == 0) test["every"].fail("must be 1 or more");
    } else {
        stop.steady = steady.positive("1", 0);
        if (stop.steady >= 1) steady.fail("is a relative distance. Give a small one, such as 1e-6");
    }
    if (!section["time"] && !section["steps"] && !steady) {
        node.fail(
            R"(must say when to stop. Add "stop": {"time": "1 s"}, {"steps": 1000} or {"steady": 1e-6})");
    }
    return stop;
}

Output read_output(const Node& node, const Case& setup) {
    Strings fields = setup.field_names();
    Output output;
    Section section(node, "output");
    output.every = section["every"].positive("s", 0);
    output.history_every = section["history_every"].positive("s", 0);
    const Node checkpoints = section["checkpoint_every"];
    output.checkpoint_every = checkpoints.is_word("never")
                                  ? infinity
                                  : checkpoints.positive("s", output.checkpoint_every);
    if (!section["fields"]) output.fields = fields;
    if (setup.options.has_flow())
        fields.insert(fields.end(), gradient_fields.begin(), gradient_fields.end());
    if (section["walls"]) output.walls = section["walls"].flag(true);
    if (setup.grid.dimensions == 1)
        section["walls"].forbid(
            "needs two or three dimensions. Remove it, and measure a heat_flow");
    output.mean_after = section["mean_after"].non_negative("s");
    if (output.mean_after >= setup.stop.time)
        section["mean_after"].fail("leaves no time to gather the means. Set it below stop.time");
    if (setup.stop.wants_steady())
        section["mean_after"].forbid("is for a flow that never settles. Remove it or stop.steady");
    for (const Node& entry : section["fields"].list()) {
        if (entry.is_text() &&
            (entry.text().ends_with("_mean") || entry.text().ends_with("_rms"))) {
            entry.fail("comes with its field. Name that field, and set output.mean_after");
            continue;
        }
        const std::string& name = fields[entry.choice(fields)];
        if (std::ranges::find(output.fields, name) == output.fields.end())
            output.fields.push_back(name);
    }
    return output;
}

void read_sections(Reading& reading, Case& setup) {
    Section top(reading.root(), "case");
    top["$schema"].text();
    if (top["format"].count(1) != 1) {
        top["format"].fail("is not one that this version reads. Write 1, or upgrade lbm-gpu");
    }
    setup.title = top["title"]
                      ? top["title"].text()
                      : decode_text(setup.document.file().stem().string(), "the file's name");
    offer_properties(reading, {});
    define_constants(top["constants"]);
    read_tables(top["tables"], setup);
    read_grid(top, setup);
    read_physics(top, setup);
    read_surfaces(top, setup);
    setup.physical_constants = reading.constants_used();
    for (const std::string& name : reading.constant_names()) reading.constant(name);
    setup.constants = reading.constants_used();
    setup.stop = read_stop(top["stop"]);
    if (setup.flow.is_les && setup.stop.wants_steady()) {
        top["stop"].fail(
            R"(asks for a steady state, which a large-eddy simulation never has. Stop at a "time", and measure a time_mean)");
    }
    setup.output = read_output(top["output"], setup);
    read_measures(top, setup);
}

}  // namespace

bool is_identifier(const std::string& name) {
    const auto fits = [](unsigned char letter) {
        return std::isalnum(letter) != 0 || letter == '_';
    };
    return !name.empty() && std::ranges::all_of(name, fits) && std::isdigit(name[0]) == 0;
}

std::function<std::optional<double>(const std::string&)> constants_of(Reading& reading) {
    return [&reading](const std::string& name) {
        return reading.defines(name) ? std::optional(reading.constant(name)) : std::nullopt;
    };
}

double within_domain(double position, int axis, const Grid& grid, const Node& node,
                     const char* other_mend) {
    const double low = grid.face_position(2 * axis);
    const double high = grid.face_position(2 * axis + 1);
    const double slack = 1e-6 * grid.dx;
    if (position < low - slack || position > high + slack) {
        node.fail(fmt::format(
            "{} = {:.6g} m is outside the domain. Keep it between {:.6g} and {:.6g} m{}",
            axis_names[axis], position, low, high, other_mend));
    }
    return std::fmin(std::fmax(position, low), high);
}

Strings variables_for(const Case& setup, Varies varies) {
    Strings names(variable_count);
    const auto allow = [&](int variable) { names[variable] = variable_names[variable]; };
    // Without a valid domain every axis is allowed, so that one error does not breed others.
    const int axes = setup.grid.dimensions == 0 ? 3 : setup.grid.dimensions;
    for (int axis = 0; axis < axes; ++axis) allow(axis);
    if (varies != Varies::in_space) allow(time_variable);
    if (varies != Varies::with_fields) return names;
    for (int field = 0; field < field_count; ++field) {
        if (field < axes || setup.options.has(field)) allow(first_field + field);
    }
    // In one incompressible phase, a constant of that name means the same as the field.
    const auto rho = setup.constants.find("rho");
    const bool same = rho != setup.constants.end() && rho->second == setup.material.density;
    if (!same || setup.options.compressible) allow(density_variable);
    // These names came after release 1.0, in which a constant could have them.
    for (int variable = vorticity_variable; variable < first_gradient; ++variable) {
        if (setup.options.has_flow() && !setup.constants.contains(variable_names[variable]))
            allow(variable);
    }
    return names;
}

Path file_beside(const Node& name) {
    return name.reading().document.file().parent_path() / replaced(name.text(), "\\", "/");
}

Case read_case(const Document& document) {
    Case setup(document);
    Reading reading(document);
    read_sections(reading, setup);
    if (!reading.errors.empty()) {
        // A misspelt key is also missed under its right name, and the spelling is the cause.
        std::stable_partition(reading.errors.begin(), reading.errors.end(),
                              [](const std::string& error) {
                                  return error.find("is an unknown key") != std::string::npos;
                              });
        throw InputError(joined(reading.errors, "\n"));
    }
    setup.warnings = std::move(reading.warnings);
    setup.keys_known = std::move(reading.keys_known);
    return setup;
}

std::optional<Case> regridded(const Case& setup, double dx) {
    const auto read_with = [&](double spacing) {
        return read_case(setup.document.with(fmt::format("grid.dx={}", spacing)));
    };
    if (dx < 1.3 * setup.voxel_size)
        dx = setup.voxel_size / std::round(setup.voxel_size / dx + 1e-9);
    try {
        return read_with(dx);  // first as it is, since a side may be given in cells
    } catch (const InputError&) {
        // Only the sides that stay as long on another grid have to be fitted.
        const Grid finer = read_with(setup.grid.dx / 2).grid;
        Grid grid{.dx = dx};
        for (int axis = 0; axis < finer.dimensions; ++axis) {
            if (finer.size[axis] == setup.grid.size[axis])
                grid.size[grid.dimensions++] = finer.size[axis];
        }
        const auto fitting = grid.dimensions > 0 ? fitting_spacing(grid) : std::nullopt;
        if (!fitting || std::fabs(*fitting / dx - 1) > 0.2) return std::nullopt;
        // A side such as 2*R + 2*dx needs more, so the nearest other fits have their turn.
        const double cells = grid.size[0] / *fitting;
        for (int k = 0; k < 25; ++k) {
            const double spacing =
                k == 0 ? *fitting : grid.size[0] / (cells + (k % 2 == 1 ? k / 2 + 1 : -k / 2));
            if (!(std::fabs(spacing / dx - 1) <= 0.2)) continue;
            try {
                return read_with(spacing);
            } catch (const InputError&) {
                continue;
            }
        }
        return std::nullopt;
    }
}

}  // namespace lbm
