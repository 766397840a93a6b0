#pragma once

#include <kickbeam/hybrid/model.h>

namespace kickbeam::benchmarks {

/// The first two solve for a step by Newton's method, with the dense Jacobian.
enum class Multistep { adams, bdf, adams_fixed_point };

struct CvodeSetting {
  Multistep method = Multistep::adams;
  double tolerance = 0.0;
  /// Whether a step ends at each corner of a waveform. Else the error control has to find them.
  bool stops_at_samples = false;
};

/// The equations of a structure's @p model in its undamped modes, stepped by SUNDIALS CVODE with
/// its own root finding. The events are taken by the same Simulator.
hybrid::Model with_cvode(const hybrid::Model &model, const CvodeSetting &setting);

} // namespace kickbeam::benchmarks
