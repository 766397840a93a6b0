#pragma once

#include <kickbeam/rom/piecewise_polynomials.h>

#include <Eigen/Core>

#include <optional>
#include <vector>

namespace kickbeam::rom {

/// What the first few proper orthogonal modes miss of a motion, as fractions.
struct ClosureErrors {
  int dimension = 0;
  /// |1 − W(P)/W(P_max)| for W_f and W_d, with the velocity projected on P shapes.
  double input_error = 0.0;
  double dissipation_error = 0.0;
  double variance_error = 0.0;
  /// How far noise, sampling and the shapes past P_max may have moved the two errors of work.
  double uncertainty = 0.0;

  /// The larger of the two errors of work.
  double work_error() const;
};

/// The proper orthogonal decomposition of a motion's displacement, not centred, with the energy
/// that flows through each of its subspaces.
struct Closure {
  /// The P_max shapes that stand above the noise floor: orthonormal, and positive at the output
  /// point.
  /// Matrices have dof_shapes instead.
  PiecewisePolynomials shapes{};
  /// The root mean square of each shape's coordinate, descending.
  Eigen::VectorXd singular_values{};
  /// For P = 1 to P_max.
  std::vector<ClosureErrors> errors{};
  /// W_f and W_d over the whole record, at P_max.
  double input = 0.0;
  double dissipated = 0.0;
  /// A column for each shape, orthonormal in the mass.
  Eigen::MatrixXd dof_shapes{};
  /// The energy that the record has gained. Samples are of whole periods, and gain none.
  double stored = 0.0;

  int rank() const { return static_cast<int>(errors.size()); }

  /// The first P with both errors of work below @p tolerance.
  int dimension(double tolerance) const;

  /// The first P that leaves less than @p tolerance of the variance, or else P_max.
  int variance_dimension(double tolerance) const;

  /// Whether dimension() is the same for all errors within their uncertainty.
  bool supports(double tolerance) const;

  /// @p tolerance if it is supported, else the next 1, 2 or 5 × 10ⁿ below 1 that is.
  std::optional<double> supported_tolerance(double tolerance) const;
};

} // namespace kickbeam::rom
