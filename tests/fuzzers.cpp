// libFuzzer's entry to the readers. Anything but a clean refusal is a fault.
#include <sys/mman.h>
#include <unistd.h>

#include <nlohmann/json.hpp>
#include <random>

#include "host/base/checksum.hpp"
#include "host/base/errors.hpp"
#include "host/base/file.hpp"
#include "host/formula/table_file.hpp"
#include "host/geometry/mesh.hpp"
#include "host/geometry/mesh_file.hpp"
#include "host/geometry/mesh_repair.hpp"
#include "host/geometry/voxels.hpp"
#include "host/output/checkpoint.hpp"
#include "host/plan/check.hpp"

extern "C" std::size_t LLVMFuzzerMutate(char* data, std::size_t size, std::size_t room);

namespace {

using namespace lbm;

using Preamble = std::array<std::uint64_t, 6>;

bool fuzzes(const std::string& reader) {
    return reader == std::getenv("LBM_FUZZ_READER");
}

/// A quarter of the inputs go on through `check`, which takes far longer than reading.
void read_and_check(const std::string& bytes) {
    const Case setup = read_case(Document(decode_text(bytes, "case"), "cases/paper/case.json"));
    if (bytes.size() % 4 != 0 || (setup.has_bodies() && setup.grid.count() > 10000)) return;
    const Plan plan(setup, {});
    check_plan(plan);
    figures_of(plan);
}

bool is_image(const std::string& reader) {
    return reader == "npy" || reader == "raw" || reader == "tif" || reader == "vti";
}

/// As the file of a body, a function or a reference.
void read_through_case(const Path& file, const std::string& bytes, const std::string& reader) {
    Json json =
        Json::parse(R"({"domain": {"size": [1, 1, 1]}, "grid": {"dx": 0.25}, "stop": {"steps": 1},
        "material": {"density": 1, "kinematic_viscosity": 1}, "flow": {}, "boundaries": {"x_min": "outlet",
        "x_max": "outlet", "y_min": "wall", "y_max": "wall", "z_min": "periodic", "z_max": "periodic"}})");
    Json named{{"file", file.string()}};
    if (reader == "table" && bytes.size() % 2 == 0) {
        named["interpolation"] = bytes.size() % 4 == 0 ? "cubic" : "linear";
        named["periodic"] = bytes.size() % 3 == 0;
        json["tables"]["f"] = named;
        json["flow"]["body_force"] = {"f(y)", "f(0.3)", 0};
    } else if (reader == "table") {
        json["measure"]["E"] = {
            {"error", "ux"}, {"table", file.string()}, {"over", {{"x", 0.5}, {"z", 0.5}}}};
    } else if (is_image(reader)) {
        named["size"] = 0.25;
        if (reader == "raw")
            named.update({{"shape", {2, 2, bytes.size() / 16}}, {"type", "float32"}});
        json["bodies"]["a"]["voxels"] = named;
    } else {
        json["bodies"]["a"][reader == "spheres" ? "spheres" : "stl"] = named;
    }
    const Case setup = read_case(Document(json.dump(), "case.json"));
    if (setup.has_bodies()) setup.bodies().solids(setup.grid, setup.grid.box());
}

void read_alone(const Path& file, const std::string& bytes, const std::string& reader) {
    if (is_image(reader)) {
        const Point shape{2, 2, std::floor(static_cast<double>(bytes.size()) / 16)};
        const auto opened = reader == "npy"   ? open_npy(file)
                            : reader == "tif" ? open_tiff(file)
                            : reader == "vti" ? open_vti(file, "")
                                              : open_raw(file, shape, {StoredNumber::real, 4});
        VoxelImage(file, *opened, Formula::of(Op::greater, {Formula::variable(0), 0})).is_solid({});
    } else if (reader == "table" || reader == "spheres") {
        parse_table(decode_text(bytes, "table"), "table");
    } else {
        Triangles surface = read_triangles(file);
        const auto is_sane = [](const Point& p) { return norm(p) < 1e50; };
        if (!std::ranges::all_of(surface.vertices, is_sane) ||
            close_surface(surface, {{}, {1, 1, 1}}).left_open || surface.faces.empty())
            return;
        const Mesh mesh(std::move(surface));
        mesh.normal({mesh.level({0.3, 0.3, 0.3}), 0.3, 0.3});
    }
}

