#include <kickbeam/io/geometry.h>

#include <vtkGenericCell.h>
#include <vtkIdList.h>
#include <vtkNew.h>

#include <algorithm>
#include <map>

namespace kickbeam::io {
namespace {

/// VTK lists them first, and a polygon has as many as edges.
std::vector<int> corners_of(vtkCell &cell) {
  std::vector<int> corners(std::max(2, cell.GetNumberOfEdges()));
  std::copy_n(cell.GetPointIds()->begin(), corners.size(), corners.begin());
  return corners;
}

} // namespace

std::vector<std::vector<int>> surface_of(const Geometry &geometry) {
  std::vector<std::vector<int>> surface;
  std::map<std::vector<int>, std::vector<int>> unshared_faces;
  const vtkNew<vtkGenericCell> cell;
  auto nodes = geometry.connectivity.begin();
  for (std::size_t index = 0; index < geometry.cell_types.size(); ++index) {
    const int size = geometry.cell_sizes[index];
    cell->SetCellType(geometry.cell_types[index]);
    cell->GetPointIds()->SetNumberOfIds(size);
    std::copy_n(nodes, size, cell->GetPointIds()->begin());
    nodes += size;
    if (cell->GetCellDimension() < 3)
      surface.push_back(corners_of(*cell));
    for (int number = 0; number < cell->GetNumberOfFaces(); ++number) {
      const std::vector<int> face = corners_of(*cell->GetFace(number));
      std::vector<int> key = face;
      std::ranges::sort(key);
      if (unshared_faces.erase(key) == 0)
        unshared_faces.emplace(key, face);
    }
  }
  for (auto &[key, face] : unshared_faces)
    surface.push_back(std::move(face));
  return surface;
}

} // namespace kickbeam::io
