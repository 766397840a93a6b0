#include "assembly.h"

#include "hermite_polynomials.h"
#include "weak_form.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <vector>

namespace kickbeam::fem {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

WeakForm weak_form(const MeshedBeam &meshed, const std::function<double(double)> &load) {
  const auto holds = [](End end) { return std::array{holds_deflection(end), holds_slope(end)}; };
  const hybrid::Beam &beam = meshed.beam;
  const ForkGuard guard;
  return plugin<DealII>().integrate(
      {.nodes = meshed.nodes,
       .length = beam.length(),
       .degree = meshed.degree,
       .holds = {holds(meshed.ends[0]), holds(meshed.ends[1])},
       .mass_per_length = [&](double x) { return beam.mass_per_length(x); },
       .bending_stiffness = [&](double x) { return beam.bending_stiffness(x); },
       .distributed_load = load});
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

/// Numbers the coordinates that are not held, and returns the table of HermiteBasis.
Eigen::MatrixXi assemble_selection(const WeakForm &form, Assembly &assembly) {
  Triplets entries;
  std::vector<int> coordinates(form.is_held.size(), HermiteBasis::held);
  for (int dof = 0; dof < std::ssize(coordinates); ++dof)
    if (form.is_held[dof]) {
      assembly.held.push_back(dof);
    } else {
      coordinates[dof] = static_cast<int>(entries.size());
      entries.emplace_back(coordinates[dof], dof, 1.0);
    }
  assembly.selection = summed(entries, std::ssize(entries), std::ssize(coordinates));
  return form.dofs.unaryExpr([&](int dof) { return coordinates[dof]; });
}

} // namespace

Assembly assemble(const MeshedBeam &meshed, const std::function<double(double)> &distributed_load) {
  const WeakForm form = weak_form(meshed, distributed_load);
  Assembly assembly;
  const Eigen::MatrixXi table = assemble_selection(form, assembly);
  const auto basis = std::make_shared<const HermiteBasis>(meshed.nodes, table);
  assembly.basis = basis;
  assembly.row = [basis](double x) { return basis->row(x); };
  const Eigen::Index size = assembly.basis->size();
  if (size == 0)
    throw InputError("the ends hold every degree of freedom of this mesh. Use more elements");
  assembly.tip = assembly.tip_slope = assembly.inertia = assembly.load =
      Eigen::VectorXd::Zero(size);

  const int per_element = meshed.degree - 1;
  Triplets mass, overlaps, deformation, stiffness_root;
  for (int element = 0; element < table.cols(); ++element) {
    const ElementIntegrals &integrals = form.elements[element];
    const Eigen::VectorXi all = table.col(element);
    const Eigen::VectorXi strains = Eigen::VectorXi::LinSpaced(per_element, element * per_element,
                                                               (element + 1) * per_element - 1);
    const Eigen::MatrixXd root =
        dense::cholesky_factor(integrals.bending.bottomRightCorner(per_element, per_element),
                               "element's bending")
            .transpose();
    scatter(integrals.mass, all, all, mass);
    scatter(integrals.viscous, all, all, overlaps);
    scatter(element_deformation(all.size(), integrals.measure), strains, form.dofs.col(element),
            deformation);
    scatter(root, strains, strains, stiffness_root);
    scatter(integrals.inertia, all, assembly.inertia);
    scatter(integrals.load, all, assembly.load);
  }
  const Eigen::Index whole = std::ssize(form.is_held);
  const Eigen::Index strains = whole - dofs_per_node;
  for (int i = 0; i < static_cast<int>(dofs_per_node); ++i)
    deformation.emplace_back(strains + i, form.dofs(i, 0), 1.0);
  assembly.mass = summed(mass, size, size);
  assembly.overlaps = summed(overlaps, size, size);
  assembly.stiffness_root = summed(stiffness_root, strains, strains);
  assembly.whole_deformation = summed(deformation, whole, whole);
  assembly.deformation = SparseMatrix(assembly.whole_deformation.topRows(strains)) *
                         SparseMatrix(assembly.selection.transpose());
  scatter(form.tip, table.rightCols<1>(), assembly.tip);
  scatter(form.tip_slope, table.rightCols<1>(), assembly.tip_slope);
  return assembly;
}

} // namespace kickbeam::fem