/// A whole case takes far longer than the reader, so only some inputs go through one.
void read_named_file(const std::string& bytes, const std::string& reader) {
    const Path file = std::filesystem::temp_directory_path() /
                      fmt::format("lbm-fuzz-{}.{}", getpid(), reader == "gz" ? "stl.gz" : reader);
    File(file, File::writing).write(0, bytes);
    const std::shared_ptr<void> remover(nullptr, [&](void*) { std::filesystem::remove(file); });
    read_alone(file, bytes, reader);
    if (checksum(bytes) % (reader == "table" || reader == "spheres" ? 4 : 64) == 0)
        read_through_case(file, bytes, reader);
}

/// Where a checkpoint's header starts.
std::size_t header_start(std::string_view bytes) {
    Preamble preamble{};
    if (bytes.size() < sizeof preamble) return bytes.size();
    bytes.copy(reinterpret_cast<char*>(preamble.data()), sizeof preamble);
    return sizeof preamble + std::min<std::uint64_t>(preamble[2], bytes.size() - sizeof preamble);
}

/// Half of the inputs get a true length and checksum, or none would reach the header's parser.
void read_checkpoint(std::string bytes) {
    Preamble preamble{};
    if (bytes.size() >= sizeof preamble && bytes.size() % 2 == 0) {
        bytes.copy(reinterpret_cast<char*>(preamble.data()), sizeof preamble);
        const std::string_view header = std::string_view(bytes).substr(header_start(bytes));
        preamble[3] = header.size();
        preamble[5] = checksum(header);
        std::copy_n(reinterpret_cast<const char*>(preamble.data()), sizeof preamble, bytes.begin());
    }
    static const int memory = memfd_create("checkpoint", 0);
    static const Path file = "/proc/self/fd/" + std::to_string(memory);
    std::filesystem::resize_file(file, 0);
    File(file, File::writing).write(0, bytes);
    const Checkpoint checkpoint(file);
    static const Plan plan(read_case(Document::read("tests/data/format_1/case.json")), {});
    checkpoint.require_same(plan.setup);
    Solver solver(plan, {});
    checkpoint.load(solver);
}

/// Changes one value and keeps the syntax, which random bytes hardly ever do.
void change_a_value(Json& root, std::minstd_rand& random) {
    static const Json odd_values = Json::parse(
        "[0, -1, 1, 0.5, 1e-320, 1e-30, 1e30, 1e308, -1e308, 9e18, null, true, [], [0], [1, 1], "
        R"json([1, 1, 1], [[]], {}, {"x": 0}, "", "dx", "x", "t", "1/0", "sqrt(-x)", "1 mm", )json"
        R"("5 %", "auto", "wet", "periodic", "outlet", "symmetry"])");
    const Json leaves = root.flatten();
    const auto somewhere = [&] {
        Json::json_pointer place(std::next(leaves.begin(), random() % leaves.size()).key());
        return random() % 4 == 0 && !place.parent_pointer().empty() ? place.parent_pointer()
                                                                    : place;
    };
    const Json::json_pointer place = somewhere();
    const Json::json_pointer other = somewhere();
    Json& value = root[place];
    const auto choice = random() % 4;
    if (choice == 0) {
        value = odd_values[random() % odd_values.size()];
    } else if (choice == 1) {
        const Json copy = root[other];
        (value.is_object() ? value[other.back()] : value) = copy;
    } else if (choice == 2 && root[place.parent_pointer()].is_object()) {
        root[place.parent_pointer()].erase(place.back());
    } else {
        std::string text = value.is_string() ? value.get<std::string>() : value.dump();
        const std::size_t size = text.size();
        text.resize(size + 20);
        text.resize(LLVMFuzzerMutate(text.data(), size, text.size()));
        value = Json::accept(text) ? Json::parse(text) : Json(text);
    }
}

}  // namespace

extern "C" std::size_t LLVMFuzzerCustomMutator(char* data, std::size_t size, std::size_t room,
                                               unsigned seed) {
    std::minstd_rand random(seed);
    const std::size_t start = fuzzes("checkpoint") ? header_start({data, size}) : 0;
    Json root = Json::parse(data + start, data + size, nullptr, false, true);
    if (!root.is_object() || root.empty() || random() % 3 == 0)
        return LLVMFuzzerMutate(data, size, room);
    change_a_value(root, random);
    return start + root.dump(-1, ' ', false, Json::error_handler_t::ignore)
                       .copy(data + start, room - start);
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    try {
        const std::string bytes(data, size);
        if (fuzzes("case")) {
            read_and_check(bytes);
        } else if (fuzzes("checkpoint")) {
            read_checkpoint(bytes);
        } else {
            read_named_file(bytes, std::getenv("LBM_FUZZ_READER"));
        }
    } catch (const InputError&) {
        return 0;
    }
    return 0;
}
