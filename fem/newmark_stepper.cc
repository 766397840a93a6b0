#include "newmark_stepper.h"

#include <kickbeam/general/errors.h>

#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace kickbeam::fem {
namespace {

/// With the acceleration eliminated, so that a jump in the load needs no restart, a step is
///
///     (M + (h/2) C + (h/2)² K) Δv = h (f e − C v − K (q + v h/2)),   Δq = h (v + Δv/2).
///
/// Within it the velocity is linear and the position quadratic.
class NewmarkStepper final : public hybrid::Stepper {
public:
  explicit NewmarkStepper(NodalProblem problem) : problem_(std::move(problem)) {}

  void start(const hybrid::Load &load, const hybrid::Motion &motion, double first_step) override {
    load_ = load;
    position_ = motion.position;
    velocity_ = motion.velocity;
    velocity_change_.setZero(velocity_.size());
    length_ = 0.0;
    next_length_ = first_step > 0.0 ? first_step : problem_.step(load.support);
  }

  double step() override {
    position_ += length_ * (velocity_ + velocity_change_ / 2);
    velocity_ += velocity_change_;
    length_ = std::exchange(next_length_, problem_.step(load_.support));

    const Eigen::VectorXd &tip = problem_.assembly->tip;
    tip_ = {tip.dot(position_), tip.dot(velocity_)};
    compute_impulse(velocity_change_);
    solve_for_step(velocity_change_);
    tip_velocity_change_ = tip.dot(velocity_change_);
    if (!std::isfinite(tip_velocity_change_))
      throw ComputationError("the implicit flow has reached a state that is not finite");
    return length_;
  }

  hybrid::Tip tip(double fraction) const override {
    const double change = fraction * tip_velocity_change_;
    return {tip_.position + fraction * length_ * (tip_.velocity + change / 2),
            tip_.velocity + change};
  }

  hybrid::Motion motion(double fraction) const override {
    return {load_.support, position_ + fraction * length_ * mean_velocity(fraction),
            velocity_ + fraction * velocity_change_};
  }

  /// By the midpoint rule, to which the method's energy balance holds exactly.
  double dissipated_work(double fraction) const override {
    const Eigen::VectorXd velocity = mean_velocity(fraction);
    const hybrid::Oscillator &oscillator = problem_.oscillator;
    return fraction * length_ *
           (oscillator.viscous_damping * velocity.dot(problem_.assembly->viscous * velocity) +
            oscillator.material_damping * problem_.strain(velocity).squaredNorm());
  }

  bool has_accurate_dense_output() const override { return false; }

private:
  Eigen::VectorXd mean_velocity(double fraction) const {
    return velocity_ + fraction / 2 * velocity_change_;
  }

  /// The step's right-hand side. The bending matrix is applied factor by factor, which keeps the
  /// digits that the step matrix lacks; that one only has to get the small Δv right.
  void compute_impulse(Eigen::VectorXd &impulse) {
    const Assembly &assembly = *problem_.assembly;
    const hybrid::Oscillator &oscillator = problem_.oscillator;
    work_ = position_ + (length_ / 2 + oscillator.material_damping) * velocity_;
    impulse.noalias() = assembly.deformation * work_;
    work_.noalias() = assembly.stiffness_root * impulse;
    impulse.noalias() = assembly.stiffness_root.transpose() * work_;
    work_.noalias() = assembly.deformation.transpose() * impulse;
    impulse.noalias() = assembly.viscous * velocity_;
    const double tip_force = load_.tip_force - problem_.spring(load_.support) *
                                                   (tip_.position + length_ / 2 * tip_.velocity);
    impulse = length_ * (tip_force * assembly.tip - oscillator.viscous_damping * impulse - work_);
  }

  void solve_for_step(Eigen::VectorXd &vector) {
    if (length_ != problem_.step(load_.support)) {
      sparse::Solver(problem_.step_matrix(load_.support, length_)).solve(vector);
      return;
    }
    std::optional<sparse::Solver> &solver = solvers_[static_cast<std::size_t>(load_.support)];
    if (!solver)
      solver.emplace(problem_.step_matrix(load_.support, length_));
    solver->solve(vector);
  }

  NodalProblem problem_;
  /// For the regular step of each support.
  std::array<std::optional<sparse::Solver>, 2> solvers_;
  hybrid::Load load_;
  /// At the beginning of the last step.
  Eigen::VectorXd position_;
  Eigen::VectorXd velocity_;
  hybrid::Tip tip_;
  Eigen::VectorXd velocity_change_;
  double tip_velocity_change_ = 0.0;
  Eigen::VectorXd work_;
  double length_ = 0.0;
  double next_length_ = 0.0;
};

} // namespace

Eigen::VectorXd NodalProblem::strain(const Eigen::VectorXd &field) const {
  return assembly->stiffness_root * Eigen::VectorXd(assembly->deformation * field);
}

SparseMatrix NodalProblem::step_matrix(hybrid::Support support, double step) const {
  const double half = step / 2;
  return assembly->total_mass(oscillator.tip_mass + half * half * spring(support)) +
         half * oscillator.viscous_damping * assembly->viscous +
         half * (half + oscillator.material_damping) * assembly->bending;
}

std::unique_ptr<hybrid::Stepper> make_newmark_stepper(const NodalProblem &problem) {
  return std::make_unique<NewmarkStepper>(problem);
}

} // namespace kickbeam::fem
