#pragma once

#include "accuracy_report.h"

#include <kickbeam/dynamics/response.h>

#include <map>

namespace kickbeam::cli {

/// The errors of the points that are printed of some branches. Each is judged by a stable orbit
/// near it, so that one motion that converges badly does not round them all.
class PointErrors {
public:
  struct Errors {
    /// Of the parameter's value, and relative of the amplitude.
    double value = 0.0;
    double amplitude = 0.0;
  };

  /// The @p orbits are those of this @p description. The @p worst relative error that was probed
  /// serves where no such orbit is near, and everywhere if it is negligible.
  PointErrors(Prober &prober, Case description, const dynamics::OrbitDiagram &orbits, double worst)
      : prober_(prober), description_(std::move(description)), orbits_(orbits), worst_(worst) {}

  Errors at(dynamics::PointIndex index);

private:
  /// Relative errors, in the deflections and in the Lyapunov exponent.
  struct Probed {
    double value, deflection, exponent;
  };

  const dynamics::BranchPoint *witness_of(dynamics::PointIndex index) const;
  std::optional<Probed> probed(const dynamics::BranchPoint &point);

  Prober &prober_;
  Case description_;
  const dynamics::OrbitDiagram &orbits_;
  double worst_;
  std::map<const dynamics::BranchPoint *, std::optional<Probed>> known_;
};

} // namespace kickbeam::cli
