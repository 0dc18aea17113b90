#include "host/output/checkpoint.hpp"

#include <atomic>
#include <nlohmann/json.hpp>

#include "host/base/checksum.hpp"
#include "host/base/errors.hpp"
#include "host/base/grid_file.hpp"

namespace lbm {
namespace {

static_assert(std::endian::native == std::endian::little);

struct Preamble {
    std::array<char, 8> magic{'L', 'B', 'M', '-', 'G', 'P', 'U', '\n'};
    std::uint64_t format = Checkpoint::format;
    std::uint64_t payload_bytes = 0;
    std::uint64_t header_bytes = 0;
    std::uint64_t payload_checksum = 0;
    std::uint64_t header_checksum = 0;
};

/// The slot of cell 0 in each stored array. Populations are stored as they left their cells, since
/// the links can then rebuild both what arrives and what a wall has just taken. The solids
/// likewise take their last step again, and so does the phase's pass. That finds the phase of the
/// step before where it has the present one.
std::vector<std::int64_t> stored_arrays(const Layout& layout, std::int64_t step,
                                        const std::vector<int>& filter_arrays,
                                        Auxiliary old_phase = phase_before) {
    std::vector<std::int64_t> slots;
    for (const int set : {0, 1}) {
        for (int i = 0; i < layout.directions(set); ++i)
            slots.push_back(layout.leaving(set, i, static_cast<int>(1 - step % 2)));
    }
    for (int array = phase_flux_x; array < phase_flux_x + 3; ++array) {
        if (layout.has_auxiliary(array)) slots.push_back(layout.auxiliary(array));
    }
    if (layout.has_auxiliary(phase_before)) slots.push_back(layout.auxiliary(old_phase));
    for (int value = 0; value < solid_value_count && layout.has_conductors(); ++value)
        slots.push_back(layout.auxiliary(solid_now + value, static_cast<int>(1 - step % 2)));
    for (const int array : filter_arrays) slots.push_back(layout.auxiliary(array));
    return slots;
}

/// Some of a block's layers across the last axis, about a million cells at a time. Every rank has
/// as many, so a smaller block's last may be empty.
std::vector<Box> slabs_of(const Solver& solver) {
    const int axis = solver.layout.options.dimensions - 1;
    const Index3 largest = solver.plan.partition.largest_block();
    const std::int64_t layer = Box{{}, largest}.count() / largest[axis];
    const std::int64_t thickness = std::max<std::int64_t>(1, (1 << 20) / layer);
    std::vector<Box> slabs;
    for (std::int64_t k = 0; k < largest[axis]; k += thickness) {
        Box& cells = slabs.emplace_back(solver.block);
        cells.begin[axis] += k;
        cells.end[axis] = std::min(cells.end[axis], cells.begin[axis] + thickness);
    }
    return slabs;
}

/// It does not depend on which rank took which cells. `before` values precede the slab's array.
template <class Real>
std::uint64_t checksum_of(const std::vector<Real>& values, const Box& slab, const Box& whole,
                          std::uint64_t before) {
    using Bits = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;
    std::atomic<std::uint64_t> total = 0;
    in_pieces(slab, [&](const Box& piece) {
        std::uint64_t sum = 0;
        const std::int64_t length = piece.size()[0];
        for_each_row(piece, [&](const Index3& first) {
            const Real* row = &values[slab.index(first)];
            const std::uint64_t position = before + whole.index(first);
            for (std::int64_t k = 0; k < length; ++k)
                sum += mixed(std::bit_cast<Bits>(row[k]) + (position + k) * 0x9E3779B97F4A7C15U);
        });
        total += sum;
    });
    return total;
}

/// What a checkpoint holds: arrays of the layout, and then those of the means over time.
struct Payload {
    std::vector<std::int64_t> slots;
    int means = 0;

