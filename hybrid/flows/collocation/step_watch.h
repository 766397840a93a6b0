#pragma once

#include "step_rule.h"

#include <optional>

namespace kickbeam::hybrid::exact {

/// Follows one gap through the steps of collocation, by the contract of Flow::advance(). A step
/// need not resolve a gap that stays far from zero.
class StepWatch {
public:
  /// The gap of a guard that @p may_jump can be clearly negative from the start.
  explicit StepWatch(bool may_jump) : may_jump_(may_jump) {}

  /// Takes the @p gaps of a step. They are the difference of a signal and a @p level, and the sum
  /// of terms of this @p size. Returns their roughness over what this @p tolerance allows.
  double take(const StepRule::Samples &gaps, double level, double size, double tolerance);

  /// The first share of that step, up to @p last, at which the guard is reached.
  std::optional<double> search(double last);

  /// Of the guard that was reached: whether its gap has jumped, and whether it has fallen from
  /// above zero.
  bool is_sudden() const { return is_sudden_; }
  bool has_crossed_zero() const { return floor_ == 0.0; }

  double slope_at(double share) const { return StepRule::value(series_, share, true); }
  double round_off() const { return round_off_; }

private:
  bool is_falling() const;
  bool hides_flight(double clear) const;
  std::optional<double> search_cell(double left, double right, double at_left, double at_right,
                                    double bend);

  bool may_jump_;
  bool is_sudden_ = false;
  /// The gap at which the phase ends: zero once it has been positive.
  std::optional<double> floor_;

  StepRule::Samples series_;
  Eigen::Matrix<double, StepRule::cells + 1, 1> grid_;
  double first_ = 0.0;
  /// No gap of the polynomial is lower.
  double least_ = 0.0;
  double size_ = 0.0;
  double round_off_ = 0.0;
  /// About the error of the polynomial, with the round-off.
  double noise_ = 0.0;
  /// What the tolerance of a step allows the motion itself.
  double step_error_ = 0.0;
};

} // namespace kickbeam::hybrid::exact
