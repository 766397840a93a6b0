#include "modal_projection.h"

#include "eigenmodes.h"
#include "strain_coordinates.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::fem {
namespace {

/// The exact flow's set-up grows with the cube of the size, and its round-off with the spread.
constexpr Capacity exact_capacity{"the exact integrator", 160, 2e5};
/// The number of steps grows with the square of the spread.
constexpr Capacity runge_kutta_capacity{"rk45", 24, 3e3};

/// Adds the part of the static deflection under @p forces that the orthonormal @p strains lack.
void add_static_remainder(StrainCoordinates &coordinates, const Assembly &assembly,
                          const Eigen::VectorXd &forces, double cut_off, Eigen::MatrixXd &strains) {
  // A smaller part of the unit strain holds 10⁻¹⁸ of the compliance, and is round-off.
  constexpr double least_remainder = 1e-9;
  Eigen::VectorXd remainder = coordinates.strain_under(forces).normalized();
  for (int pass = 0; pass < 3; ++pass) {
    remainder = coordinates.allowed(remainder - strains * (strains.transpose() * remainder));
    if (remainder.norm() < least_remainder)
      return;
    remainder.normalize();
  }
  // A remainder that is far stiffer still is the sliver of a mesh, and adds no flexibility.
  constexpr double far_stiffer = 4;
  const Eigen::VectorXd field = coordinates.field(remainder);
  if (far_stiffer * cut_off * std::sqrt(field.dot(assembly.mass * field)) > 1.0) {
    strains.conservativeResize(Eigen::NoChange, strains.cols() + 1);
    strains.rightCols(1) = remainder;
  }
}

} // namespace

Capacity capacity_of(hybrid::Integrator integrator, std::optional<int> most_modes) {
  Capacity capacity =
      integrator == hybrid::Integrator::rk45 ? runge_kutta_capacity : exact_capacity;
  if (most_modes)
    capacity.size = std::clamp<Eigen::Index>(*most_modes, 2, capacity.size);
  return capacity;
}

ModalProjection project_on_modes(const Assembly &assembly, const std::vector<double> &points,
                                 const Capacity &capacity,
                                 const std::vector<hybrid::Spread> &spreads) {
  StrainCoordinates coordinates(assembly);
  const Eigen::Index size = coordinates.dimension();
  const Eigen::Index room =
      std::max(capacity.size - std::ssize(points) - std::ssize(spreads), capacity.size / 4 + 1);
  const Eigenmodes modes = eigenmodes(assembly, coordinates, size <= capacity.size ? size : room);
  const double cut_off = capacity.spread * modes.frequencies[0];
  const Eigen::Index kept = (modes.frequencies.array() <= cut_off).count();

  Eigen::MatrixXd strains = modes.strains.leftCols(kept);
  for (std::size_t i = 0; i < points.size() + spreads.size() && kept < size; ++i)
    for (int order = 0; order < capacity.static_orders; ++order)
      add_static_remainder(coordinates, assembly,
                           order > 0 ? assembly.mass * coordinates.field(strains.rightCols(1))
                           : i < points.size() ? assembly.row(points[i])
                                               : assembly.load_of(spreads[i - points.size()]),
                           cut_off, strains);
  // Signs that stay the same as the mesh changes: those before the first node of any mode.
  constexpr double before_any_node = 1e-3;
  const Eigen::Index rigid = coordinates.rigid_motions().cols();
  ModalProjection projection{Eigen::MatrixXd(assembly.mass.rows(), rigid + strains.cols())};
  projection.fields << coordinates.rigid_motions(), coordinates.fields(strains);
  const Eigen::VectorXd near_start =
      Eigen::VectorXd::Constant(1, before_any_node * assembly.basis->resolution().breaks.back());
  const Eigen::ArrayXd first_values =
      assembly.basis->evaluate(near_start, 0, projection.fields).transpose();
  const Eigen::VectorXd signs =
      (first_values < 0.0).select(-1.0, Eigen::ArrayXd::Ones(first_values.size()));
  projection.fields *= signs.asDiagonal();

  hybrid::Structure &structure = projection.structure;
  structure = hybrid::projected(assembly, projection.fields,
                                hybrid::combined_basis(assembly.basis, projection.fields));
  // The strains are orthonormal, which differences of the fields would blur.
  Eigen::VectorXd root = Eigen::VectorXd::Ones(projection.fields.cols());
  root.head(rigid).setZero();
  structure.stiffness_root = SparseMatrix(root.asDiagonal());
  structure.warnings = assembly.warnings;
  if (kept < size && capacity.name != nullptr)
    structure.warnings.push_back(fmt::format(
        "the mesh has {} modes, too many or too fast for {}, which keeps the lowest {} and treats "
        "the others as static. To keep them all, use fewer and more even elements, or the implicit "
        "integrator",
        size, capacity.name, kept));
  return projection;
}

} // namespace kickbeam::fem
