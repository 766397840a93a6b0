#pragma once

#include "exact/kernels.h"
#include "exact/spectrum.h"

#include <kickbeam/hybrid/flow.h>

#include <Eigen/Core>

#include <array>
#include <span>
#include <vector>

namespace kickbeam::hybrid::exact {

/// Finds the first guard that the tip y(t) = y₀ + Re Σ aⱼ exp(λⱼt) reaches. Time only ever moves
/// over intervals that are proved to hold no crossing, so none can be missed:
///
/// - by the tabulated bounds of the TimeGrid, over most of a phase;
/// - by steps h with gap + slope·h − B h²/2 ≥ 0, where B bounds the gap's second derivative from
///   now on, which converge quadratically on a crossing and also find grazes;
/// - to the root of the gap's Taylor polynomial, once that is exact to round-off and monotonic.
class EventSearch {
public:
  EventSearch(const Kernels &kernels, Eigen::Index size);

  /// The contract is that of Flow::advance().
  Stop find(const Spectrum &spectrum, const Eigen::VectorXd &amplitudes, double force,
            std::span<const Guard> guards, double time_limit);

private:
  /// The sum for the tip's position or velocity, and the interval that the guards leave it.
  struct Corridor {
    Eigen::VectorXd values;
    Eigen::VectorXd moduli;
    double amplitude = 0.0;
    double low = 0.0;
    double high = 0.0;
    bool is_watched = false;

    Coefficients coefficients() { return {values.data(), moduli.data()}; }
  };

  struct Watch {
    /// 0 for the position, 1 for the velocity.
    int order;
    double sign;
    /// The guard's level relative to the equilibrium.
    double level;
    /// While positive, the gap has not yet opened, and may fall this far below zero.
    double slack;
  };

  struct Step {
    double length;
    std::size_t guard;
    bool reaches_guard;
  };

  void prepare(const Spectrum &spectrum, const Eigen::VectorXd &amplitudes, double equilibrium,
               std::span<const Guard> guards);
  void grant_slack();
  bool is_trapped() const;
  Step safe_step();
  double skip_ahead(const TimeGrid &grid, double time, double time_limit);

  Kernels kernels_;
  std::array<Corridor, 2> corridors_;
  std::vector<Watch> watches_;
  Expansion expansion_{};
};

} // namespace kickbeam::hybrid::exact
