#pragma once

#include "strain_coordinates.h"

namespace kickbeam::fem {

/// Undamped modes, a column each, scaled to a potential energy of 1/2.
struct Eigenmodes {
  /// ω, ascending.
  Eigen::VectorXd frequencies{};
  /// In StrainCoordinates.
  Eigen::MatrixXd strains{};
};

/// The lowest @p count elastic solutions of M φ = ω⁻² K φ. Throws InputError if they would not fit
/// in memory.
Eigenmodes eigenmodes(const Assembly &assembly, StrainCoordinates &coordinates, Eigen::Index count);

} // namespace kickbeam::fem
