#include "draw/vtk/vtk_file.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/text.h>

#include <vtkCellArray.h>
#include <vtkDoubleArray.h>
#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkPolyData.h>
#include <vtkSmartPointer.h>
#include <vtkStringArray.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLImageDataWriter.h>
#include <vtkXMLPolyDataWriter.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include <algorithm>
#include <cmath>
#include <ostream>

namespace kickbeam::io {
namespace {

/// With three @p components the values become the second of each tuple.
vtkSmartPointer<vtkDoubleArray> vtk_array(const NamedValues &field, int components = 1) {
  auto array = vtkSmartPointer<vtkDoubleArray>::New();
  // VTK's writer puts names into its XML as they are.
  array->SetName(escape_xml(field.name).c_str());
  array->SetNumberOfComponents(components);
  array->SetNumberOfTuples(std::ssize(field.values));
  array->Fill(0.0);
  for (vtkIdType i = 0; i < std::ssize(field.values); ++i)
    array->SetComponent(i, components / 2, field.values[i]);
  return array;
}

/// Inline base64 keeps every digit, and leaves the file well-formed XML.
void write_data_set(std::ostream &stream, vtkXMLWriter &writer, vtkDataSet &data) {
  writer.SetInputData(&data);
  writer.SetDataModeToBinary();
  writer.SetCompressionLevel(1);
  // The digits of a curve hardly compress.
  if (data.IsA("vtkPolyData") != 0)
    writer.SetCompressorTypeToNone();
  writer.WriteToOutputStringOn();
  if (writer.Write() == 0)
    throw ComputationError("the VTK library could not write a data set");
  stream << writer.GetOutputString();
}

/// The field with both axes ascending, since ParaView mishandles a negative spacing.
NamedValues ascending_field(const Grid &grid, const NamedValues &field) {
  const auto index = [&](std::size_t axis, std::size_t i) {
    return grid.from[axis] <= grid.to[axis] ? i : grid.counts[axis] - 1 - i;
  };
  NamedValues result{field.name};
  for (std::size_t row = 0; row < grid.counts[1]; ++row)
    for (std::size_t column = 0; column < grid.counts[0]; ++column)
      result.values.push_back(field.values.at(index(1, row) * grid.counts[0] + index(0, column)));
  return result;
}

void add_text_note(vtkDataSet &data, const std::string &name,
                   const std::vector<std::string> &texts) {
  vtkNew<vtkStringArray> array;
  array->SetName(name.c_str());
  for (const std::string &text : texts)
    array->InsertNextValue(text);
  data.GetFieldData()->AddArray(array);
}

} // namespace

void write_curve_vtp(std::ostream &stream, const Curve &curve) {
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  vtkNew<vtkCellArray> lines;
  const std::size_t per_line = curve.is_in_strokes ? 2 : curve.x.size();
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    if (i % per_line == 0)
      lines->InsertNextCell(static_cast<int>(per_line));
    lines->InsertCellPoint(
        points->InsertNextPoint(curve.x[i], curve.y[i], curve.z.empty() ? 0.0 : curve.z[i]));
  }
  vtkNew<vtkPolyData> data;
  data->SetPoints(points);
  if (per_line == 1)
    data->SetVerts(lines);
  else
    data->SetLines(lines);

  vtkPointData &fields = *data->GetPointData();
  for (const NamedValues &field : curve.scalars)
    fields.AddArray(vtk_array(field));
  for (const NamedValues &field : curve.deflections)
    fields.AddArray(vtk_array(field, 3));
  if (!curve.scalars.empty())
    fields.SetActiveAttribute(0, vtkDataSetAttributes::SCALARS);
  if (!curve.deflections.empty())
    fields.SetActiveAttribute(static_cast<int>(curve.scalars.size()),
                              vtkDataSetAttributes::VECTORS);
  for (const NamedValues &note : curve.notes)
    data->GetFieldData()->AddArray(vtk_array(note));
  for (const auto &[name, text] : curve.text_notes)
    add_text_note(*data, name, {text});
  write_data_set(stream, *vtkNew<vtkXMLPolyDataWriter>(), *data);
}

void write_mesh_vtu(std::ostream &stream, const Geometry &geometry,
                    const std::vector<MeshField> &fields, const std::vector<NamedValues> &notes) {
  vtkNew<vtkPoints> points;
  for (const std::array<double, 3> &place : geometry.places)
    points->InsertNextPoint(place.data());
  vtkNew<vtkUnstructuredGrid> data;
  data->SetPoints(points);
  data->AllocateExact(std::ssize(geometry.cell_types), std::ssize(geometry.connectivity));
  auto first = geometry.connectivity.begin();
  for (std::size_t cell = 0; cell < geometry.cell_types.size(); ++cell) {
    const std::vector<vtkIdType> nodes(first, first + geometry.cell_sizes[cell]);
    data->InsertNextCell(geometry.cell_types[cell], std::ssize(nodes), nodes.data());
    first += std::ssize(nodes);
  }
  data->GetCells()->ConvertTo32BitStorage();

  for (const MeshField &field : fields) {
    vtkNew<vtkFloatArray> array;
    array->SetName(escape_xml(field.name).c_str());
    array->SetNumberOfComponents(field.components);
    std::ranges::copy(field.values, array->WritePointer(0, std::ssize(field.values)));
    data->GetPointData()->AddArray(array);
  }
  if (!fields.empty())
    data->GetPointData()->SetActiveAttribute(0, fields[0].components == 1
                                                    ? vtkDataSetAttributes::SCALARS
                                                    : vtkDataSetAttributes::VECTORS);
  for (const NamedValues &note : notes)
    data->GetFieldData()->AddArray(vtk_array(note));
  write_data_set(stream, *vtkNew<vtkXMLUnstructuredGridWriter>(), *data);
}

void write_grid_vti(std::ostream &stream, const Grid &grid) {
  const auto spacing = [&](std::size_t axis) {
    const double span = std::abs(grid.to[axis] - grid.from[axis]);
    return grid.counts[axis] > 1 && span > 0.0 ? span / (grid.counts[axis] - 1.0) : 1.0;
  };
  const auto origin = [&](std::size_t axis) {
    return grid.counts[axis] > 1 ? std::min(grid.from[axis], grid.to[axis]) : grid.from[axis];
  };
  vtkNew<vtkImageData> image;
  image->SetDimensions(static_cast<int>(grid.counts[0]), static_cast<int>(grid.counts[1]), 1);
  image->SetOrigin(origin(0), origin(1), 0.0);
  image->SetSpacing(spacing(0), spacing(1), 1.0);
  for (const NamedValues &field : grid.fields)
    image->GetPointData()->AddArray(vtk_array(ascending_field(grid, field)));
  if (!grid.fields.empty())
    image->GetPointData()->SetActiveAttribute(0, vtkDataSetAttributes::SCALARS);
  add_text_note(*image, "axis_names", {grid.axis_names[0], grid.axis_names[1]});
  write_data_set(stream, *vtkNew<vtkXMLImageDataWriter>(), *image);
}

} // namespace kickbeam::io
