#include "runge_kutta_flow.h"

#include "packed_equations.h"

#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/stepping_flow.h>

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

// One copy of a function, with all that it calls, for processors with 256-bit vectors and one for
// the rest. Clang cannot combine the two attributes.
#if defined(__x86_64__) && !defined(__clang__)
#define KICKBEAM_CLONED [[gnu::flatten, gnu::target_clones("fma", "default")]]
#else
#define KICKBEAM_CLONED [[gnu::flatten]]
#endif

namespace kickbeam::hybrid {
namespace {

namespace odeint = boost::numeric::odeint;

double energy_norm(const Packs &state) {
  return std::sqrt(dot(state.data(), state.data(), state.size()));
}

/// Odeint's ErrorChecker concept. Unlike a tolerance per component, it does not depend on units.
struct EnergyNormChecker {
  double tolerance = 0.0;

  template <typename Algebra>
  double error(Algebra &, const Packs &state, const Packs &rate, const Packs &estimate,
               double step) const {
    const double size = energy_norm(estimate);
    return size == 0.0 ? 0.0 : size / (tolerance * (energy_norm(state) + step * energy_norm(rate)));
  }
};

using Dopri5 = odeint::runge_kutta_dopri5<Packs, double, Packs, double, odeint::range_algebra>;
using ControlledDopri5 = odeint::controlled_runge_kutta<Dopri5, EnergyNormChecker>;

double slowest_period(const ModalForm &form) {
  return 2 * std::numbers::pi / form.free.frequencies[0];
}

/// The longest step for which the method is stable, nearly: its region of stability reaches 3.3
/// along the negative axis, and no eigenvalue is larger than both ω and the damping.
double stable_step(const ModalForm &form) {
  double rate = 0.0;
  for (const NormalModes *modes : {&form.free, &form.sprung})
    rate = std::max(
        {rate, modes->frequencies.maxCoeff(), modes->damping_matrix().diagonal().maxCoeff()});
  return 3.3 / rate;
}

/// What all the steppers of one flow share.
struct RungeKuttaProblem {
  std::shared_ptr<const System> system;
  PackedEquations free;
  PackedEquations sprung;
  double tolerance;
  double first_step;
  double longest_step;
};

class RungeKuttaStepper final : public Stepper {
public:
  explicit RungeKuttaStepper(std::shared_ptr<const RungeKuttaProblem> problem)
      : problem_(std::move(problem)),
        method_(EnergyNormChecker{problem_->tolerance},
                ControlledDopri5::step_adjuster_type(problem_->longest_step)) {}

  void start(const Load &load, const Motion &motion, double first_step) override {
    load_ = load;
    equations_ = load.support == Support::free ? &problem_->free : &problem_->sprung;
    state_ = equations_->state(problem_->system->transfer(motion, load.support));
    for (Packs *vector : {&rate_, &old_state_, &old_rate_, &within_})
      vector->resize(state_.size());
    equations_->rate(state_, load.tip_force, rate_);
    next_length_ = first_step > 0.0 ? first_step : problem_->first_step;
  }

  double step() override {
    state_.swap(old_state_);
    rate_.swap(old_rate_);
    take_step();
    if (!std::isfinite(reach_))
      throw ComputationError("rk45 has reached a state that is not finite");
    return length_;
  }

  Tip tip(double fraction) const override {
    const Packs &state = interpolate(fraction);
    return {equations_->tip_position(state), equations_->tip_velocity(state)};
  }

  Motion motion(double fraction) const override {
    return equations_->motion(interpolate(fraction), load_.support);
  }

  double dissipated_work(double fraction) const override {
    static const Quadrature rule = gauss_rule({0.0, 1.0}, 4);
    double mean = 0.0;
    for (Eigen::Index i = 0; i < rule.points.size(); ++i)
      mean += rule.weights[i] * equations_->dissipation(interpolate(fraction * rule.points[i]));
    return mean * fraction * length_;
  }

  bool may_reach(const Guard &guard) const override {
    return guard.quantity == Guard::Quantity::velocity || guard.gap({tip_position_, 0.0}) <= reach_;
  }

