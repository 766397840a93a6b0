#include "assembly.h"

#include "hermite_element.h"
#include "hermite_polynomials.h"

#include <kickbeam/general/dense.h>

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

constexpr unsigned int clamp_face = 0;
constexpr unsigned int tip_face = 1;

/// The Hermite space on x/L, and the coordinates that the clamp leaves free.
struct ClampedSpace {
  explicit ClampedSpace(const MeshedBeam &meshed) : element(meshed.degree) {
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

    for (unsigned int i = 0; i < dofs_per_node; ++i)
      constraints.add_line(dof_handler.begin_active()->vertex_dof_index(clamp_face, i));
    constraints.close();
  }

  /// The table of HermiteBasis.
  Eigen::MatrixXi element_coordinates() const {
    std::vector<int> coordinate(dof_handler.n_dofs());
    int next = 0;
    for (dealii::types::global_dof_index dof = 0; dof < dof_handler.n_dofs(); ++dof)
      coordinate[dof] = constraints.is_constrained(dof) ? HermiteBasis::clamped : next++;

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
  Eigen::VectorXd load{};
};

ElementIntegrals integrate_element(const dealii::FEValues<1> &values, const hybrid::Beam &beam,
                                   const std::function<double(double)> &distributed_load) {
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(values.dofs_per_cell, values.dofs_per_cell);
  ElementIntegrals integrals{zero, zero, zero, zero.col(0)};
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
      if (rows[i] != HermiteBasis::clamped && columns[j] != HermiteBasis::clamped &&
          block(i, j) != 0.0)
        entries.emplace_back(rows[i], columns[j], block(i, j));
}

void scatter(const Eigen::VectorXd &part, const Eigen::VectorXi &rows, Eigen::VectorXd &vector) {
  for (Eigen::Index i = 0; i < rows.size(); ++i)
    if (rows[i] != HermiteBasis::clamped)
      vector[rows[i]] += part[i];
}

SparseMatrix summed(const Triplets &entries, Eigen::Index size) {
  SparseMatrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

void assemble_tip(const ClampedSpace &space, const Eigen::VectorXi &coordinates, double length,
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
  const ClampedSpace space(meshed);
  const Eigen::MatrixXi table = space.element_coordinates();
  Assembly assembly{.basis = std::make_shared<HermiteBasis>(meshed.nodes, table)};
  const Eigen::Index size = assembly.basis->size();
  assembly.tip = assembly.tip_slope = assembly.load = Eigen::VectorXd::Zero(size);

  // Exact while ρA and EI are polynomials of degree 5 or less.
  dealii::FEValues<1> values(space.element, dealii::QGauss<1>(meshed.degree + 3),
                             dealii::update_values | dealii::update_hessians |
                                 dealii::update_quadrature_points | dealii::update_JxW_values);
  Triplets mass, viscous, bending, deformation, stiffness_root;
  for (const auto &cell : space.dof_handler.active_cell_iterators()) {
    values.reinit(cell);
    const ElementIntegrals integrals = integrate_element(values, meshed.beam, distributed_load);
    const Eigen::VectorXi all = table.col(cell->active_cell_index());
    const Eigen::VectorXi own = all.tail(all.size() - dofs_per_node);
    const Eigen::MatrixXd root =
        dense::cholesky_factor(integrals.bending.bottomRightCorner(own.size(), own.size()),
                               "element's bending")
            .transpose();
    scatter(integrals.mass, all, all, mass);
    scatter(integrals.viscous, all, all, viscous);
    scatter(integrals.bending, all, all, bending);
    scatter(element_deformation(all.size(), cell->measure()), own, all, deformation);
    scatter(root, own, own, stiffness_root);
    scatter(integrals.load, all, assembly.load);
  }
  assembly.mass = summed(mass, size);
  assembly.viscous = summed(viscous, size);
  assembly.bending = summed(bending, size);
  assembly.deformation = summed(deformation, size);
  assembly.stiffness_root = summed(stiffness_root, size);
  assemble_tip(space, table.rightCols<1>(), meshed.beam.length(), assembly);
  return assembly;
}

} // namespace kickbeam::fem
