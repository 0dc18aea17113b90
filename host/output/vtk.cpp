#include "host/output/vtk.hpp"

#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkErrorCode.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkSmartPointer.h>
#include <vtkXMLImageDataWriter.h>

#include "host/base/file.hpp"
#include "host/solver/gradient.hpp"
#include "host/solver/variables.hpp"

namespace lbm {
namespace {

using Arrays = std::vector<const FieldArrays::Array*>;

/// Those of an array's components. None for the mark of solid cells.
std::vector<int> variables_in(const std::string& name, int dimensions) {
    if (name == "solid") return {};
    if (name == "velocity") return {first_field, first_field + 1, first_field + 2};
    static const std::map<std::string, int> others{{"pressure", first_field + int{pressure}},
                                                   {"temperature", first_field + int{temperature}},
                                                   {"phase", first_field + int{phase}},
                                                   {"density", density_variable},
                                                   {"vorticity", vorticity_variable},
                                                   {"shear_rate", shear_variable},
                                                   {"q_criterion", q_variable}};
    return std::vector(name == "vorticity" && dimensions == 3 ? 3 : 1, others.at(name));
}

std::array<int, 6> extent_of(const Box& box, const Grid& grid) {
    std::array<int, 6> extent{};
    for (int face = 0; face < 2 * grid.dimensions; ++face)
        extent[face] = static_cast<int>((face % 2 == 0 ? box.begin : box.end)[face / 2]);
    return extent;
}

Point corner_of(const Grid& grid) {
    return grid.wet ? grid.origin - Point{grid.dx / 2, 0, 0} : grid.origin;
}

std::string piece_name(const std::string& stem, int rank) {
    return ranks::count() == 1 ? stem + ".vti" : fmt::format("{}-piece-{}.vti", stem, rank);
}

/// Solid cells hold no velocity, the origin of pressure, and that of temperature unless they
/// conduct. A prescribed velocity may have no value there, so it takes one from the fluid.
CellFormula shown(const Plan& plan, int variable, int component, View view) {
    const Case& setup = plan.setup;
    Formula formula = of_deviations(plan, variable);
    if (variable == vorticity_variable && setup.grid.dimensions == 3)
        formula = vorticity_along(setup.grid, component);
    if (view == View::rms)
        formula = setup.options.has(variable - first_field) ? Formula::variable(variable) : 0;
    if (setup.has_bodies()) {
        const Formula in_solid = formula.substituted([&](int k) -> Formula {
            if (k < time_variable && !setup.options.has_flow()) return plan.samples.volume.at(0)[k];
            return k < first_field ? Formula::variable(k) : 0;
        });
        const Formula has_value = masked(1, Media::with(variable - first_field));
        formula = Formula::of(Op::select, {has_value, formula, in_solid});
    }
    return formula.for_cells(setup.grid.dimensions);
}

vtkSmartPointer<vtkImageData> image_of(const FieldArrays& arrays, const Arrays& written) {
    const Solver& solver = arrays.solver;
    const Plan& plan = solver.plan;
    const Grid& grid = plan.setup.grid;
    auto image = vtkSmartPointer<vtkImageData>::New();
    image->SetExtent(extent_of(solver.block, grid).data());
    image->SetOrigin(corner_of(grid).data());
    image->SetSpacing(grid.dx, grid.dx, grid.dx);
    const vtkNew<vtkDoubleArray> time;
    time->SetName("TimeValue");
    time->InsertNextValue(solver.time());
    image->GetFieldData()->AddArray(time);

    const bool single = plan.setup.options.precision != Precision::double_;
    if (plan.setup.needs_gradient()) prepare_gradient(solver);
    for (const FieldArrays::Array* own : written) {
        const auto components = static_cast<int>(own->components.size());
        const int type = components == 0 ? VTK_UNSIGNED_CHAR : single ? VTK_FLOAT : VTK_DOUBLE;
        const auto array = vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(type));
        array->SetName(own->name.c_str());
        array->SetNumberOfComponents(std::max(components, 1));
        array->SetNumberOfTuples(solver.block.count());
        image->GetCellData()->AddArray(array);
        if (components > 0) {
            arrays.queue(*own, array->GetVoidPointer(0));
            continue;
        }
        std::ranges::transform(solver.media_in(solver.block),
                               static_cast<unsigned char*>(array->GetVoidPointer(0)),
                               [](Medium medium) { return medium != fluid_medium; });
    }
    solver.wait();
    return image;
}

void write_image(vtkImageData* image, const Path& path) {
    const vtkNew<vtkXMLImageDataWriter> writer;
    writer->SetFileName(path.c_str());
    writer->SetInputData(image);
    // Raw, because zlib with base64 is some 60 times slower and no smaller.
    writer->SetCompressorTypeToNone();
    writer->EncodeAppendedDataOff();
    writer->SetHeaderTypeToUInt64();
    errno = 0;
    const bool written = writer->Write() == 1 && writer->GetErrorCode() == vtkErrorCode::NoError;
    if (!written) throw_write_failure(path, errno != 0 ? errno : EIO);
}

std::string index_of_pieces(const Plan& plan, const std::string& stem, double time,
                            const Arrays& arrays) {
    const Grid& grid = plan.setup.grid;
    const auto extent = [&](const Box& box) {
        const auto e = extent_of(box, grid);
        return fmt::format("{} {} {} {} {} {}", e[0], e[1], e[2], e[3], e[4], e[5]);
    };
    const Point corner = corner_of(grid);
    std::string text =
        fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="PImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<PImageData WholeExtent="{0}" GhostLevel="0" Origin="{1} {2} {3}" Spacing="{4} {4} {4}">
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{5}</DataArray>
</FieldData>
<PCellData>
)",
                    extent(grid.box()), corner[0], corner[1], corner[2], grid.dx, time);
    for (const FieldArrays::Array* array : arrays) {
        const std::string type =
            array->components.empty()
                ? "UInt8"
                : fmt::format("Float{}", 8 * plan.setup.options.bytes_per_value());
        text += fmt::format("<PDataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\"/>\n",
                            type, array->name, std::max<std::size_t>(array->components.size(), 1));
    }
    text += "</PCellData>\n";
    for (int rank = 0; rank < ranks::count(); ++rank) {
        text += fmt::format("<Piece Extent=\"{}\" Source=\"{}\"/>\n",
                            extent(plan.partition.block(rank)),
                            Path(piece_name(stem, rank)).filename().string());
    }
    return text + "</PImageData>\n</VTKFile>\n";
}

}  // namespace

