#include "flows/runge_kutta_flow.h"

#include "flows/modal_equations.h"

#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/stepping_flow.h>

#include <boost/numeric/odeint/external/eigen/eigen_resize.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>
#include <utility>

namespace kickbeam::hybrid {
namespace {

/// The equations and settings that all the flows of a system share.
struct RungeKuttaProblem {
  /// For each basis, and the transition between them if there are two.
  std::vector<ModalEquations> equations;
  Eigen::MatrixXd transition{};
  Eigen::MatrixXd mobility{};
  bool has_smooth_laws = false;
  double tolerance = 0.0;
  double first_step = 0.0;
  double longest_step = 0.0;
};

namespace odeint = boost::numeric::odeint;

/// Odeint's Operations concept: a linear combination is just its factors.
struct KernelOperations {
  template <typename... Factors>
  struct Sum {
    explicit Sum(Factors... given) : factors{given...} {}
    std::array<double, sizeof...(Factors)> factors;
  };

  // clang-format off
  template <typename... F> using scale_sum2 = Sum<F...>;
  template <typename... F> using scale_sum3 = Sum<F...>;
  template <typename... F> using scale_sum4 = Sum<F...>;
  template <typename... F> using scale_sum5 = Sum<F...>;
  template <typename... F> using scale_sum6 = Sum<F...>;
  template <typename... F> using scale_sum7 = Sum<F...>;
  // clang-format on
};

/// Odeint's Algebra concept. The arguments are the result, the vectors to combine, and the Sum.
struct KernelAlgebra {
  template <typename... Rest>
  void combine(Eigen::VectorXd &result, const Rest &...rest) const {
    constexpr std::size_t count = sizeof...(Rest) - 1;
    const auto all = std::tie(rest...);
    const auto vectors = [&]<std::size_t... i>(std::index_sequence<i...>) {
      return std::array{std::get<i>(all).data()...};
    }
    (std::make_index_sequence<count>());
    kernels.combine(count, std::get<count>(all).factors.data(), vectors.data(), result.size(),
                    result.data());
  }

  void for_each3(auto &&...all) const { combine(all...); }
  void for_each4(auto &&...all) const { combine(all...); }
  void for_each5(auto &&...all) const { combine(all...); }
  void for_each6(auto &&...all) const { combine(all...); }
  void for_each7(auto &&...all) const { combine(all...); }
  void for_each8(auto &&...all) const { combine(all...); }

  exact::Kernels kernels = exact::best_kernels();
};

/// Odeint's ErrorChecker concept. Unlike a tolerance per component, it does not depend on units.
struct EnergyNormChecker {
  double tolerance = 0.0;
  /// The size of the loads, by which a motion from rest is measured.
  const double *push = nullptr;
  bool has_formulas = false;

  double error(KernelAlgebra &algebra, const Eigen::VectorXd &state, const Eigen::VectorXd &rate,
               const Eigen::VectorXd &estimate, double step) const {
    const auto norm = [&algebra](const Eigen::VectorXd &vector) {
      return std::sqrt(algebra.kernels.dot(vector.data(), vector.data(), vector.size()));
    };
    const double size = norm(estimate);
    // A trial step may leave the domain of a formula, and must then fail.
    if (!std::isfinite(size) && has_formulas)
      return 1e10;
    return size == 0.0 ? 0.0
                       : size / (tolerance * (norm(state) + step * std::max(norm(rate), *push)));
  }
};

using Dopri5 = odeint::runge_kutta_dopri5<Eigen::VectorXd, double, Eigen::VectorXd, double,
                                          KernelAlgebra, KernelOperations>;
using ControlledDopri5 = odeint::controlled_runge_kutta<Dopri5, EnergyNormChecker>;

/// A step of this share of the longest is lost in the round-off of the time.
constexpr double shortest_step = 1e-14;

class RungeKuttaStepper final : public Stepper {
public:
  explicit RungeKuttaStepper(std::shared_ptr<const RungeKuttaProblem> problem)
      : problem_(std::move(problem)),
        method_(EnergyNormChecker{problem_->tolerance, &push_, problem_->has_smooth_laws},
                ControlledDopri5::step_adjuster_type(problem_->longest_step)) {}

