#include "assembly.h"

#include "hermite_element.h"
#include "hermite_polynomials.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/affine_constraints.h>

#include <vector>

namespace kickbeam::fem {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

constexpr unsigned int first_face = 0;
constexpr unsigned int tip_face = 1;

/// The Hermite space on x/L, and the coordinates that its ends hold.
struct HermiteSpace {
  explicit HermiteSpace(const MeshedBeam &meshed) : element(meshed.degree) {
    std::vector<dealii::Point<1>> vertices;
    vertices.reserve(meshed.nodes.size());
    for (const double node : meshed.nodes)
      vertices.emplace_back(node / meshed.beam.length());
    std::vector<dealii::CellData<1>> cells(vertices.size() - 1);
    for (unsigned int i = 0; i < cells.size(); ++i)
      cells[i].vertices = {i, i + 1};
    triangulation.create_triangulation(vertices, cells, dealii::SubCellData());
    dof_handler.reinit(triangulation);
    dof_handler.distribute_dofs(element);

    for (const unsigned int face : {first_face, tip_face}) {
      const dealii::DoFHandler<1>::active_cell_iterator cell(
          &triangulation, 0, face == first_face ? 0 : static_cast<int>(cells.size()) - 1,
          &dof_handler);
      if (holds_deflection(meshed.ends[face]))
        constraints.add_line(cell->vertex_dof_index(face, 0));
      if (holds_slope(meshed.ends[face]))
        constraints.add_line(cell->vertex_dof_index(face, 1));
    }
    constraints.close();
  }

  /// The table of HermiteBasis, or the same @p with_held coordinates.
  Eigen::MatrixXi element_coordinates(bool with_held) const {
    std::vector<int> coordinate(dof_handler.n_dofs());
    int next = 0;
    for (dealii::types::global_dof_index dof = 0; dof < dof_handler.n_dofs(); ++dof)
      coordinate[dof] = !with_held && constraints.is_constrained(dof) ? HermiteBasis::held : next++;

    Eigen::MatrixXi table(element.n_dofs_per_cell(), triangulation.n_active_cells());
    std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators()) {
      cell->get_dof_indices(dofs);
      for (unsigned int shape = 0; shape < dofs.size(); ++shape)
        table(shape, cell->active_cell_index()) = coordinate[dofs[shape]];
    }
    return table;
  }

  dealii::Triangulation<1> triangulation;
  HermiteElement element;
  dealii::DoFHandler<1> dof_handler;
  dealii::AffineConstraints<double> constraints;
};

/// The integrals of Assembly over one element, in the user's units.
struct ElementIntegrals {
  Eigen::MatrixXd mass{};
  Eigen::MatrixXd viscous{};
  Eigen::MatrixXd bending{};
  Eigen::VectorXd inertia{};
  Eigen::VectorXd load{};
};

ElementIntegrals integrate_element(const dealii::FEValues<1> &values, const hybrid::Beam &beam,
                                   const std::function<double(double)> &distributed_load) {
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(values.dofs_per_cell, values.dofs_per_cell);
  ElementIntegrals integrals{zero, zero, zero, zero.col(0), zero.col(0)};
  const double length = beam.length();
  for (const unsigned int point : values.quadrature_point_indices()) {
    const double x = length * values.quadrature_point(point)[0];
    const double dx = length * values.JxW(point);
    const double mass = beam.mass_per_length(x);
    const double stiffness = beam.bending_stiffness(x);
    const double load = distributed_load ? distributed_load(x) : 0.0;
    const auto value = [&](unsigned int i) { return values.shape_value(i, point); };
    const auto curvature = [&](unsigned int i) {
      return values.shape_hessian(i, point)[0][0] / (length * length);
    };
    for (const unsigned int i : values.dof_indices()) {
      integrals.inertia[i] += mass * value(i) * dx;
      integrals.load[i] += load * value(i) * dx;
      for (const unsigned int j : values.dof_indices()) {
        integrals.mass(i, j) += mass * value(i) * value(j) * dx;
        integrals.viscous(i, j) += value(i) * value(j) * dx;
        integrals.bending(i, j) += stiffness * curvature(i) * curvature(j) * dx;
      }
    }
  }
  return integrals;
}

/// An element's rows of T: w₁ − w₀ − h w₀', w₁' − w₀', and the bubbles.
Eigen::MatrixXd element_deformation(Eigen::Index shapes, double length) {
  Eigen::MatrixXd rows =
      Eigen::MatrixXd::Identity(shapes, shapes).bottomRows(shapes - dofs_per_node);
  rows(0, 0) = rows(1, 1) = -1.0;
  rows(0, 1) = -length;
  return rows;
}

void scatter(const Eigen::MatrixXd &block, const Eigen::VectorXi &rows,
             const Eigen::VectorXi &columns, Triplets &entries) {
  for (Eigen::Index i = 0; i < rows.size(); ++i)
    for (Eigen::Index j = 0; j < columns.size(); ++j)
      if (rows[i] != HermiteBasis::held && columns[j] != HermiteBasis::held && block(i, j) != 0.0)
        entries.emplace_back(rows[i], columns[j], block(i, j));
}

