#include "stress/nodal_stress.h"

#include "stress/solid_element.h"

#include <kickbeam/general/cancellation.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>
#include <vtkCellType.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <unordered_map>

namespace kickbeam::io {
namespace {

bool is_solid_cell(int type) {
  return type == VTK_TETRA || type == VTK_QUADRATIC_TETRA || type == VTK_PYRAMID ||
         type == VTK_WEDGE || type == VTK_QUADRATIC_WEDGE || type == VTK_HEXAHEDRON ||
         type == VTK_QUADRATIC_HEXAHEDRON;
}

std::string element_type_as_written(std::string type) {
  for (char &letter : type)
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return quote(type);
}

/// For each node that has a part in a stress, the columns for its x, y and z.
using StressBlocks = std::map<int, Eigen::Matrix<double, 6, 3>>;

void append_stress_rows(SparseMatrix &matrix, Eigen::Index first, const StressBlocks &blocks) {
  for (Eigen::Index component = 0; component < 6; ++component) {
    matrix.startVec(first + component);
    for (const auto &[node, block] : blocks)
      for (Eigen::Index axis = 0; axis < 3; ++axis)
        if (block(component, axis) != 0.0)
          matrix.insertBack(first + component, 3 * Eigen::Index{node} + axis) =
              block(component, axis);
  }
}

} // namespace

NodalStress::NodalStress(const Geometry &geometry)
    : geometry_(geometry), is_sound_(geometry.cell_types.size()), corners_(geometry.nodes.size()) {
  for (const ElementKind &kind : geometry.element_kinds)
    rules_.push_back(integration_rule(kind.type));
  std::size_t start = 0;
  for (int cell = 0; cell < std::ssize(geometry.cell_types); ++cell) {
    starts_.push_back(start);
    if (is_solid_cell(geometry.cell_types[cell]))
      for (int index = 0; index < geometry.cell_sizes[cell]; ++index)
        corners_[geometry.connectivity[start + index]].push_back({cell, index});
    start += geometry.cell_sizes[cell];
  }
}

std::span<const int> NodalStress::nodes_of(int cell) const {
  return std::span(geometry_.connectivity).subspan(starts_[cell], geometry_.cell_sizes[cell]);
}

Eigen::Matrix3Xd NodalStress::places_of(int cell) const {
  Eigen::Matrix3Xd places(3, geometry_.cell_sizes[cell]);
  for (Eigen::Index index = 0; const int node : nodes_of(cell))
    places.col(index++) = Eigen::Vector3d(geometry_.places[node].data());
  return places;
}

bool NodalStress::is_tied(int node) const {
  if (geometry_.may_be_tied.empty())
    return false;
  for (int row = 3 * node; row < 3 * node + 3; ++row)
    if (geometry_.may_be_tied[row] && geometry_.displacements.row(row).nonZeros() == 0)
      return true;
  return false;
}

std::string NodalStress::fault_of(int cell) const {
  const ElementKind &kind = geometry_.element_kinds[geometry_.elements[cell].kind];
  const IntegrationRule *const rule = rules_[geometry_.elements[cell].kind];
  if (rule == nullptr)
    return fmt::format("is of the type {}. Stress is computed in C3D4, C3D6, C3D8, C3D8I, C3D8R, "
                       "C3D10, C3D15, C3D20 and C3D20R",
                       element_type_as_written(kind.type));
  if (!kind.fault.empty())
    return kind.fault;
  if (!is_untangled(*rule, places_of(cell)))
    return "is flat, or so distorted that a part of it is turned inside out";
  for (const int node : nodes_of(cell))
    if (is_tied(node))
      return fmt::format(
          "has the node {}, whose motion is not known. The matrices lack a direction "
          "of it that no *BOUNDARY holds, so it seems to be tied to other nodes",
          geometry_.nodes[node]);
  return {};
}

std::string NodalStress::fault_at(int node) {
  if (!has_solid(node))
    return "it is in no solid element, and the stress of shells, beams and plane elements is not "
           "computed";
  if (geometry_.elements.empty() || geometry_.displacements.rows() == 0)
    return "the mesh was not read from a deck together with its matrices";
  for (const Corner &corner : corners_[node])
    if (!is_sound_[corner.cell]) {
      if (const std::string fault = fault_of(corner.cell); !fault.empty())
        return fmt::format("element {} {}", geometry_.elements[corner.cell].number, fault);
      is_sound_[corner.cell] = true;
    }
  return {};
}

SparseMatrix NodalStress::rows(std::span<const int> nodes) const {
  // An element is kept from the first of its nodes to the last.
  std::unordered_map<int, int> uses;
  for (const int node : nodes)
    for (const Corner &corner : corners_[node])
      ++uses[corner.cell];
  std::unordered_map<int, SolidElement> elements;
  SparseMatrix matrix(6 * std::ssize(nodes), geometry_.displacements.rows());
  for (Eigen::Index i = 0; i < std::ssize(nodes); ++i) {
    check_cancellation();
    const std::vector<Corner> &corners = corners_[nodes[i]];
    StressBlocks blocks;
    for (const auto &[cell, index] : corners) {
      if (const std::size_t kind = geometry_.elements[cell].kind; !elements.contains(cell))
        elements.try_emplace(cell, *rules_[kind], places_of(cell), geometry_.element_kinds[kind]);
      const Eigen::MatrixXd share =
          elements.at(cell).stress_at(index) / static_cast<double>(corners.size());
      for (Eigen::Index column = 0; const int node : nodes_of(cell)) {
        blocks.try_emplace(node, StressBlocks::mapped_type::Zero()).first->second +=
            share.middleCols<3>(column);
        column += 3;
      }
      if (--uses[cell] == 0)
        elements.erase(cell);
    }
    append_stress_rows(matrix, 6 * i, blocks);
  }
  matrix.finalize();
  return matrix * geometry_.displacements;
}

} // namespace kickbeam::io
