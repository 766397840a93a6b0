#pragma once

#include <kickbeam/dynamics/sweep.h>

namespace kickbeam::dynamics {

/// How two bifurcation diagrams on one grid differ. In chaos no two computations give the same
/// points, and which twin a sweep lands on is chance, so each value's points of all directions,
/// mirror included, are compared as one cloud.
struct DiagramDistance {
  /// The distance from a point to the nearest of the other diagram's at the same value, as a
  /// fraction of the reference's range of velocities and at most 1: the mean over both clouds, and
  /// then over the values. A value at which only one diagram oscillates counts 1.
  double cloud = 0.0;
  /// The same measure between two halves of the reference's own aperiodic points: what sampling
  /// alone makes of it. Halving the clouds doubles their gaps, so equal models stay below this.
  double sampling = 0.0;
  /// The fraction of values at which the two have no regime and period in common. Values at which
  /// either is unsettled in both directions are left out.
  double regime_mismatch = 0.0;
};

/// Throws InputError unless both have the same parameter and values.
DiagramDistance diagram_distance(const Diagram &reference, const Diagram &other);

} // namespace kickbeam::dynamics