  void start(const ActiveLaws &active, const Motion &motion, double time,
             double first_step) override {
    if (active.links.has_feedback() && active.links != active_.links)
      feedback_ = Feedback(active.links, problem_->mobility, std::ssize(active.ports)).total();
    active_ = active;
    equations_ = active.support == TipSupport::free ? &problem_->equations.front()
                                                    : &problem_->equations.back();
    undefined_at_.clear();
    state_ = equations_->state(problem_->equations.size() == 1
                                   ? motion
                                   : transferred(motion, active.support, problem_->transition));
    if (has_constraints(active.smooth)) {
      mobility_ = equations_->mobility();
      if (!active.links.holds.empty())
        mobility_ += mobility_ * Eigen::MatrixXd(feedback_.rightCols(mobility_.cols()) * mobility_);
    }
    for (Eigen::VectorXd *vector : {&rate_, &old_state_, &old_rate_, &within_})
      vector->resize(state_.size());
    operations_ = equations_->operations(active);
    time_ = time;
    equations_->loading().find_piece(active.time + time, piece_);
    evaluate(time, state_, rate_);
    length_ = 0.0;
    next_length_ = first_step > 0.0 ? first_step : problem_->first_step;
  }

  double step() override {
    state_.swap(old_state_);
    rate_.swap(old_rate_);
    time_ += std::exchange(length_, 0.0);
    // No step passes a corner of a waveform, where the rate may jump.
    if (const double now = active_.time + time_; now + clock_round_off(now) >= piece_.end()) {
      equations_->loading().find_piece(now, piece_);
      evaluate(time_, old_state_, old_rate_);
    }
    next_length_ = std::min(next_length_, piece_.end() - (active_.time + time_));
    if (!active_.links.holds.empty() || has_constraints(active_.smooth))
      next_length_ = std::min(next_length_, step_for_loads());
    const auto system = [this](const Eigen::VectorXd &state, Eigen::VectorXd &rate,
                               double elapsed) { evaluate(time_ + elapsed, state, rate); };
    while (method_.try_step(system, old_state_, old_rate_, length_, state_, rate_, next_length_) ==
           odeint::fail)
      if (!active_.smooth.empty() && next_length_ < shortest_step * problem_->longest_step)
        fail_smoothly();
    if (!active_.smooth.empty())
      watch_smooth_laws();
    ++spent_.steps;
    interpolated_ = -1.0;
    // Within the step, only the loads can make |z| much larger than it is at the ends.
    reach_ = 2 * length_ *
             (std::max(equations_->norm(old_state_), equations_->norm(state_)) + length_ * push_);
    if (!std::isfinite(reach_))
      throw ComputationError("rk45 has reached a state that is not finite");
    return length_;
  }

  PointMotion port(std::size_t index, double fraction) const override {
    const Eigen::VectorXd &state = interpolate(fraction);
    return {equations_->position(index, state), equations_->velocity(index, state)};
  }

  Motion motion(double fraction) const override {
    return equations_->motion(interpolate(fraction), active_.support);
  }

  Works works(double fraction) const override {
    static const Quadrature rule = gauss_rule({0.0, 1.0}, 4);
    Works sum;
    for (Eigen::Index i = 0; i < rule.points.size(); ++i) {
      const double at = fraction * rule.points[i];
      sum.add(equations_->powers(active_, piece_, time_ + at * length_, interpolate(at)),
              rule.weights[i] * fraction * length_);
    }
    return sum;
  }

  bool may_reach(const Guard &guard) const override {
    return guard.velocity != 0.0 ||
           guard.gap({equations_->position(guard.port, state_), 0.0}) <=
               std::abs(guard.position) * equations_->port_norm(guard.port) * reach_;
  }