void scatter(const Eigen::VectorXd &part, const Eigen::VectorXi &rows, Eigen::VectorXd &vector) {
  for (Eigen::Index i = 0; i < rows.size(); ++i)
    if (rows[i] != HermiteBasis::held)
      vector[rows[i]] += part[i];
}

SparseMatrix summed(const Triplets &entries, Eigen::Index rows, Eigen::Index columns) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

void assemble_selection(const HermiteSpace &space, Assembly &assembly) {
  Triplets entries;
  for (dealii::types::global_dof_index dof = 0; dof < space.dof_handler.n_dofs(); ++dof)
    if (space.constraints.is_constrained(dof))
      assembly.held.push_back(dof);
    else
      entries.emplace_back(static_cast<int>(entries.size()), static_cast<int>(dof), 1.0);
  assembly.selection = summed(entries, std::ssize(entries), space.dof_handler.n_dofs());
}

void assemble_tip(const HermiteSpace &space, const Eigen::VectorXi &coordinates, double length,
                  Assembly &assembly) {
  dealii::FEFaceValues<1> values(space.element, dealii::QGauss<0>(1),
                                 dealii::update_values | dealii::update_gradients);
  values.reinit(space.triangulation.last_active(), tip_face);
  Eigen::VectorXd value(coordinates.size());
  Eigen::VectorXd slope(coordinates.size());
  for (const unsigned int i : values.dof_indices()) {
    value[i] = values.shape_value(i, 0);
    slope[i] = values.shape_grad(i, 0)[0] / length;
  }
  scatter(value, coordinates, assembly.tip);
  scatter(slope, coordinates, assembly.tip_slope);
}

} // namespace

SparseMatrix Assembly::total_mass(double tip_mass) const {
  Eigen::Index coordinate = 0;
  tip.maxCoeff(&coordinate);
  SparseMatrix matrix = mass;
  matrix.coeffRef(coordinate, coordinate) += tip_mass;
  return matrix;
}

Assembly assemble(const MeshedBeam &meshed, const std::function<double(double)> &distributed_load) {
  const HermiteSpace space(meshed);
  const Eigen::MatrixXi table = space.element_coordinates(false);
  const Eigen::MatrixXi whole_table = space.element_coordinates(true);
  Assembly assembly;
  assembly.basis = assembly.nodal_basis = std::make_shared<HermiteBasis>(meshed.nodes, table);
  assembly.row = [basis = assembly.nodal_basis](double x) { return basis->row(x); };
  const Eigen::Index size = assembly.basis->size();
  if (size == 0)
    throw InputError("the ends hold every degree of freedom of this mesh. Use more elements");
  assembly.tip = assembly.tip_slope = assembly.inertia = assembly.load =
      Eigen::VectorXd::Zero(size);

  // Exact while ρA and EI are polynomials of degree 5 or less.
  dealii::FEValues<1> values(space.element, dealii::QGauss<1>(meshed.degree + 3),
                             dealii::update_values | dealii::update_hessians |
                                 dealii::update_quadrature_points | dealii::update_JxW_values);
  const int per_element = meshed.degree - 1;
  Triplets mass, overlaps, deformation, stiffness_root;
  for (const auto &cell : space.dof_handler.active_cell_iterators()) {
    values.reinit(cell);
    const ElementIntegrals integrals = integrate_element(values, meshed.beam, distributed_load);
    const int element = static_cast<int>(cell->active_cell_index());
    const Eigen::VectorXi all = table.col(element);
    const Eigen::VectorXi strains = Eigen::VectorXi::LinSpaced(per_element, element * per_element,
                                                               (element + 1) * per_element - 1);
    const Eigen::MatrixXd root =
        dense::cholesky_factor(integrals.bending.bottomRightCorner(per_element, per_element),
                               "element's bending")
            .transpose();
    scatter(integrals.mass, all, all, mass);
    scatter(integrals.viscous, all, all, overlaps);
    scatter(element_deformation(all.size(), cell->measure()), strains, whole_table.col(element),
            deformation);
    scatter(root, strains, strains, stiffness_root);
    scatter(integrals.inertia, all, assembly.inertia);
    scatter(integrals.load, all, assembly.load);
  }
  const auto whole = static_cast<Eigen::Index>(space.dof_handler.n_dofs());
  const Eigen::Index strains = whole - dofs_per_node;
  for (int i = 0; i < static_cast<int>(dofs_per_node); ++i)
    deformation.emplace_back(strains + i, whole_table(i, 0), 1.0);
  assembly.mass = summed(mass, size, size);
  assembly.overlaps = summed(overlaps, size, size);
  assembly.stiffness_root = summed(stiffness_root, strains, strains);
  assembly.whole_deformation = summed(deformation, whole, whole);
  assemble_selection(space, assembly);
  assembly.deformation = SparseMatrix(assembly.whole_deformation.topRows(strains)) *
                         SparseMatrix(assembly.selection.transpose());
  assemble_tip(space, table.rightCols<1>(), meshed.beam.length(), assembly);
  return assembly;
}

} // namespace kickbeam::fem
