#include "checks/plain_solver.h"

#include "checks/integrals.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace kickbeam::verification {

using hybrid::EventKind;

std::vector<Eigen::MatrixXd> exponential_steps(const Eigen::MatrixXd &matrix, double step,
                                               int halvings) {
  std::vector<Eigen::MatrixXd> steps(halvings + 1);
  const Eigen::MatrixXd shortest = std::ldexp(step, -halvings) * matrix;
  steps.back() = shortest + shortest * shortest / 2;
  for (int j = halvings; j > 0; --j)
    steps[j - 1] = 2 * steps[j] + steps[j] * steps[j];
  return steps;
}

PlainSolver::PlainSolver(const hybrid::Basis &basis, const hybrid::Beam &beam,
                         const hybrid::Oscillator &oscillator)
    : oscillator_(oscillator),
      mass_(mass_products(basis, basis, basis.size(), beam, oscillator.tip_mass)),
      bending_(bending_products(basis, basis.size(), beam)),
      tip_(basis.shapes(Eigen::VectorXd::Constant(1, beam.length())).transpose()) {
  const Eigen::Index n = basis.size();
  const Eigen::MatrixXd damping = oscillator.viscous_damping * plain_products(basis, n) +
                                  oscillator.material_damping * bending_;
  for (const int springs : {0, 1}) {
    Eigen::MatrixXd forces(n, 2 * n + 1);
    forces << -bending_ - springs * oscillator.tip_stiffness * tip_ * tip_.transpose(), -damping,
        tip_;
    rates_[springs].setZero(2 * n + 1, 2 * n + 1);
    rates_[springs].block(0, n, n, n).setIdentity();
    rates_[springs].middleRows(n, n) = dense::solve(mass_, forces);
  }
  // The trace of M⁻¹K exceeds every ω², so there are twelve steps or more to any period.
  step_ = 0.5 / std::sqrt(-rates_[1].block(n, 0, n, n).trace());
  steps_ = {exponential_steps(rates_[0], step_), exponential_steps(rates_[1], step_)};
}

class PlainSolver::Run {
public:
  Run(const PlainSolver &solver, const hybrid::Tip &start)
      : solver_(solver), size_(solver.tip_.size()), edge_(solver.oscillator_.zone_width / 2),
        side_(start.position > 0.0 ? 1.0 : -1.0), state_(2 * size_ + 1) {
    Eigen::VectorXd shape = dense::solve(solver.bending_, solver.tip_);
    shape /= solver.tip_.dot(shape);
    state_ << start.position * shape, start.velocity * shape, 0.0;
    const double distance = std::abs(start.position);
    is_inside_ = distance < edge_ || (distance == edge_ && side_ * start.velocity <= 0.0);
    set_kick(is_inside_ && distance > 0.0 &&
             -side_ * start.velocity > solver.oscillator_.critical_speed);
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

  hybrid::Tip tip(const Eigen::VectorXd &state) const {
    return {solver_.tip_.dot(state.head(size_)), solver_.tip_.dot(state.segment(size_, size_))};
  }

  double energy() const {
    const Eigen::VectorXd position = state_.head(size_);
    const Eigen::VectorXd velocity = state_.segment(size_, size_);
    const double spring = is_inside_ ? solver_.oscillator_.tip_stiffness : 0.0;
    return (velocity.dot(solver_.mass_ * velocity) + position.dot(solver_.bending_ * position) +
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
    const double acceleration = tip(solver_.rates_[1] * state).velocity;
    return {Margin{EventKind::kick_end, side_ * y, side_ * v},
            Margin{EventKind::kick_stall, -side_ * v - solver_.oscillator_.critical_speed,
                   -side_ * acceleration}};
  }

  /// One step, halved @p level times. It is halved again if a margin ends below zero, or passes a
  /// minimum that may be. A phase begins with a margin of zero, which counts only if it falls.
  std::optional<EventKind> advance(int level) {
    constexpr int finest_level = 40;
    const double step = std::ldexp(solver_.step_, -level);
    const Eigen::VectorXd next = state_ + solver_.steps_[is_inside_ ? 1 : 0][level] * state_;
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
    set_kick(is_entry && std::abs(tip(state_).velocity) > solver_.oscillator_.critical_speed);
    return is_kicked_ ? EventKind::enter_kicked : kind;
  }

  void set_kick(bool is_on) {
    is_kicked_ = is_on;
    state_[2 * size_] = is_on ? -side_ * solver_.oscillator_.kick : 0.0;
  }

  const PlainSolver &solver_;
  Eigen::Index size_;
  double edge_;
  double side_;
  Eigen::VectorXd state_;
  long double time_ = 0.0;
  bool is_inside_ = false;
  bool is_kicked_ = false;
};

PlainMotion PlainSolver::run(const hybrid::Tip &start, std::size_t count, double duration) const {
  return Run(*this, start).follow(count, duration);
}

} // namespace kickbeam::verification
