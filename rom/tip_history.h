#pragma once

#include <kickbeam/hybrid/law.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <optional>
#include <vector>

namespace kickbeam::rom {

/// The tip law applied to the sampled motion of the tip, with events located between the
/// samples. The kick jumps at events, and a rule that ignores this misses W_f by about 1 %.
class TipHistory {
public:
  TipHistory(Eigen::VectorXd times, std::vector<hybrid::PointMotion> tips,
             const hybrid::Oscillator &oscillator);

  const std::vector<hybrid::Event> &events() const { return events_; }

  hybrid::TipPhase phase_at(double time) const;

  /// The weights that give ∫f g dt from samples of a smooth g, for the rule's own force.
  Eigen::VectorXd force_weights() const;

  /// The same for a @p measured force, which is taken to jump where the rule's does.
  Eigen::VectorXd force_weights(const Eigen::VectorXd &measured) const;

private:
  const hybrid::LawState &state_of(hybrid::TipPhase phase) const {
    return law_.states[static_cast<std::size_t>(phase)];
  }

  hybrid::PointMotion tip_at(Eigen::Index interval, double time) const;
  std::optional<hybrid::Event> first_event(Eigen::Index interval, double from,
                                           hybrid::TipPhase phase) const;
  void add_constant_force(Eigen::VectorXd &weights, Eigen::Index interval, double from, double to,
                          double force) const;

  Eigen::VectorXd times_;
  std::vector<hybrid::PointMotion> tips_;
  hybrid::Law law_;
  hybrid::TipPhase first_phase_;
  std::vector<hybrid::Event> events_;
};

/// The factor that best takes a point's velocity to its displacement's rate: 1 if they belong
/// together.
double rate_ratio(const Eigen::VectorXd &times, const std::vector<hybrid::PointMotion> &history);

} // namespace kickbeam::rom
