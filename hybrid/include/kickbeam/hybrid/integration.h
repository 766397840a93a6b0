#pragma once

namespace kickbeam::hybrid {

/// How the motion between two events is found.
enum class Integrator {
  /// The closed form of each phase. Smooth laws, and very many stops, get collocation instead.
  exact,
  /// Implicit steps in nodal coordinates; finite element models only.
  implicit,
  /// Dormand–Prince 5(4) with dense output.
  rk45,
  /// The closed form of the bare structure, under port forces that are polynomials in each step.
  collocation
};

/// How a model is integrated in time.
struct Integration {
  Integrator integrator = Integrator::exact;
  /// The step of the implicit flow or of collocation, or the largest step of rk45. Zero leaves it
  /// to the flow.
  double time_step = 0.0;
  /// The relative tolerance of rk45 and of collocation.
  double tolerance = 1e-9;
  /// Every step of the implicit flow is split into this many, for studies of convergence.
  int subdivisions = 1;
  /// Whether the exact flow is kept however many stops there are.
  bool is_demanded = false;
};

} // namespace kickbeam::hybrid
