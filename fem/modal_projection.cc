#include "modal_projection.h"

#include "eigenmodes.h"
#include "strain_coordinates.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::fem {
namespace {

/// What a flow can handle: so many coordinates, and frequencies up to so many times the lowest.
struct FlowCapacity {
  const char *name;
  Eigen::Index size;
  double spread;
};

/// The exact flow's set-up grows with the cube of the size, and its round-off with the spread.
constexpr FlowCapacity exact_capacity{"the exact flow", 160, 2e5};
/// The number of steps grows with the square of the spread.
constexpr FlowCapacity runge_kutta_capacity{"rk45", 24, 3e3};

/// The part of the static deflection that the orthonormal @p strains lack, as a unit vector.
Eigen::VectorXd static_remainder(StrainCoordinates &coordinates, const Assembly &assembly,
                                 const Eigen::MatrixXd &strains) {
  Eigen::VectorXd remainder = coordinates.strain_under(assembly.tip);
  for (int pass = 0; pass < 3; ++pass)
    remainder = (remainder - strains * (strains.transpose() * remainder)).normalized();
  return remainder;
}

} // namespace

ModalProjection project_on_modes(const Assembly &assembly, hybrid::Integrator integrator,
                                 std::optional<int> most_modes) {
  FlowCapacity capacity =
      integrator == hybrid::Integrator::rk45 ? runge_kutta_capacity : exact_capacity;
  if (most_modes)
    capacity.size = std::clamp<Eigen::Index>(*most_modes, 2, capacity.size);
  const Eigen::Index size = assembly.basis->size();
  const Eigenmodes modes =
      eigenmodes(assembly, 0.0, 0.0, size <= capacity.size ? size : capacity.size - 1);
  const double cut_off = capacity.spread * modes.frequencies[0];
  const Eigen::Index kept = (modes.frequencies.array() <= cut_off).count();

  ModalProjection projection;
  StrainCoordinates coordinates(assembly);
  Eigen::MatrixXd strains = modes.strains.leftCols(kept);
  if (kept < size) {
    const Eigen::VectorXd remainder = static_remainder(coordinates, assembly, strains);
    const Eigen::VectorXd field = coordinates.field(remainder);
    // A remainder that is far stiffer still is the sliver of a mesh, and adds no flexibility.
    if (4 * cut_off * std::sqrt(field.dot(assembly.mass * field)) > 1.0) {
      strains.conservativeResize(Eigen::NoChange, kept + 1);
      strains.col(kept) = remainder;
    }
    projection.warning = fmt::format(
        "the mesh has {} modes, too many or too fast for {}, which keeps the lowest {} and treats "
        "the others as static. To keep them all, use fewer and more even elements, or --integrator "
        "implicit",
        size, capacity.name, kept);
  }

  const Eigen::MatrixXd fields = coordinates.fields(strains);
  const auto projected = [&fields](const SparseMatrix &matrix) -> Eigen::MatrixXd {
    return fields.transpose() * Eigen::MatrixXd(matrix * fields);
  };
  projection.matrices = {.mass = projected(assembly.mass),
                         .viscous = projected(assembly.viscous),
                         .bending = strains.transpose() * strains,
                         .tip = fields.transpose() * assembly.tip};
  projection.basis = field_basis(assembly.basis, fields);
  return projection;
}

} // namespace kickbeam::fem
