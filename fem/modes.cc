#include "assembly.h"
#include "mesh_quality.h"
#include "modal_projection.h"

#include <kickbeam/fem/modes.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::fem {
namespace {

/// Twice as many bare modes reach four times the frequency, and each order of static shapes then
/// gains about three digits. Many points stand in for each other's higher orders.
Capacity capacity_for(int count, int points) {
  constexpr int most_spare_modes = 60;
  constexpr int most_orders = 4;
  constexpr int most_higher_shapes = 32;
  // No flow has to follow these modes, so only the slivers of a mesh are left out.
  constexpr double spread = 1e9;
  return {nullptr, 2 * count + std::min(4 + 2 * points, most_spare_modes) + points, spread,
          std::min(most_orders, 1 + most_higher_shapes / std::max(points, 1))};
}

} // namespace

hybrid::Structure structure_for_modes(const Case &description, int count, const Options &options) {
  if (count < 1 || count > max_mode_count)
    throw InputError(fmt::format("the number of finite element modes must lie between 1 and {}, "
                                 "but is {}",
                                 max_mode_count, count));
  Options own = options;
  own.beam = description.beam;
  const std::vector<double> points = hybrid::Layout(description).points();
  const MeshedBeam meshed = mesh_beam(own, count, points);
  Assembly assembly = assemble(meshed);
  assembly.warnings = mesh_warnings(meshed, assembly);
  hybrid::Structure structure =
      project_on_modes(assembly, points, capacity_for(count, static_cast<int>(points.size())))
          .structure;

  const Eigen::VectorXd roots = structure.stiffness_root.diagonal();
  const Eigen::VectorXd frequencies = roots.cwiseQuotient(structure.mass.diagonal().cwiseSqrt());
  if (const auto warning = unresolved_modes_warning(
          meshed, frequencies.head(std::min<Eigen::Index>(count, frequencies.size()))))
    structure.warnings.push_back(*warning);
  return structure;
}

} // namespace kickbeam::fem
