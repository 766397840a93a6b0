#pragma once

#include "driven_motion.h"
#include "gauge.h"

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
///
/// Under waveforms it searches one piece at a time, on which y₀ is a polynomial.
class PortSearch {
public:
  PortSearch(const Kernels &kernels, std::size_t port, Eigen::Index size);

  /// Takes those of the @p guards that watch its port, and returns whether there are any. If that
  /// is a sensor, it has a @p gauge, which must last.
  bool watch(const Spectrum &spectrum, const double *forces, std::span<const Guard> guards,
             const Gauge *gauge = nullptr);
  bool is_watching() const { return !watches_.empty(); }

  /// Begins a search from the @p amplitudes of the exponentials, on the present piece of a @p
  /// motion or without one. The port's sum is known to within @p noise times its weights.
  void begin(const double *amplitudes, double noise, DrivenMotion *motion = nullptr);

  /// Whether no guard can be reached in the even piece of a @p motion, whose amplitudes leave their
  /// chords by at most these @p deviations. If so, the piece needs no search.
  bool passes(DrivenMotion &motion, const Eigen::VectorXd &deviations);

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
    /// The weights of the amplitudes in its sum, if it has both parts; and their moduli.
    Eigen::VectorXd mixed_weights{};
    Eigen::VectorXd weight_moduli{};
    bool has_weight_moduli = false;

    Coefficients coefficients() { return {values.data(), moduli.data()}; }
  };

  /// A guard whose level is relative to the equilibrium.
  struct Watch : Guard {
    Watch(const Guard &guard, std::size_t place) : Guard(guard), index(place) {}

    std::size_t index;
    std::ptrdiff_t corridor = 0;
    double round_off = 0.0;
    /// While positive, the gap has not yet opened, and may fall this far below zero.
    double slack = 0.0;
    /// The least and the greatest that the polynomial may add to the signal.
    double least_drift = 0.0;
    double greatest_drift = 0.0;
  };

  struct Step {
    double length;
    std::size_t guard;
    bool reaches_guard;
    double round_off = 0.0;
  };

  Corridor &corridor_for(double position, double velocity);
  Corridor &corridor_of(const Guard &guard);
  const double *weights_of(const Corridor &corridor) const;
  void take_polynomial(const PieceForm &piece, const LoadPiece &loads);
  void judge_first_gap(Watch &watch, double noise);
  void add_polynomial();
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
  const Gauge *gauge_ = nullptr;
  /// Those of its position and of its velocity.
  std::array<const double *, 2> weights_{};
  double equilibrium_ = 0.0;
  /// A guard whose gap has jumped below zero.
  std::optional<std::size_t> sudden_guard_;
  /// The first is that of the position. Only so many are in use.
  std::vector<Corridor> corridors_;
  std::size_t corridor_count_ = 0;
  std::vector<Watch> watches_;
  /// Whether the watches have met the motion, so that their slack stands.
  bool has_begun_ = false;

  /// That of the position, in t/length. It has no terms without a piece.
  std::array<double, PieceForm::most_terms> polynomial_{};
  int polynomial_terms_ = 0;
  double piece_length_ = 0.0;
  /// Its B₂, B₃ and B₉ on the whole piece.
  std::array<double, 3> polynomial_bounds_{};

  Expansion expansion_{};
  double time_ = 0.0;
  /// The same as the time, or later once the search has its answer.
  double clear_until_ = 0.0;
  double next_skip_ = 0.0;
  long steps_ = 0;
};

} // namespace kickbeam::hybrid::exact