FieldArrays::FieldArrays(const Solver& solver) : solver(solver) {
    const Case& setup = solver.plan.setup;
    for (const View view : {View::now, View::mean, View::rms}) {
        for (const std::string& name : setup.output.fields) {
            const std::vector<int> variables = variables_in(name, setup.grid.dimensions);
            const bool has_means =
                setup.output.has_means() && !variables.empty() && variables[0] < density_variable;
            if (view != View::now && !has_means) continue;
            Array& array = all.emplace_back(
                Array{name + std::array{"", "_mean", "_rms"}[static_cast<int>(view)], view, {}});
            for (int k = 0; k < std::ssize(variables); ++k)
                array.components.push_back(
                    solver.backend().load(shown(solver.plan, variables[k], k, view)));
        }
    }
}

void FieldArrays::queue(const Array& array, void* values) const {
    std::vector<const Loaded*> components;
    components.reserve(array.components.size());
    for (const auto& formula : array.components) components.push_back(formula.get());
    solver.backend().evaluate(solver.moment(array.view), components, values);
}

FieldFile::FieldFile(const FieldArrays& arrays, const Folder& folder, std::string stem,
                     bool with_means)
    : plan_(arrays.solver.plan),
      folder_(folder),
      stem_(std::move(stem)),
      time_(arrays.solver.time()) {
    vtkObject::GlobalWarningDisplayOff();
    for (int rank = 1; rank < ranks::count() && ranks::first(); ++rank)
        folder_.stage(piece_name(stem_, rank));
    const Path path = folder_.stage(piece_name(stem_, ranks::rank()));
    ranks::barrier();
    for (const FieldArrays::Array& array : arrays.all) {
        if (array.view == View::now || (with_means && arrays.solver.averaging.samples > 0))
            arrays_.push_back(&array);
    }
    const auto image = image_of(arrays, arrays_);
    writing_ = std::async(std::launch::async, [image, path] {
        write_image(image, path);
        image->ReleaseData();
    });
}

void FieldFile::finish() {
    writing_.get();
    folder_.publish(piece_name(stem_, ranks::rank()));
    ranks::barrier();
    if (ranks::count() > 1)
        folder_.write(name_of(stem_), index_of_pieces(plan_, stem_, time_, arrays_));
}

std::string FieldFile::name_of(const std::string& stem) {
    return stem + (ranks::count() == 1 ? ".vti" : ".pvti");
}

double FieldFile::bytes_for(const Plan& plan) {
    double per_cell = 0;
    for (const std::string& name : plan.setup.output.fields) {
        const auto components =
            static_cast<int>(variables_in(name, plan.setup.grid.dimensions).size());
        per_cell += std::max(1, components * plan.setup.options.bytes_per_value());
    }
    return per_cell * static_cast<double>(plan.setup.grid.count());
}

}  // namespace lbm