  bool has_accurate_dense_output() const override { return true; }

private:
  KICKBEAM_CLONED void take_step() {
    const auto system = [this](const Packs &state, Packs &rate, double) {
      equations_->rate(state, load_.tip_force, rate);
    };
    length_ = 0.0;
    while (method_.try_step(system, old_state_, old_rate_, length_, state_, rate_, next_length_) ==
           odeint::fail) {
    }
    tip_position_ = equations_->tip_position(state_);
    // Within the step, only the force can make |z| much larger than it is at the end.
    const double tip_norm = equations_->tip_norm();
    const double gain = length_ * tip_norm * std::abs(load_.tip_force);
    reach_ =
        2 * length_ * tip_norm * (std::max(energy_norm(old_state_), energy_norm(state_)) + gain);
  }

  KICKBEAM_CLONED const Packs &interpolate(double fraction) const {
    method_.stepper().calc_state(fraction * length_, within_, old_state_, old_rate_, 0.0, state_,
                                 rate_, length_);
    return within_;
  }

  std::shared_ptr<const RungeKuttaProblem> problem_;
  ControlledDopri5 method_;
  Load load_;
  const PackedEquations *equations_ = nullptr;
  Packs old_state_, old_rate_, state_, rate_;
  mutable Packs within_;
  double length_ = 0.0;
  double next_length_ = 0.0;
  double tip_position_ = 0.0;
  /// A bound on how far the tip has moved in the last step.
  double reach_ = 0.0;
};

void check_runge_kutta_settings(const Integration &integration) {
  if (!(integration.tolerance >= 1e-14 && integration.tolerance <= 1e-2))
    throw InputError(fmt::format("the tolerance of rk45 must lie between 1e-14 and 0.01, but is {}",
                                 integration.tolerance));
  if (!(integration.time_step >= 0.0 && std::isfinite(integration.time_step)))
    throw InputError(fmt::format("the time step must be a finite number above 0, but is {}",
                                 integration.time_step));
}

void check_runge_kutta_cost(const ModalForm &form, double longest_step) {
  const auto size = static_cast<double>(form.free.frequencies.size());
  const double work_per_step =
      8 + size + (form.free.damping.dense.size() > 0 ? size * size / 16 : 0);
  const double shortest_step = slowest_period(form) * work_per_step / 5e8;
  if (stable_step(form) < shortest_step)
    throw InputError(fmt::format(
        "this model is too stiff for rk45: its fastest mode needs {:.1e} steps per period of the "
        "slowest. Use fewer modes or elements, or --integrator exact",
        slowest_period(form) / stable_step(form)));
  if (longest_step < shortest_step)
    throw InputError(
        fmt::format("a time step of {} means {:.1e} steps per period. Use a --dt of at "
                    "least {:.1e}, or leave the step to rk45",
                    longest_step, slowest_period(form) / longest_step, 1.1 * shortest_step));
}

double longest_step(const ModalForm &form, const Integration &integration) {
  return integration.time_step > 0.0 ? integration.time_step : slowest_period(form) / 8;
}

} // namespace

void check_runge_kutta(const ModalForm &form, const Integration &integration) {
  check_runge_kutta_settings(integration);
  check_runge_kutta_cost(form, longest_step(form, integration));
}

std::unique_ptr<Flow> make_runge_kutta_flow(const std::shared_ptr<const System> &system,
                                            const Integration &integration) {
  const ModalForm &form = *system->modal_form();
  const double longest = longest_step(form, integration);
  const auto problem = std::make_shared<const RungeKuttaProblem>(
      RungeKuttaProblem{system, PackedEquations(form.free), PackedEquations(form.sprung),
                        integration.tolerance, std::min(longest, stable_step(form) / 8), longest});
  return make_stepping_flow([problem] { return std::make_unique<RungeKuttaStepper>(problem); });
}

double runge_kutta_noise(const Integration &integration) {
  return 100 * integration.tolerance;
}

} // namespace kickbeam::hybrid
