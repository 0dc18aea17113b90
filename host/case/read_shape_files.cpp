#include <fmt/ranges.h>

#include <numeric>

#include "host/base/checksum.hpp"
#include "host/base/errors.hpp"
#include "host/base/file_cache.hpp"
#include "host/base/unpacker.hpp"
#include "host/case/shape_readers.hpp"
#include "host/formula/heading.hpp"
#include "host/geometry/fitting_domain.hpp"
#include "host/geometry/mesh.hpp"
#include "host/geometry/mesh_file.hpp"
#include "host/geometry/mesh_repair.hpp"
#include "host/geometry/voxels.hpp"

namespace lbm {
namespace {

constexpr std::size_t ball_limit = 5'000'000;
constexpr std::uint64_t ball_byte_limit = 512 << 20;

/// From a file's coordinates to the case's.
struct FileFrame {
    FileFrame(Section& section, const Placement& place, const Grid& grid)
        : scale(read_length_unit(section["unit"])),
          shift(read_point_in_space(section["translate"], grid)),
          rotation(place.rotation) {}

    std::string key() const {
        return fmt::format("{} {} {} {} {} {}", scale, shift, rotation.axis, rotation.cosine,
                           rotation.sine, rotation.about);
    }

    double scale;
    Point shift;
    Rotation rotation;
};

/// A large file is not worth reading for a case that has errors already.
template <class Read>
ShapePointer shape_from(const Node& file, Read read) {
    if (!file.reading().errors.empty()) return nullptr;
    try {
        return read(file_beside(file));
    } catch (const InputError& error) {
        file.fail(error.what());
        return nullptr;
    }
}

void require_sane(const Path& file, const Point& p) {
    if (!(norm(p) < 1e50)) refuse_file(file, R"(reaches too far to compute with. Check "unit")");
}

struct MeshFile {
    Mesh mesh;
    Repairs repairs;
    std::uint64_t digest;
};

MeshFile load_mesh(const Path& file, const FileFrame& frame, const Case& setup) {
    const Grid& grid = setup.grid;
    Triangles surface = read_triangles(file);
    std::uint64_t digest = 0;
    for (Point& p : surface.vertices) {
        p = frame.scale * p + frame.shift;
        digest = digest_of(p, digest);
        p = frame.rotation(p);
        require_sane(file, p);
    }
    const Bounds bounds = surface.bounds();
    Repairs repairs = close_surface(surface, {grid.origin, grid.origin + grid.size});
    if (repairs.left_open) {
        for (int face = 0; face < setup.faces(); ++face)
            repairs.is_open_side[face] |= repairs.has_end[face];
        refuse_file(
            file,
            fmt::format(
                "is not closed, so it has no inside: it has an opening {:.3g} m wide at {}. If "
                "that is a vessel's end, it must lie on a face of the domain or beyond. The "
                "surface spans {}, and \"domain\": {} fits it. Otherwise check \"unit\", or fill "
                "the hole in a mesh repair tool",
                repairs.left_open->width, point_text(repairs.left_open->at, 3),
                bounds_text(bounds, 3), fitting_domain(bounds, repairs.is_open_side, grid)));
    }
    if (surface.faces.empty()) refuse_file(file, "has no triangles of any size. Export it again");
    return {Mesh(std::move(surface)), repairs, digest};
}

struct PackingFile {
    ShapePointer shape;
    Strings warnings;
    std::uint64_t digest = 0;
};

/// The columns of x, y, perhaps z, and the size. Without headings, they are in that order.
std::vector<std::size_t> ball_columns(const TableFile& table, int dimensions, bool& has_diameters) {
    std::array<std::vector<std::size_t>, 4> named;
    for (std::size_t k = 0; k < table.header.size(); ++k) {
        const Heading heading(table.header[k]);
        const std::string name = lower_case(heading.name);
        if (heading.axis() >= 0) named[heading.axis()].push_back(k);
        const bool is_diameter = name == "d" || name.starts_with("dia");
        if (is_diameter || name == "r" || name.starts_with("rad")) named[3].push_back(k);
        has_diameters |= is_diameter;
    }
    std::vector<std::size_t> columns;
    for (const auto& found : named) columns.insert(columns.end(), found.begin(), found.end());
    const bool has_z = dimensions == 3 || !named[2].empty();
    const auto is_single = [&](int k) { return named[k].size() == 1; };
    if (is_single(0) && is_single(1) && is_single(3) && (!has_z || is_single(2))) return columns;
    const std::size_t count = table.columns.size();
    if (!columns.empty() || (count != 4 && (count != 3 || has_z))) {
        throw InputError(
            fmt::format("{}: needs one column each of x, y, {}and radius or diameter. Head them so",
                        table.where(table.header_line), has_z ? "z " : ""));
    }
    columns.resize(count);
    std::iota(columns.begin(), columns.end(), 0);
    return columns;
}

PackingFile load_packing(const Path& file, const FileFrame& frame, const Node& unit,
                         int dimensions) {
    TableFile table = parse_table(decode_text(Unpacker(file).rest(ball_byte_limit), file.string()),
                                  file.string());
    if (table.rows() > ball_limit)
        refuse_file(file, fmt::format("has more than the limit of {} spheres. Take a part of them",
                                      ball_limit));
    bool has_diameters = false;
    table = table.select(ball_columns(table, dimensions, has_diameters));
    std::size_t with_units = 0;
    for (std::size_t k = 0; k < table.columns.size(); ++k) {
        if (convert_to_si(table, k, {"m", constants_of(unit.reading())})) {
            ++with_units;
        } else {
            for (double& length : table.columns[k]) length *= frame.scale;
        }
    }
    if (!unit && with_units > 0 && with_units < table.columns.size()) {
        throw InputError(
            table.where(table.header_line) +
            R"(: only some headings have a unit. Give each one, or set "unit" for the rest)");
    }
    PackingFile packing{nullptr, table.warnings};
    std::vector<Ball> balls(table.rows());
    for (std::size_t row = 0; row < balls.size(); ++row) {
        auto& [centre, radius] = balls[row];
        for (std::size_t axis = 0; axis + 1 < table.columns.size(); ++axis)
            centre[axis] = table.columns[axis][row];
        radius = table.columns.back()[row] / (has_diameters ? 2 : 1);
        if (!(radius > 0))
            throw InputError(table.where(table.lines[row]) +
                             ": gives a sphere no size. Mend it, or start it with #");
        centre = frame.rotation(centre + frame.shift);
        require_sane(file, centre + Point{radius, 0, 0});
        packing.digest =
            digest_of(std::array{centre[0], centre[1], centre[2], radius}, packing.digest);
    }
    if (balls.empty()) refuse_file(file, "has no spheres. Give each a row");
    packing.shape = make_packing(std::move(balls));
    return packing;
}

/// The keys that say how to read an image.
struct VoxelFormat {
    explicit VoxelFormat(Section& section) {
        const Path file = file_beside(section["file"]);
        std::error_code ignored;
        ending = std::filesystem::is_directory(file, ignored) || ending_of(file) == ".tiff"
                     ? ".tif"
                     : ending_of(file);
        const bool is_raw = ending != ".npy" && ending != ".tif" && ending != ".vti";
        if (ending == ".npz") {
            section["file"].fail("is an archive of arrays. Save the one of them with numpy.save");
        } else if (is_raw && !section["shape"]) {
            section["shape"].fail(
                "is missing. A file that is no .npy, .tif or .vti is read as raw "
                "bytes, and needs [nx, ny, nz]");
        }
        const std::vector<Node> counts = section["shape"].list();
        if (section["shape"] && (counts.empty() || counts.size() > 3))
            section["shape"].fail("must be [nx, ny, nz], or [nx, ny] for one slice");
        for (std::size_t axis = 0; axis < std::min<std::size_t>(counts.size(), 3); ++axis)
            shape[axis] = static_cast<double>(counts[axis].count(1));
        if (!is_raw)
            section["type"].forbid("is only for raw bytes, as this file states its own. Remove it");
        if (ending != ".vti") section["array"].forbid("is only for a .vti file. Remove it");
        type = section["type"].choice({"uint8", "uint16", "int16", "float32"});
        array = section["array"].text();
    }

