#include "host/output/wall_files.hpp"

#include <vtkCellArray.h>
#include <vtkDoubleArray.h>
#include <vtkFieldData.h>
#include <vtkIntArray.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkPolyData.h>
#include <vtkStringArray.h>
#include <vtkXMLPolyDataWriter.h>

namespace lbm {
namespace {

struct WallScalar {
    const char* name;
    double WallValues::*value;
};

std::vector<WallScalar> wall_scalars(const Case& setup) {
    std::vector<WallScalar> scalars;
    if (setup.options.has_flow()) scalars.push_back({"pressure", &WallValues::pressure});
    if (!setup.options.has_heat()) return scalars;
    scalars.push_back({"temperature", &WallValues::temperature});
    scalars.push_back({"heat_flux", &WallValues::heat_flux});
    return scalars;
}

std::string polydata_text(const Case& setup, const WallMesh& mesh) {
    const vtkNew<vtkPolyData> data;
    const auto add_array = [&](const char* name, int components, auto values_of) {
        const vtkNew<vtkDoubleArray> array;
        array->SetName(name);
        array->SetNumberOfComponents(components);
        for (const WallVertex& vertex : mesh.vertices)
            array->InsertNextTuple(values_of(vertex.values));
        data->GetPointData()->AddArray(array);
    };
    if (setup.options.has_flow())
        add_array("wall_shear", 3, [](const WallValues& values) { return values.shear.data(); });
    for (const WallScalar& scalar : wall_scalars(setup))
        add_array(scalar.name, 1, [&](const WallValues& own) { return &(own.*scalar.value); });
    const vtkNew<vtkPoints> points;
    const vtkNew<vtkIntArray> surfaces;
    points->SetDataTypeToDouble();
    surfaces->SetName("surface");
    for (const WallVertex& vertex : mesh.vertices) {
        points->InsertNextPoint(vertex.place.data());
        surfaces->InsertNextValue(vertex.surface);
    }
    data->SetPoints(points);
    data->GetPointData()->AddArray(surfaces);
    const vtkNew<vtkStringArray> names;
    names->SetName("surface_names");
    for (const Surface& surface : setup.surfaces) names->InsertNextValue(surface.name);
    data->GetFieldData()->AddArray(names);

    const vtkNew<vtkCellArray> cells;
    const int count = 2 * (setup.grid.dimensions - 1);
    for (std::size_t k = 0; k < mesh.ends.size(); ++k) {
        if (k % count == 0) cells->InsertNextCell(count);
        cells->InsertCellPoint(mesh.ends[k]);
    }
    count == 2 ? data->SetLines(cells) : data->SetPolys(cells);

    const vtkNew<vtkXMLPolyDataWriter> writer;
    writer->SetInputData(data);
    writer->SetCompressorTypeToNone();
    writer->EncodeAppendedDataOff();
    writer->WriteToOutputStringOn();
    writer->Write();
    return writer->GetOutputString();
}

std::string curves_text(const Case& setup, const std::vector<WallCurve>& curves) {
    const std::vector<WallScalar> scalars = wall_scalars(setup);
    const int dimensions = setup.grid.dimensions;
    Strings cells{"name", "surface", "distance"};
    cells.insert(cells.end(), axis_names.begin(), axis_names.begin() + dimensions);
    if (setup.options.has_flow()) cells.emplace_back("wall_shear");
    for (const WallScalar& scalar : scalars) cells.emplace_back(scalar.name);
    std::string text = joined(cells, ",") + "\n";
    for (const WallCurve& curve : curves) {
        std::vector<WallStation> stations;
        for (const auto& piece : curve.pieces)
            stations.insert(stations.end(), piece.begin(), piece.end());
        for (const WallStation& station : stations) {
            cells = {csv_cell(setup.surfaces[curve.surface].name), std::to_string(curve.surface),
                     csv_cell(station.distance)};
            for (int axis = 0; axis < dimensions; ++axis)
                cells.push_back(csv_cell(station.place[axis]));
            if (setup.options.has_flow()) cells.push_back(csv_cell(station.shear));
            for (const WallScalar& scalar : scalars)
                cells.push_back(csv_cell(station.values.*scalar.value));
            text += joined(cells, ",") + "\n";
        }
    }
    return text;
}

}  // namespace

void write_walls(const Case& setup, const WallMesh& mesh, const std::vector<WallCurve>& curves,
                 const Folder& folder) {
    if (!setup.output.fields.empty()) folder.write(wall_files[0], polydata_text(setup, mesh));
    folder.write(wall_files[1], curves_text(setup, curves));
}

}  // namespace lbm
