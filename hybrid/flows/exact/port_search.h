#pragma once

#include "spectrum.h"

#include <kickbeam/hybrid/flow.h>

#include <Eigen/Core>

#include <optional>
#include <span>
#include <vector>

namespace kickbeam::hybrid::exact {

/// Finds the first guard that one port, y(t) = y₀ + Re Σ aⱼ exp(λⱼt), reaches. Time only ever moves
/// over intervals that are proved to hold no crossing, so none can be missed:
///
/// - by the tabulated bounds of the TimeGrid, over most of a phase;
/// - by steps h with gap + slope·h − B h²/2 ≥ 0, where B bounds the gap's second derivative from
///   now on, which converge quadratically on a crossing and also find grazes;
/// - to the root of the gap's Taylor polynomial, once that is exact to round-off and monotonic.
class PortSearch {
public:
  PortSearch(const Kernels &kernels, std::size_t port, Eigen::Index size);

  /// Takes those of the @p guards that watch its port, and returns whether there are any. The
  /// port's sum is known to within @p noise times its weights.
  bool begin(const Spectrum &spectrum, const double *amplitudes, const double *forces,
             std::span<const Guard> guards, double noise);

  /// No guard is reached before this.
  double time() const { return time_; }

  /// Goes on until it has an answer by the contract of Flow::advance(), or else has passed @p
  /// pause.
  std::optional<Halt> search(double pause, double time_limit);

  /// As Flow::list_reached(), for the @p time at which the phase ends. That ends the search.
  void list_reached(double time, std::vector<std::size_t> &guards);

private:
  /// The sum for position · y + velocity · ẏ, and the interval that the guards leave it.
  struct Corridor {
    /// The first of the two that is not zero is 1.
    double position = 1.0;
    double velocity = 0.0;
    Eigen::VectorXd values;
    Eigen::VectorXd moduli;
    double amplitude = 0.0;
    double low = 0.0;
    double high = 0.0;
    bool is_watched = false;

    Coefficients coefficients() { return {values.data(), moduli.data()}; }
  };

  /// A guard whose level is relative to the equilibrium.
  struct Watch : Guard {
    Watch(const Guard &guard, std::size_t place) : Guard(guard), index(place) {}

    std::size_t index;
    double round_off = 0.0;
    /// While positive, the gap has not yet opened, and may fall this far below zero.
    double slack = 0.0;
  };

  struct Step {
    double length;
    std::size_t guard;
    bool reaches_guard;
  };

  Corridor &corridor_for(double position, double velocity, const double *amplitudes);
  void expand();
  double derivative(const Watch &watch, int order) const {
    return watch.position * expansion_.derivatives[order] +
           watch.velocity * expansion_.derivatives[order + 1];
  }
  bool is_trapped() const;
  Step safe_step(double longest);
  double skip_ahead(double time_limit);

  const Kernels *kernels_;
  std::size_t port_;
  const Spectrum *spectrum_ = nullptr;
  double equilibrium_ = 0.0;
  /// The first is that of the position. Only so many are in use.
  std::vector<Corridor> corridors_;
  std::size_t corridor_count_ = 0;
  std::vector<Watch> watches_;
  Expansion expansion_{};
  double time_ = 0.0;
  /// The same as the time, or later once the search has its answer.
  double clear_until_ = 0.0;
  double next_skip_ = 0.0;
  long steps_ = 0;
};

} // namespace kickbeam::hybrid::exact
