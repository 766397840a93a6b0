#include "newmark_stepper.h"

#include <kickbeam/general/bounded_cache.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/node_solver.h>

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
  Eigen::MatrixXd responses{}, at_ports{};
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
    smooth_.set_laws(active_, false);
    forces_.setZero(smooth_.unknowns.cols());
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
    if (active_.links.has_feedback() || smooth_.slots() > 0)
      add_port_forces(solver);
    port_changes_.noalias() = problem_->ports * velocity_change_;
    if (!port_changes_.allFinite())
      throw ComputationError("the implicit integrator has reached a state that is not finite");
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

  double multiplier(std::size_t term, double) const override {
    return forces_[smooth_.multiplier_of(term).value_or(0)];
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

  void add_port_forces(StepSolver &solver) {
    const Eigen::Index count = port_positions_.size();
    if (solver.responses.size() == 0) {
      solver.responses = equations_.ports;
      for (auto response : solver.responses.colwise()) {
        solver.factor.solve(work_ = response);
        response = work_;
      }
      solver.at_ports = problem_->ports * solver.responses;
    }
    // They are the first column, and the others times the smooth forces.
    Eigen::MatrixXd forces = Eigen::MatrixXd::Zero(count, 1 + smooth_.slots());
    for (Eigen::Index slot = 0; slot < smooth_.slots(); ++slot)
      forces(smooth_.ports()[slot], 1 + slot) = 1.0;
    Eigen::MatrixXd changes = length_ * solver.at_ports.lazyProduct(forces);
    changes.col(0) = problem_->ports * velocity_change_;
    if (active_.links.has_feedback()) {
      const Eigen::MatrixXd linked = forces_of_links(solver, changes);
      forces += linked;
      changes += length_ * solver.at_ports.lazyProduct(linked);
    }
    if (smooth_.slots() > 0) {
      solve_smooth_laws(changes);
      forces.col(0) +=
          forces.rightCols(smooth_.slots()) * forces_.head(smooth_.slots()).transpose();
    }
    velocity_change_.noalias() += length_ * solver.responses * forces.col(0);
  }

  /// At the middle of the step, where the @p changes of the ports' speeds are affine in them.
  void solve_smooth_laws(const Eigen::MatrixXd &changes) {
    constexpr double round_off = 1e-13;
    std::vector<hybrid::PointMotion> points;
    double size = 0.0;
    for (Eigen::Index slot = 0; slot < smooth_.slots(); ++slot) {
      const std::size_t port = smooth_.ports()[slot];
      const auto [position, velocity] =
          points.emplace_back(hybrid::PointMotion{port_positions_[port], port_velocities_[port]});
      const auto halves = changes.row(port) / 2;
      smooth_.free.segment<2>(2 * slot) << position + length_ / 2 * (velocity + halves[0]),
          velocity + halves[0];
      smooth_.responses.row(2 * slot + 1) = halves.tail(smooth_.slots());
      smooth_.responses.row(2 * slot) = length_ / 2 * halves.tail(smooth_.slots());
      smooth_.weights[slot] = std::abs(halves[1 + slot]);
      size += std::abs(velocity) + std::abs(halves[0]) + std::abs(position) / regular_length_;
    }
    smooth_.evaluate_at(points, active_.time + time_, forces_);
    smooth_.unknowns = forces_;
    smooth_.times[0] = active_.time + time_ + length_ / 2;
    if (smooth_.culprit || !smooth_.solve(round_off * size)) {
      std::vector<hybrid::SmoothLaw::Inputs> inputs;
      for (const hybrid::SmoothTerm &term : active_.smooth)
        inputs.push_back(term.inputs(
            [this](std::size_t port) {
              return hybrid::PointMotion{port_positions_[port], port_velocities_[port]};
            },
            smooth_.times[0]));
      if (smooth_.culprit)
        inputs[smooth_.culprit->first] = smooth_.culprit->second;
      throw failure_of(active_.smooth, inputs, hybrid::LawFailure::Cause::too_fast, time_);
    }
    forces_ = smooth_.unknowns;
  }

  /// The forces X of the links follow the port state at the middle of the step. With the change d
  /// of the ports' speeds, that is (y + hẏ/2 + hd/4; ẏ + d/2; d/h − W X). Without X, d is the first
  /// of the @p changes, plus the others times the smooth forces.
  Eigen::MatrixXd forces_of_links(const StepSolver &solver, const Eigen::MatrixXd &changes) const {
    const Eigen::Index count = port_positions_.size();
    const auto part = [&](Eigen::Index order) {
      return feedback_.middleCols(order * count, count);
    };
    const Eigen::MatrixXd by_change = length_ / 4 * part(0) + part(1) / 2 + part(2) / length_;
    Eigen::MatrixXd matrix =
        Eigen::MatrixXd::Identity(count, count) - length_ * by_change.lazyProduct(solver.at_ports);
    if (!active_.links.holds.empty())
      matrix += part(2).lazyProduct(equations_.inertia->mobility);
    Eigen::MatrixXd sides = by_change.lazyProduct(changes);
    sides.col(0) += part(0) * Eigen::VectorXd(port_positions_ + length_ / 2 * port_velocities_) +
                    part(1) * port_velocities_;
    return dense::solve(matrix, sides);
  }

  std::shared_ptr<const NodalProblem> problem_;
  const hybrid::Equations &equations_;
  /// For the regular step of each pattern of stiffness and damping, and of the present one.
  BoundedCache<std::vector<double>, StepSolver> solvers_;
  std::shared_ptr<StepSolver> solver_, short_solver_;
  Eigen::MatrixXd feedback_;
  hybrid::ActiveLaws active_;
  hybrid::NodeSolver smooth_{1};
  /// Its unknowns in the last step.
  Eigen::RowVectorXd forces_;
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
  Eigen::VectorXd smooth = 0.0 * port_masses;
  for (const hybrid::SmoothTerm &term : active.smooth)
    if (term.law->exerts_force && smooth.size() > 0)
      smooth[term.ports[0]] += term.law->usual_stiffness;
  for (Eigen::Index j = 0; j < port_masses.size(); ++j)
    if (const double added = active.ports[j].stiffness + smooth[j];
        port_masses[j] > 0.0 && added > 0.0)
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