    std::size_t arrays() const { return slots.size() + means; }
};

Range cells_in_block(const Solver& solver, const Box& slab) {
    const std::int64_t first = solver.block.index(slab.begin);
    return {first, first + slab.count()};
}

void read_slab(const Solver& solver, const Payload& payload, std::size_t array, const Box& slab,
               void* values) {
    if (array >= payload.slots.size()) {
        solver.backend().read_means(static_cast<int>(array - payload.slots.size()),
                                    cells_in_block(solver, slab), values);
    } else {
        const std::int64_t slot = payload.slots[array];
        const bool of_solids =
            solver.layout.has_conductors() && slot >= solver.layout.auxiliary(solid_now);
        solver.backend().read(slot, of_solids ? Media{first_conductor, last_conductor} : Media{},
                              slab.begin - solver.block.begin, slab.end - solver.block.begin,
                              values);
    }
    solver.wait();
}

/// A file may have been written in another precision, or hold means that the run no longer wants.
template <class Real>
void write_slab(const Solver& solver, const Payload& payload, std::size_t array, const Box& slab,
                const std::vector<Real>& stored) {
    RealArray converted;
    if (solver.layout.options.bytes_per_value() != sizeof(Real))
        converted = in_precision(solver.layout.options.precision, stored);
    const void* values = converted.size() > 0 ? converted.data() : stored.data();
    if (array < payload.slots.size()) {
        solver.backend().write(payload.slots[array], slab.begin - solver.block.begin,
                               slab.end - solver.block.begin, values);
    } else if (solver.averaging.samples > 0) {
        solver.backend().write_means(static_cast<int>(array - payload.slots.size()),
                                     cells_in_block(solver, slab), values);
    }
}

/// Moves the values between the device and the file, and returns their checksum.
template <class Real>
std::uint64_t transfer(const Solver& solver, const Payload& payload, const Path& path,
                       File::Mode mode) {
    const bool saving = mode == File::writing;
    const Box whole = solver.plan.setup.grid.box();
    const auto file = open_grid_file(path, mode, {whole, sizeof(Real)});
    const std::vector<Box> slabs = slabs_of(solver);
    std::uint64_t sum = 0;
    std::vector<Real> stored;
    for (std::size_t array = 0; array < payload.arrays(); ++array) {
        for (const Box& slab : slabs) {
            const std::uint64_t before = array * whole.count();
            stored.resize(slab.count());
            if (saving && !stored.empty()) read_slab(solver, payload, array, slab, stored.data());
            file->transfer(sizeof(Preamble) + before * sizeof(Real), slab,
                           reinterpret_cast<char*>(stored.data()));
            sum += checksum_of(stored, slab, whole, before);
            if (!saving && !stored.empty()) write_slab(solver, payload, array, slab, stored);
        }
    }
    file->close();
    std::uint64_t total = 0;
    for (const std::uint64_t part : ranks::gather(sum)) total += part;
    return total;
}

}  // namespace

Json physical_identity(const Case& setup) {
    Json identity = setup.document.root();
    for (const char* key : {"$schema", "format", "title", "stop", "output", "profiles"})
        identity.erase(key);
    identity["constants"] = setup.physical_constants;
    identity["grid"] = {{"dx", setup.grid.dx},
                        {"dt", std::isnan(setup.dt) ? Json("auto") : Json(setup.dt)},
                        {"wet", setup.grid.wet}};
    for (const auto& [keys, digest] : setup.digests) {
        Json* object = &identity;
        for (const std::string& key : keys) object = &(*object)[key];
        (*object)["file"] = digest;
    }
    Json measures = Json::array();  // their order is that of the history's columns
    for (const Measure& measure : setup.measures) {
        Json& entry = measures.emplace_back(identity["measure"][measure.name]);
        for (const char* key : {"expect", "within", "source", "after", "before", "until", "unit"})
            entry.erase(key);
        entry["name"] = measure.name;
    }
    identity["measure"] = measures;
    return identity;
}

std::string first_difference(const Json& identity, const Case& setup) {
    const auto changes =
        nlohmann::json::diff(nlohmann::json(identity), nlohmann::json(physical_identity(setup)));
    if (changes.empty()) return "";
    const std::string path = changes[0]["path"];
    if (path == "/constants/dx") return "grid.dx";  // formulas see it as a constant
    return path.starts_with("/measure") || path.empty() ? "measure"
                                                        : replaced(path.substr(1), "/", ".");
}

void Checkpoint::damaged(const std::string& sign) const {
    throw InputError(
        fmt::format("{}: is damaged: {}. Restore it from a backup, or start again with --overwrite",
                    file_.string(), sign));
}

Checkpoint::Checkpoint(Path file) : file_(std::move(file)) {
    const File stream(file_, File::reading);
    Preamble preamble;
    if (stream.size() < sizeof preamble) damaged("it is too short");
    stream.read(0, {reinterpret_cast<char*>(&preamble), sizeof preamble});
    if (preamble.magic != Preamble{}.magic || preamble.format == 0)
        damaged("it does not start as a checkpoint does");
    if (preamble.format > format) {
        throw InputError(fmt::format(
            "{}: has format {}, newer than the {} that this version reads. Upgrade lbm-gpu",
            file_.string(), preamble.format, format));
    }
    const std::uint64_t body = stream.size() - sizeof preamble;
    if (preamble.payload_bytes > body || preamble.header_bytes != body - preamble.payload_bytes)
        damaged("its length is wrong");
    format_ = preamble.format;
    payload_bytes_ = preamble.payload_bytes;
    payload_checksum_ = preamble.payload_checksum;
    std::string text(preamble.header_bytes, '\0');
    stream.read(sizeof preamble + payload_bytes_, text);
    if (checksum(text) != preamble.header_checksum) damaged("the checksum of its header is wrong");
    try {
        header_ = std::make_shared<Json>(parse_stored(text));
        const auto require = [&](bool sensible) {
            if (!sensible) damaged("its header makes no sense");
        };
        require(is_within(header_->at("step"), 1e15) &&
                is_within(header_->at("cell_updates"), 1.8e19) &&
                is_within(header_->at("seconds"), 1e15) &&
                (format_ == 1 || is_within(header_->at("filtered_from"), 1e15)));
        step = header_->at("step");
        record = {header_->at("cell_updates"),
                  header_->at("seconds"),
                  {},
                  numbers_in(header_->at("frame_times"))};
        for (const Json& row : header_->at("history")) record.history.push_back(numbers_in(row));
        const double bytes = header_->at("bytes_per_value");
        const std::size_t columns = 2 + header_->at("case").at("measure").size();
        const bool rows_fit = std::ranges::all_of(
            record.history, [&](const auto& row) { return row.size() == columns; });
        require(step >= 1 && header_->at("step") == step && (bytes == 4 || bytes == 8) &&
                rows_fit && continuing({}).dt > 0 && continuing({}).tuning.has_value());
        numbers_in(header_->at("leaks"));
        if (header_->contains("means")) {
            const Json& means = header_->at("means");
            require(is_within(means.at("after"), infinity) && is_within(means.at("first"), 1e15) &&
                    is_within(means.at("interval"), 2e9) && is_within(means.at("samples"), 2e9));
        }
    } catch (const Json::exception&) {
        damaged("its header is incomplete");
    }
}

void Checkpoint::require_same(const Case& setup) const {
    const std::string key = first_difference(header_->at("case"), setup);
    if (key.empty()) return;
    throw InputError(fmt::format(
        "{}: has changed since {} was written, and only title, stop, output, profiles and "
        "expectations may. Undo the change, or start again with --overwrite",
        setup.document.where(key), file_.string()));
}

Precision Checkpoint::precision() const {
    if (header_->value("precision", Json()) == "half") return Precision::half;
    return header_->at("bytes_per_value") == 4 ? Precision::single : Precision::double_;
}

Choices Checkpoint::continuing(Choices choices) const {
    choices.resumed = true;
    choices.dt = header_->at("dt");
    choices.mobility = header_->at("mobility");
    choices.tuning = tuning_in(*header_);
    return choices;
}

void Checkpoint::load(Solver& solver) const {
    const int bytes = header_->at("bytes_per_value");
    const std::vector<double> leaks = numbers_in(header_->at("leaks"));
    solver.filters.wait_from(format_ == 1 ? step
                                          : header_->at("filtered_from").get<std::int64_t>());
    Payload payload{
        stored_arrays(solver.layout, step, solver.filters.arrays_in_use(step), phase_field)};
    solver.averaging = {solver.plan, step};
    if (header_->contains("means")) {
        payload.means = 2 * count_fields(solver.layout.options);
        const Json& means = header_->at("means");
        if (means.at("after") == solver.plan.setup.output.mean_after) {
            solver.averaging.first = means.at("first");
            solver.averaging.interval = means.at("interval");
            solver.averaging.samples = means.at("samples");
        }
    }
    if (solver.averaging.next_step() <= step) damaged("its means make no sense");
    if (payload_bytes_ != payload.arrays() * solver.plan.setup.grid.count() * bytes ||
        std::ssize(leaks) != count_corrections(solver.plan.setup))
        damaged("it does not fit its own case");
    const auto read = bytes == 4 ? transfer<float> : transfer<double>;
    if (read(solver, payload, file_, File::reading) != payload_checksum_)
        damaged("the checksum of its populations is wrong");
    solver.restore(step, leaks);
}

void Checkpoint::save(const Path& file, Solver& solver, const Record& record) {
    const Plan& plan = solver.plan;
    const int bytes = plan.setup.options.bytes_per_value();
    Preamble preamble;
    solver.refresh_filters();
    const Averaging& averaging = solver.averaging;
    const Payload payload{
        stored_arrays(solver.layout, solver.step(), solver.filters.arrays_in_use(solver.step())),
        averaging.samples > 0 ? 2 * count_fields(plan.setup.options) : 0};
    preamble.payload_bytes = payload.arrays() * plan.setup.grid.count() * bytes;
    if (ranks::first()) File(file, File::writing).reserve(sizeof preamble + preamble.payload_bytes);
    ranks::barrier();
    preamble.payload_checksum =
        (bytes == 4 ? transfer<float> : transfer<double>)(solver, payload, file, File::writing);
    if (ranks::first()) {  // all have closed the file, so it is this rank's alone
        const File stream(file, File::writing);
        Json header{{"case", physical_identity(plan.setup)},
                    {"cells", plan.setup.grid.cells},
                    {"bytes_per_value", bytes},
                    {"precision", precision_name(plan.choices.precision)},
                    {"dt", plan.dt},
                    {"mobility", plan.mobility},
                    {"tuning", json_of(plan.tuning)},
                    {"filtered_from", solver.filters.waits_from()},
                    {"step", solver.step()},
                    {"leaks", solver.corrections()},
                    {"cell_updates", record.cell_updates},
                    {"seconds", record.seconds},
                    {"history", record.history},
                    {"frame_times", record.frame_times}};
        if (payload.means > 0)
            header["means"] = {{"after", plan.setup.output.mean_after},
                               {"first", averaging.first},
                               {"interval", averaging.interval},
                               {"samples", averaging.samples}};
        const std::string text = header.dump();
        preamble.header_bytes = text.size();
        preamble.header_checksum = checksum(text);
        stream.write(sizeof preamble + preamble.payload_bytes, text);
        stream.write(0, {reinterpret_cast<const char*>(&preamble), sizeof preamble});
        stream.sync();
    }
}

double Checkpoint::bytes_for(const Plan& plan) {
    const auto arrays = stored_arrays(plan.layout({1, 1, 1}), 0, {}).size() + 2 +
                        (plan.auxiliary[sponge_rate] ? 4 : 0) +
                        (plan.setup.output.has_means() ? 2 * count_fields(plan.setup.options) : 0);
    return static_cast<double>(arrays * plan.setup.grid.count()) *
           plan.setup.options.bytes_per_value();
}

}  // namespace lbm
