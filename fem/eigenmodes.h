#pragma once

#include "assembly.h"

#include <Eigen/Core>

namespace kickbeam::fem {

/// Undamped modes, a column each, scaled to a potential energy of 1/2.
struct Eigenmodes {
  /// ω, ascending.
  Eigen::VectorXd frequencies{};
  /// In StrainCoordinates.
  Eigen::MatrixXd strains{};
  /// In nodal coordinates.
  Eigen::MatrixXd fields{};
};

/// The lowest @p count elastic solutions of M φ = ω⁻² K φ. Throws InputError if they would not fit
/// in memory.
Eigenmodes eigenmodes(const Assembly &assembly, double tip_mass, double tip_stiffness,
                      Eigen::Index count);

} // namespace kickbeam::fem
