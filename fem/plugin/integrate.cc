#include "hermite_element.h"
#include "hermite_polynomials.h"
#include "weak_form.h"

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

constexpr unsigned int first_face = 0;
constexpr unsigned int tip_face = 1;

/// The Hermite space on x/L, and the coordinates that its ends hold.
struct HermiteSpace {
  explicit HermiteSpace(const BeamData &beam) : element(beam.degree) {
    std::vector<dealii::Point<1>> vertices;
    vertices.reserve(beam.nodes.size());
    for (const double node : beam.nodes)
      vertices.emplace_back(node / beam.length);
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
      for (unsigned int order = 0; order < dofs_per_node; ++order)
        if (beam.holds[face][order])
          constraints.add_line(cell->vertex_dof_index(face, order));
    }
    constraints.close();
  }

  dealii::Triangulation<1> triangulation;
  HermiteElement element;
  dealii::DoFHandler<1> dof_handler;
  dealii::AffineConstraints<double> constraints;
};

ElementIntegrals integrate_element(const dealii::FEValues<1> &values, const BeamData &beam) {
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(values.dofs_per_cell, values.dofs_per_cell);
  ElementIntegrals integrals{zero,        zero,        zero,
                             zero.col(0), zero.col(0), values.get_cell()->measure()};
  const double length = beam.length;
  for (const unsigned int point : values.quadrature_point_indices()) {
    const double x = length * values.quadrature_point(point)[0];
    const double dx = length * values.JxW(point);
    const double mass = beam.mass_per_length(x);
    const double stiffness = beam.bending_stiffness(x);
    const double load = beam.distributed_load ? beam.distributed_load(x) : 0.0;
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

void evaluate_tip(const HermiteSpace &space, double length, WeakForm &form) {
  dealii::FEFaceValues<1> values(space.element, dealii::QGauss<0>(1),
                                 dealii::update_values | dealii::update_gradients);
  values.reinit(space.triangulation.last_active(), tip_face);
  form.tip.resize(values.dofs_per_cell);
  form.tip_slope.resize(values.dofs_per_cell);
  for (const unsigned int i : values.dof_indices()) {
    form.tip[i] = values.shape_value(i, 0);
    form.tip_slope[i] = values.shape_grad(i, 0)[0] / length;
  }
}

WeakForm integrate(const BeamData &beam) {
  const HermiteSpace space(beam);
  WeakForm form{
      Eigen::MatrixXi(space.element.n_dofs_per_cell(), space.triangulation.n_active_cells())};
  for (dealii::types::global_dof_index dof = 0; dof < space.dof_handler.n_dofs(); ++dof)
    form.is_held.push_back(space.constraints.is_constrained(dof));

  // Exact while ρA and EI are polynomials of degree 5 or less.
  dealii::FEValues<1> values(space.element, dealii::QGauss<1>(beam.degree + 3),
                             dealii::update_values | dealii::update_hessians |
                                 dealii::update_quadrature_points | dealii::update_JxW_values);
  std::vector<dealii::types::global_dof_index> dofs(space.element.n_dofs_per_cell());
  for (const auto &cell : space.dof_handler.active_cell_iterators()) {
    values.reinit(cell);
    form.elements.push_back(integrate_element(values, beam));
    cell->get_dof_indices(dofs);
    std::copy(dofs.begin(), dofs.end(), form.dofs.col(cell->active_cell_index()).data());
  }
  evaluate_tip(space, beam.length, form);
  return form;
}

} // namespace

KICKBEAM_PLUGIN_TABLE DealII kickbeam_deal_ii{integrate};

} // namespace kickbeam::fem
