#pragma once

namespace kickbeam::hybrid {

/// How the motion between two events is found.
enum class Integrator {
  /// The closed form of each phase.
  exact,
  /// Implicit steps in nodal coordinates; finite element models only.
  implicit,
  /// Dormand–Prince 5(4) with dense output.
  rk45
};

/// How a model is integrated in time.
struct Integration {
  Integrator integrator = Integrator::exact;
  /// The step of the implicit flow, or the largest step of rk45. Zero leaves it to the flow.
  double time_step = 0.0;
  /// The relative tolerance of rk45.
  double tolerance = 1e-9;
  /// Every step of the implicit flow is split into this many, for studies of convergence.
  int subdivisions = 1;
};

} // namespace kickbeam::hybrid