  double multiplier(std::size_t term, double fraction) const override {
    Eigen::VectorXd rate(state_.size()), work(state_.size());
    find_rate(time_ + fraction * length_, interpolate(fraction), rate, work);
    return smooth_.inputs[term][SmoothLaw::multiplier];
  }

  bool has_accurate_dense_output() const override { return true; }
  RightHandSides right_hand_sides() const override { return spent_; }

private:
  /// A load on a port that is held shows in no error of the motion, but its reaction is watched on
  /// the polynomial of a step. That follows a tenth of a radian to 10⁻¹².
  double step_for_loads() const {
    constexpr double turn = 0.1;
    const Loading &loading = equations_->loading();
    double step = problem_->longest_step;
    for (const TimeLaw &law : loading.laws)
      if (!law.waveform)
        step = std::min(step, turn / (law.order * loading.frequency));
      else if (piece_.degree > 1)
        step = std::min(step, turn * law.waveform->time_scale / (2 * std::numbers::pi));
    return step;
  }

  /// Returns a bound on what the forces add to the @p rate.
  double find_rate(double time, const Eigen::VectorXd &state, Eigen::VectorXd &rate,
                   Eigen::VectorXd &work) const {
    double push = equations_->rate(active_, piece_, time, state, rate, work);
    if (!active_.smooth.empty()) {
      const auto port = [&](std::size_t index) {
        return PointMotion{equations_->position(index, state), equations_->velocity(index, state)};
      };
      smooth_.evaluate(active_.smooth, active_.ports.size(), port, active_.time + time);
      if (!std::isfinite(smooth_.forces.sum()) && state.allFinite())
        undefined_at_ = smooth_.inputs;
      if (has_constraints(active_.smooth)) {
        work = rate;
        equations_->add_forces(smooth_.forces, work);
        if (active_.links.has_feedback())
          equations_->feed_back(feedback_, state, work);
        smooth_.constrain(equations_->accelerations(work), mobility_);
      }
      push += equations_->add_forces(smooth_.forces, rate);
    }
    if (active_.links.has_feedback())
      equations_->feed_back(feedback_, state, rate);
    return push;
  }

  [[noreturn]] void fail_smoothly(LawFailure::Cause cause = LawFailure::Cause::escapes) const {
    Eigen::VectorXd rate(state_.size()), work(state_.size());
    find_rate(time_, old_state_, rate, work);
    throw failure_of(active_.smooth, undefined_at_.empty() ? smooth_.inputs : undefined_at_, cause,
                     time_);
  }

  /// A force that jumps back and forth holds the steps at the size of the tolerance.
  void watch_smooth_laws() {
    constexpr long most_tiny_steps = 200'000;
    undefined_at_.clear();
    tiny_steps_ = length_ < 1e-4 * problem_->first_step ? tiny_steps_ + 1 : 0;
    if (tiny_steps_ > most_tiny_steps)
      fail_smoothly(LawFailure::Cause::jumps);
  }

  void evaluate(double time, const Eigen::VectorXd &state, Eigen::VectorXd &rate) {
    push_ = find_rate(time, state, rate, within_);
    ++spent_.count;
    spent_.operations += operations_;
  }

  const Eigen::VectorXd &interpolate(double fraction) const {
    if (std::exchange(interpolated_, fraction) != fraction)
      method_.stepper().calc_state(fraction * length_, within_, old_state_, old_rate_, 0.0, state_,
                                   rate_, length_);
    return within_;
  }

