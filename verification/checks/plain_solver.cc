#include "checks/plain_solver.h"

#include <kickbeam/general/dense.h>

#include <array>
#include <cmath>
#include <optional>

namespace kickbeam::verification {
namespace {

using hybrid::EventKind;

class PlainSolver {
public:
  PlainSolver(const PlainStructure &plain, const hybrid::Oscillator &oscillator,
              const hybrid::PointMotion &start)
      : plain_(plain), oscillator_(oscillator), tip_(plain.rows.col(0)), size_(tip_.size()),
        edge_(oscillator.zone_width / 2), side_(start.position > 0.0 ? 1.0 : -1.0),
        state_(2 * size_ + 1) {
    for (const int springs : {0, 1}) {
      Eigen::MatrixXd forces(size_, state_.size());
      forces << -plain.stiffness - springs * oscillator.tip_stiffness * tip_ * tip_.transpose(),
          -plain.damping, tip_;
      rates_[springs].setZero(state_.size(), state_.size());
      rates_[springs].block(0, size_, size_, size_).setIdentity();
      rates_[springs].middleRows(size_, size_) = dense::solve(plain.mass, forces);
    }
    // The trace of M⁻¹K exceeds every ω², so there are twelve steps or more to any period.
    step_ = 0.5 / std::sqrt(-rates_[1].block(size_, 0, size_, size_).trace());
    steps_ = {exponential_steps(rates_[0], step_), exponential_steps(rates_[1], step_)};

    Eigen::VectorXd shape = dense::solve(plain.stiffness, tip_);
    shape /= tip_.dot(shape);
    state_ << start.position * shape, start.velocity * shape, 0.0;
    const double distance = std::abs(start.position);
    is_inside_ = distance < edge_ || (distance == edge_ && side_ * start.velocity <= 0.0);
    set_kick(is_inside_ && distance > 0.0 && -side_ * start.velocity > oscillator.critical_speed);
  }

  PlainMotion follow(std::size_t count, double duration) {
    PlainMotion motion;
    while (motion.events.size() < count) {
      const double energy_before = energy();
      const double position_before = tip(state_).position;
      std::optional<EventKind> kind;
      while (!kind && time_ < duration)
        kind = advance(0);
      if (!kind || time_ > duration)
        break;
      const double work = state_[2 * size_] * (tip(state_).position - position_before);
      motion.input += work;
      motion.dissipated += energy_before + work - energy();
      motion.events.push_back({static_cast<double>(time_), switch_at(*kind), tip(state_)});
    }
    return motion;
  }

private:
  /// A quantity that is positive until the event.
  struct Margin {
    EventKind kind;
    double value;
    double rate;
  };

  hybrid::PointMotion tip(const Eigen::VectorXd &state) const {
    return {tip_.dot(state.head(size_)), tip_.dot(state.segment(size_, size_))};
  }

  double energy() const {
    const Eigen::VectorXd position = state_.head(size_);
    const Eigen::VectorXd velocity = state_.segment(size_, size_);
    const double spring = is_inside_ ? oscillator_.tip_stiffness : 0.0;
    return (velocity.dot(plain_.mass * velocity) + position.dot(plain_.stiffness * position) +
            spring * std::pow(tip(state_).position, 2)) /
           2;
  }

  std::array<Margin, 2> margins(const Eigen::VectorXd &state) const {
    const auto [y, v] = tip(state);
    if (!is_inside_) {
      const Margin entry{EventKind::enter_unkicked, side_ * y - edge_, side_ * v};
      return {entry, entry};
    }
    if (!is_kicked_)
      return {Margin{EventKind::exit, edge_ - y, -v}, Margin{EventKind::exit, edge_ + y, v}};
    const double acceleration = tip(rates_[1] * state).velocity;
    return {Margin{EventKind::kick_end, side_ * y, side_ * v},
            Margin{EventKind::kick_stall, -side_ * v - oscillator_.critical_speed,
                   -side_ * acceleration}};
  }

  /// One step, halved @p level times. It is halved again if a margin ends below zero, or passes a
  /// minimum that may be. A phase begins with a margin of zero, which counts only if it falls.
  std::optional<EventKind> advance(int level) {
    constexpr int finest_level = 40;
    const double step = std::ldexp(step_, -level);
    const Eigen::VectorXd next = state_ + steps_[is_inside_ ? 1 : 0][level] * state_;
    const std::array<Margin, 2> before = margins(state_);
    const std::array<Margin, 2> after = margins(next);
    std::optional<EventKind> reached;
    bool may_dip = false;
    for (std::size_t i = 0; i < after.size(); ++i) {
      if (after[i].value < 0.0 && (after[i].rate < 0.0 || before[i].value > 0.0))
        reached = after[i].kind;
      may_dip = may_dip || (before[i].rate < 0.0 && after[i].rate > 0.0 &&
                            before[i].value < -2 * step * before[i].rate);
    }
    if (level < finest_level && (reached || may_dip)) {
      const std::optional<EventKind> first = advance(level + 1);
      return first ? first : advance(level + 1);
    }
    state_ = next;
    time_ += step;
    return reached;
  }

  EventKind switch_at(EventKind kind) {
    const bool is_entry = !is_inside_;
    is_inside_ = kind != EventKind::exit;
    if (kind == EventKind::exit)
      side_ = tip(state_).position > 0.0 ? 1.0 : -1.0;
    set_kick(is_entry && std::abs(tip(state_).velocity) > oscillator_.critical_speed);
    return is_kicked_ ? EventKind::enter_kicked : kind;
  }

  void set_kick(bool is_on) {
    is_kicked_ = is_on;
    state_[2 * size_] = is_on ? -side_ * oscillator_.kick : 0.0;
  }

  const PlainStructure &plain_;
  hybrid::Oscillator oscillator_;
  Eigen::VectorXd tip_;
  Eigen::Index size_;
  double edge_;
  double side_;
  Eigen::VectorXd state_;
  /// For the state z = (q, q̇, f) without and with the spring: A in ż = A z, and its steps.
  std::array<Eigen::MatrixXd, 2> rates_;
  std::array<std::vector<Eigen::MatrixXd>, 2> steps_;
  double step_ = 0.0;
  long double time_ = 0.0;
  bool is_inside_ = false;
  bool is_kicked_ = false;
};

} // namespace

std::vector<Eigen::MatrixXd> exponential_steps(const Eigen::MatrixXd &matrix, double step,
                                               int halvings) {
  std::vector<Eigen::MatrixXd> steps(halvings + 1);
  const Eigen::MatrixXd shortest = std::ldexp(step, -halvings) * matrix;
  steps.back() = shortest + shortest * shortest / 2;
  for (int j = halvings; j > 0; --j)
    steps[j - 1] = 2 * steps[j] + steps[j] * steps[j];
  return steps;
}

PlainMotion plain_motion(const PlainStructure &plain, const hybrid::Oscillator &oscillator,
                         const hybrid::PointMotion &start, std::size_t count, double duration) {
  return PlainSolver(plain, oscillator, start).follow(count, duration);
}

} // namespace kickbeam::verification
