#pragma once

// Comparing the motions and shapes of two models of one beam.

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/rom/piecewise_polynomials.h>
#include <kickbeam/rom/snapshots.h>

#include <Eigen/Core>

#include <optional>

namespace kickbeam::rom {

/// Root mean square differences over the beam and a stretch of time, relative to the reference.
struct FieldErrors {
  double displacement = 0.0;
  double velocity = 0.0;
};

/// The steady state that @p settled records, over @p duration from the crossing at which the output
/// point is most like @p entry. Mirror images count, so twins are compared like with like.
hybrid::Trajectory aligned(const hybrid::Trajectory &settled, const hybrid::PointMotion &entry,
                           double duration);

/// Over the duration of @p reference, at equal times. @p other must last as long.
FieldErrors field_errors(const hybrid::Trajectory &reference, const hybrid::Trajectory &other);

/// Between samples and the periodic motion that @p cycle records, over one cycle about the samples'
/// first entry into the zone. None if they have no entry.
std::optional<FieldErrors> field_errors(const Snapshots &reference,
                                        const hybrid::Trajectory &cycle);

/// The same for a forced motion, whose first sample has this phase of the forcing, from 0 to 1.
FieldErrors forced_field_errors(const Snapshots &reference, const hybrid::Trajectory &cycle,
                                double first_phase);

/// In radians and ascending, between the spans of two orthonormal sets: as many as the smaller has
/// shapes. They come from sines, so small angles keep their digits.
Eigen::VectorXd principal_angles(const PiecewisePolynomials &first,
                                 const PiecewisePolynomials &second);

} // namespace kickbeam::rom
