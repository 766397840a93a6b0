#pragma once

#include <kickbeam/fem/beam_description.h>
#include <kickbeam/hybrid/case.h>

#include <optional>

namespace kickbeam::verification {

/// The case and the models under test. The defaults are the paper's case.
struct Setup {
  hybrid::Oscillator oscillator{};
  /// Without one, a sustained oscillation is searched for.
  std::optional<hybrid::Tip> start{};
  fem::BeamDescription beam{};
  int modes = 25;
  /// The size of a generated mesh, if not the default.
  std::optional<int> elements{};
  int degree = 5;
  /// Whether to sweep at the paper's resolution, which takes minutes.
  bool full = false;
  /// The share of the work that the reduced model may miss.
  double closure_tolerance = 1e-4;
  /// Any other case than the paper's oscillator alone. Its beam is the one above.
  std::optional<Case> structure{};
  /// The modes of imported matrices, if not the default.
  std::optional<int> kept_modes{};
};

} // namespace kickbeam::verification