    std::unique_ptr<VoxelFile> open(const Path& file) const {
        if (ending == ".npy") return open_npy(file);
        if (ending == ".tif") return open_tiff(file);
        if (ending == ".vti") return open_vti(file, array);
        using enum StoredNumber::Kind;
        return open_raw(file, shape,
                        std::array<StoredNumber, 4>{
                            {{whole, 1}, {whole, 2}, {signed_whole, 2}, {real, 4}}}[type]);
    }

    std::string ending;
    Point shape{1, 1, 1};
    int type = 0;
    std::string array;
};

}  // namespace

ShapePointer read_mesh(const Node& node, const Placement& place, Case& setup) {
    Section section(node, "stl");
    const Node name = section["file"].required(R"("part.stl")");
    const FileFrame frame(section, place, setup.grid);
    return shape_from(name, [&](const Path& file) {
        const auto loaded =
            cached(file, fmt::format("{} {} {}", frame.key(), setup.grid.origin, setup.grid.size),
                   [&] { return load_mesh(file, frame, setup); });
        setup.digests.push_back({{"bodies", place.body, "stl"}, loaded->digest});
        if (const Gap& gap = loaded->repairs.widest_closed; gap.width > 0) {
            name.warn(fmt::format(
                "had gaps, which were closed. The widest is {:.3g} m wide, at {}. If that "
                "matters, mend the surface",
                gap.width, point_text(gap.at, 3)));
        }
        if (const std::size_t buried = loaded->mesh.count_buried(); buried > 0) {
            name.warn(
                fmt::format("has {} shell(s) within others that face the same way, and so are no "
                            "cavities. To make one a cavity, flip its normals",
                            buried));
        }
        for (const int part : setup.face_parts()) {
            const Surface& open = setup.surfaces[part];
            if (place.fluid || !open.is_open() || !loaded->repairs.has_end[open.face]) continue;
            name.warn(fmt::format(
                R"(has an open end on {}, and is taken as a solid with the fluid around it. )"
                R"(Give the body "fluid": "inside" or "outside")",
                face_names[open.face]));
            break;
        }
        return ShapePointer(loaded, &loaded->mesh);
    });
}

ShapePointer read_packing(const Node& node, const Placement& place, Case& setup) {
    Section section(node, "spheres");
    const Node name = section["file"].required(R"("spheres.csv")");
    const FileFrame frame(section, place, setup.grid);
    const Node unit = section["unit"];
    return shape_from(name, [&](const Path& file) {
        const auto load = [&] { return load_packing(file, frame, unit, setup.grid.dimensions); };
        const auto loaded = cached(
            file, fmt::format("{} {} {}", frame.key(), bool{unit}, setup.grid.dimensions), load);
        setup.digests.push_back({{"bodies", place.body, "spheres"}, loaded->digest});
        for (const std::string& warning : loaded->warnings) name.warn(warning);
        return ShapePointer(loaded, loaded->shape.get());
    });
}

ShapePointer read_voxels(const Node& node, const Placement& place, Case& setup) {
    const Grid& grid = setup.grid;
    Section section(node, "voxels");
    const Node name = section["file"].required(R"("rock.npy")");
    const VoxelPlace where{section["size"].required(R"("5 um")").positive("m"),
                           read_point_in_space(section["translate"], grid), place.rotation,
                           place.is_vessel};
    const VoxelFormat format(section);
    const Formula solid = section["solid"] ? section["solid"].formula(any_unit, {"value"})
                                           : Formula::of(Op::greater, {Formula::variable(0), 0});
    if (section["solid"] && solid.is_constant() && !std::isnan(solid({})))
        section["solid"].fail(R"(must be a formula of value, as in "value > 128" or "value == 1")");
    return shape_from(name, [&](const Path& file) {
        std::string variant = fmt::format("{} {} {}", format.shape, format.type, format.array);
        for (const Instruction& step : solid.code())
            variant += fmt::format(" {} {} {} {}", static_cast<int>(step.op), step.a, step.b,
                                   step.constant);
        const auto image =
            cached(file, variant, [&] { return VoxelImage(file, *format.open(file), solid); });
        if (section["shape"] && 1.0 * image->shape != format.shape)
            refuse_file(file, fmt::format(R"(has {} voxels. Mend "shape", or remove it)",
                                          cells_text(image->shape, 3)));
        if (!image->has_solid())
            refuse_file(
                file,
                R"(has no voxel for which "solid" holds. Check that against its values: a mask has 0 and 1)");
        setup.digests.push_back({{"bodies", place.body, "voxels"}, image->digest});
        for (const std::string& warning : image->warnings) name.warn(warning);
        if (image->is_grey && !section["solid"])
            name.warn(
                R"(has several values above zero, and all are taken as solid. Set "solid", as in "value > 128")");
        if (grid.dimensions < 3 && image->shape[grid.dimensions] > 1 && !section["translate"] &&
            place.rotation.is_none())
            name.warn(
                R"(has more axes than the domain, which takes its first slice. Choose one by "translate")");
        if (where.is_subdivided_by(grid)) {
            setup.voxel_size = std::fmin(setup.voxel_size, where.size);
        } else {
            node.warn(fmt::format(
                "the cells do not subdivide the voxels, so each takes the voxel at its centre, "
                "which changes the shape. Make grid.dx {:.12g} m or a whole fraction of it, "
                "with the image's corner on a cell's",
                where.size));
        }
        return make_voxels(image, where, grid);
    });
}

}  // namespace lbm