  std::shared_ptr<const RungeKuttaProblem> problem_;
  double push_ = 0.0;
  ControlledDopri5 method_;
  ActiveLaws active_;
  Eigen::MatrixXd feedback_;
  /// That of the ports, where the links hold some.
  Eigen::MatrixXd mobility_;
  mutable SmoothForces smooth_;
  /// The inputs at which a trial of the present step has last found no finite force.
  mutable std::vector<SmoothLaw::Inputs> undefined_at_;
  long tiny_steps_ = 0;
  LoadPiece piece_;
  const ModalEquations *equations_ = nullptr;
  Eigen::VectorXd old_state_, old_rate_, state_, rate_;
  /// The state at a fraction of the last step.
  mutable Eigen::VectorXd within_;
  mutable double interpolated_ = -1.0;
  /// At the beginning of the last step.
  double time_ = 0.0;
  double length_ = 0.0;
  double next_length_ = 0.0;
  /// A bound on how far a port of unit norm has moved in the last step.
  double reach_ = 0.0;
  /// Of one right-hand side under the active laws.
  long operations_ = 0;
  RightHandSides spent_;
};

FlowMaker checked_flows(RungeKuttaProblem problem, double period, const Integration &integration,
                        const Equations *whole = nullptr) {
  // How far the method's region of stability reaches along the negative axis.
  constexpr double stable_reach = 3.3;
  // In the unit of ModalEquations::cost(), what takes a few seconds.
  constexpr double most_cost_per_period = 5e8;
  // The errors of the steps of one period add up to about this many tolerances.
  constexpr double tolerances_per_period = 100;
  if (integration.integrator == Integrator::implicit)
    throw InputError("the implicit integrator steps nodal coordinates, so it needs the finite "
                     "element model or matrices");
  if (integration.integrator == Integrator::collocation)
    throw InputError("collocation needs one basis for all phases. For the paper's oscillator, use "
                     "the finite element model");
  require_tolerance_and_step(integration, "rk45");
  const std::vector<ModalEquations> &equations = problem.equations;
  const double stable =
      stable_reach / std::max(equations.front().fastest_rate(), equations.back().fastest_rate());
  const double longest = integration.time_step > 0.0 ? integration.time_step : period / 8;
  const double shortest = period * equations.front().cost() / most_cost_per_period;
  if (stable < shortest)
    throw InputError(
        fmt::format("this model is too stiff for rk45: its fastest mode needs {:.1e} steps per "
                    "period. Use fewer modes or elements, or the exact integrator",
                    period / stable));
  if (longest < shortest)
    throw InputError(fmt::format("a time step of {} means {:.1e} steps per period. Use one of at "
                                 "least {:.1e}, or leave the step to rk45",
                                 longest, period / longest, 1.1 * shortest));
  problem.tolerance = integration.tolerance;
  problem.first_step = std::min(longest, stable / 8);
  problem.longest_step = longest;
  StepperFactory steppers = [shared =
                                 std::make_shared<const RungeKuttaProblem>(std::move(problem))] {
    return std::make_unique<RungeKuttaStepper>(shared);
  };
  if (whole != nullptr)
    steppers = with_sensors(std::move(steppers), *whole);
  return {[steppers] { return make_stepping_flow(steppers); },
          tolerances_per_period * integration.tolerance};
}

} // namespace

void require_tolerance_and_step(const Integration &integration, std::string_view method) {
  // Round-off takes over below the first, and above the second events are missed.
  constexpr double least_tolerance = 1e-14;
  constexpr double greatest_tolerance = 1e-2;
  if (!(integration.tolerance >= least_tolerance && integration.tolerance <= greatest_tolerance))
    throw InputError(fmt::format("the tolerance of {} must lie between {} and {}, but is {}",
                                 method, least_tolerance, greatest_tolerance,
                                 integration.tolerance));
  if (!(integration.time_step >= 0.0 && std::isfinite(integration.time_step)))
    throw InputError(fmt::format("the time step must be a finite number above 0, but is {}",
                                 integration.time_step));
}

FlowMaker runge_kutta_flows(const ModalForm &form, const Integration &integration) {
  return checked_flows({{ModalEquations(form.free), ModalEquations(form.sprung)}, form.transition},
                       2 * std::numbers::pi / form.free.frequencies[0], integration);
}

FlowMaker runge_kutta_flows(const Equations &equations, const UndampedModes &modes,
                            double slow_period, const Integration &integration) {
  return checked_flows({{ModalEquations(equations, modes, 2 * std::numbers::pi / slow_period)},
                        {},
                        equations.mobility(),
                        equations.has_smooth_laws},
                       slow_period, integration, &equations);
}

} // namespace kickbeam::hybrid
