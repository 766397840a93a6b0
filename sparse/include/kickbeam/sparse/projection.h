#pragma once

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/sparse/discretize.h>

namespace kickbeam::sparse {

/// Of a mass matrix's entries in a file, which may have as few as nine digits.
inline constexpr double mass_precision = 1e-9;

/// That of the imported matrices of a @p layout, with so many @p modes or all, and with its ports
/// and its base load. It is computed only if their last one does not serve.
std::shared_ptr<const hybrid::Projection> projection_for(const hybrid::Layout &layout,
                                                         Eigen::Index modes);

/// Gives the rigid motions among the modes of a @p projection the stiffness zero, and all modes
/// their roundings. Throws InputError if the @p stiffness turns out to be indefinite.
void mark_rigid_motions(const hybrid::SourcedMatrix &stiffness, hybrid::Projection &projection);

/// Imported matrices on their lowest modes, and on what those miss of the static deflection under
/// each port, each damper without mass and the base load. M is the identity and K is diagonal.
struct Truncation {
  hybrid::Structure structure{};
  /// The first so many shapes are modes.
  Eigen::Index modes = 0;
  /// Whether the matrices have no others.
  bool is_complete = false;
  /// The last so many have hardly any mass, and are given enough to have this frequency, or a far
  /// higher one if they are damped.
  Eigen::Index given_mass = 0;
  double greatest_frequency = 0.0;
  /// Projection::residuals of the modes that are kept.
  Eigen::VectorXd residuals{};
  bool has_idle_motions = false;
};

/// Whether the matrices of a case are so small that they do by default.
bool keeps_all_modes(const Case &description);

Truncation truncate(const hybrid::Layout &layout, const Options &options);

} // namespace kickbeam::sparse
