#include "newmark_stepper.h"

#include <kickbeam/general/bounded_cache.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::sparse {
namespace {

/// One for each pattern of contacts that recurs, as far as their memory allows.
std::size_t factors_to_keep(const SparseMatrix &stiffness) {
  constexpr std::size_t most_entries = 4'000'000, open_and_closed = 2, most_patterns = 16;
  return std::clamp(most_entries / (stiffness.nonZeros() + 1), open_and_closed, most_patterns);
}

struct StepSolver {
  StepSolver(const SparseMatrix &matrix, const Ordering &ordering) : factor(matrix, ordering) {}

  Cholesky factor;
  /// Its solutions for a unit force at each port, once they are needed.
  Eigen::MatrixXd responses{};
};

/// With the acceleration eliminated, so that a jump in the load needs no restart, a step is
///
///     (M + (h/2) C + (h/2)² K) Δv = h (f − C v − K (q + v h/2)),   Δq = h (v + Δv/2),
///
/// with the f of Loading::mean_factors(). Within it the velocity is linear and the position
/// quadratic.
class NewmarkStepper final : public hybrid::Stepper {
public:
  explicit NewmarkStepper(std::shared_ptr<const NodalProblem> problem)
      : problem_(std::move(problem)), equations_(problem_->equations),
        solvers_(factors_to_keep(problem_->stiffness)) {}

  void start(const hybrid::ActiveLaws &active, const hybrid::Motion &motion, double time,
             double first_step) override {
    if (active.links.has_feedback() && active.links != active_.links)
      feedback_ =
          hybrid::Feedback(active.links, equations_.mobility(), std::ssize(active.ports)).total();
    active_ = active;
    position_ = motion.position;
    velocity_ = motion.velocity;
    velocity_change_.setZero(velocity_.size());
    time_ = time;
    length_ = 0.0;
    regular_length_ = problem_->step(active);
    next_length_ = first_step > 0.0 ? first_step : regular_length_;
    solver_.reset();
  }

  double step() override {
    position_ += length_ * (velocity_ + velocity_change_ / 2);
    velocity_ += velocity_change_;
    time_ += std::exchange(length_, std::exchange(next_length_, regular_length_));

    port_positions_.noalias() = problem_->ports * position_;
    port_velocities_.noalias() = problem_->ports * velocity_;
    compute_impulse(velocity_change_);
    StepSolver &solver = solver_for_step();
    solver.factor.solve(velocity_change_);
    if (active_.links.has_feedback())
      feed_back(solver);
    port_changes_.noalias() = problem_->ports * velocity_change_;
    if (!port_changes_.allFinite())
      throw ComputationError("the implicit flow has reached a state that is not finite");
    return length_;
  }

  hybrid::PointMotion port(std::size_t index, double fraction) const override {
    const auto j = static_cast<Eigen::Index>(index);
    const double change = fraction * port_changes_[j];
    return {port_positions_[j] + fraction * length_ * (port_velocities_[j] + change / 2),
            port_velocities_[j] + change};
  }

  hybrid::Motion motion(double fraction) const override {
    return {active_.support, position_ + fraction * length_ * mean_velocity(fraction),
            velocity_ + fraction * velocity_change_};
  }

  /// By the midpoint rule, to which the method's energy balance holds exactly.
  hybrid::Works works(double fraction) const override {
    const Eigen::VectorXd velocity = mean_velocity(fraction);
    hybrid::Works powers{.damping = velocity.dot(equations_.other_damping * velocity) +
                                    equations_.stiffness_proportional *
                                        equations_.structure->elastic_work(velocity),
                         .forcing = varying_load_.dot(velocity)};
    for (std::size_t j = 0; j < active_.ports.size(); ++j)
      powers.dampers += active_.ports[j].damping * std::pow(port(j, fraction / 2).velocity, 2);
    hybrid::Works works;
    works.add(powers, fraction * length_);
    return works;
  }

  bool has_accurate_dense_output() const override { return false; }

private:
  Eigen::VectorXd mean_velocity(double fraction) const {
    return velocity_ + fraction / 2 * velocity_change_;
  }

  /// The step's right-hand side. The bare stiffness is applied factor by factor, which keeps the
  /// digits that the step matrix lacks; that one only has to get the small Δv right.
  void compute_impulse(Eigen::VectorXd &impulse) {
    work_ = position_ + (length_ / 2 + equations_.stiffness_proportional) * velocity_;
    impulse = equations_.structure->elastic_force(work_);
    impulse.noalias() += equations_.other_damping * velocity_;

    port_changes_.resize(port_positions_.size());
    for (Eigen::Index j = 0; j < port_changes_.size(); ++j) {
      const hybrid::PortLaw &at = active_.ports[j];
      port_changes_[j] = at.force - at.damping * port_velocities_[j] -
                         (at.stiffness + equations_.springs[j]) *
                             (port_positions_[j] + length_ / 2 * port_velocities_[j]);
    }
    for (const auto &[port, slope] : active_.links.ramps)
      port_changes_[port] += slope * (time_ + length_ / 2);
    impulse.noalias() -= problem_->ports.transpose() * port_changes_;
    const hybrid::Loading &loading = equations_.loading;
    varying_load_.noalias() =
        loading.shapes * loading.mean_factors(active_.angle + loading.frequency * time_,
                                              active_.time + time_, length_);
    if (loading.constant.size() > 0)
      impulse -= loading.constant;
    impulse = length_ * (varying_load_ - impulse);
  }

  StepSolver &solver_for_step() {
    const auto factorise = [this] {
      return std::make_shared<StepSolver>(problem_->step_matrix(active_, length_),
                                          problem_->ordering);
    };
    if (length_ != regular_length_)
      return *(short_solver_ = factorise());
    if (!solver_) {
      std::vector<double> pattern;
      for (const hybrid::PortLaw &at : active_.ports)
        pattern.insert(pattern.end(), {at.stiffness, at.damping});
      solver_ = solvers_.get(pattern, factorise);
    }
    return *solver_;
  }

  /// The forces X of the links follow the port state at the middle of the step. With the change d
  /// of the ports' speeds, that is (y + hẏ/2 + hd/4; ẏ + d/2; d/h − W X).
  void feed_back(StepSolver &solver) {
    const Eigen::Index count = port_positions_.size();
    if (solver.responses.size() == 0) {
      solver.responses = equations_.ports;
      for (auto response : solver.responses.colwise()) {
        solver.factor.solve(work_ = response);
        response = work_;
      }
    }
    const auto part = [&](Eigen::Index order) {
      return feedback_.middleCols(order * count, count);
    };
    const Eigen::MatrixXd by_change = length_ / 4 * part(0) + part(1) / 2 + part(2) / length_;
    Eigen::MatrixXd matrix =
        Eigen::MatrixXd::Identity(count, count) -
        length_ * by_change.lazyProduct(Eigen::MatrixXd(problem_->ports * solver.responses));
    if (!active_.links.holds.empty())
      matrix += part(2).lazyProduct(equations_.inertia->mobility);
    const Eigen::VectorXd forces = dense::solve(
        matrix, part(0) * Eigen::VectorXd(port_positions_ + length_ / 2 * port_velocities_) +
                    part(1) * port_velocities_ +
                    by_change * Eigen::VectorXd(problem_->ports * velocity_change_));
    velocity_change_.noalias() += length_ * solver.responses * forces;
  }

  std::shared_ptr<const NodalProblem> problem_;
  const hybrid::Equations &equations_;
  /// For the regular step of each pattern of stiffness and damping, and of the present one.
  BoundedCache<std::vector<double>, StepSolver> solvers_;
  std::shared_ptr<StepSolver> solver_, short_solver_;
  Eigen::MatrixXd feedback_;
  hybrid::ActiveLaws active_;
  /// At the beginning of the last step.
  double time_ = 0.0;
  Eigen::VectorXd position_, velocity_, port_positions_, port_velocities_;
  Eigen::VectorXd velocity_change_, port_changes_;
  Eigen::VectorXd varying_load_, work_;
  double length_ = 0.0;
  double next_length_ = 0.0;
  double regular_length_ = 0.0;
};

} // namespace

NodalProblem::NodalProblem(hybrid::Equations given, double longest)
    : equations(std::move(given)),
      stiffness(equations.structure->stiffness().triangularView<Eigen::Lower>()),
      ports(equations.ports.transpose().sparseView()), longest_step(longest) {
  ordering = fill_reducing_ordering(step_matrix({}, longest));
}

double NodalProblem::step(const hybrid::ActiveLaws &active) const {
  double step = longest_step;
  for (Eigen::Index j = 0; j < port_masses.size(); ++j)
    if (const double added = active.ports[j].stiffness; port_masses[j] > 0.0 && added > 0.0)
      step = std::min(step, 2 * std::numbers::pi *
                                std::sqrt(port_masses[j] / (port_stiffnesses[j] + added)) /
                                steps_per_contact);
  return step;
}

SparseMatrix NodalProblem::step_matrix(const hybrid::ActiveLaws &active, double step) const {
  const double half = step / 2;
  Eigen::VectorXd weights = half * half * equations.springs;
  for (Eigen::Index j = 0; j < std::ssize(active.ports); ++j)
    weights[j] += half * (active.ports[j].damping + half * active.ports[j].stiffness);
  const SparseMatrix at_ports =
      SparseMatrix(ports.transpose()) * SparseMatrix(weights.asDiagonal() * ports);
  return (equations.mass + half * equations.other_damping +
          half * (half + equations.stiffness_proportional) * stiffness + at_ports)
      .triangularView<Eigen::Lower>();
}

std::unique_ptr<hybrid::Stepper> make_newmark_stepper(std::shared_ptr<const NodalProblem> problem) {
  return std::make_unique<NewmarkStepper>(std::move(problem));
}

} // namespace kickbeam::sparse
