#include "checks/measures.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/rom/comparison.h>
#include <kickbeam/verification/motion_accuracy.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::verification {
namespace {

using dynamics::Regime;

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

hybrid::State carried_over(const hybrid::Model &from, const hybrid::State &state,
                           const hybrid::Model &to, bool is_same_basis) {
  return is_same_basis ? state : rom::nearest_state(from, state, to);
}

std::string kind_of(const dynamics::Attractor &attractor) {
  return attractor.period > 0 ? fmt::format("period {}", attractor.period)
                              : std::string(name(attractor.regime));
}

/// The layout of a steady state's observation: its main values, and then these.
enum SteadyExtra { extra_time, extra_input, extra_dissipated, extra_lyapunov, extra_count };

Observation observed(std::vector<double> values, const hybrid::Trajectory &record, double share,
                     double lyapunov, std::string motion) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  values.insert(values.end(), {share * record.duration(), share * ledger.input,
                               share * ledger.dissipated, lyapunov});
  return {as_vector(values), std::move(motion)};
}

SteadyAccuracy unpacked(const Accuracy &accuracy) {
  const Eigen::Index speeds = accuracy.errors.size() - extra_count;
  const Eigen::VectorXd extras = accuracy.errors.tail(extra_count);
  return {accuracy,
          false,
          speeds > 0 ? largest_magnitude(accuracy.errors.head(speeds)) : 0.0,
          extras[extra_time],
          extras[extra_lyapunov],
          {extras[extra_input], extras[extra_dissipated]}};
}

/// For each of the @p own speeds, the same in another motion: by rank if that has as many, else the
/// nearest, and 0 if it has none.
std::vector<double> matched(const std::vector<double> &own, const std::vector<double> &other) {
  if (own.size() == other.size())
    return other;
  std::vector<double> nearest(own.size(), 0.0);
  for (std::size_t i = 0; i < own.size() && !other.empty(); ++i)
    nearest[i] =
        std::ranges::min(other, {}, [&](double speed) { return std::abs(speed - own[i]); });
  return nearest;
}

SteadyAccuracy cycle_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady,
                              const dynamics::Effort &effort) {
  const hybrid::Model &model = steady.trajectory.model;
  const hybrid::State &state = steady.trajectory.first_state;
  const hybrid::Trajectory cycle = dynamics::record_returns(model, state, steady.period);
  const std::vector<double> speeds = entry_speeds(cycle);
  const Observation own = observed(speeds, cycle, 1.0, steady.lyapunov.value, kind_of(steady));
  const Eigen::VectorXd scales = own.values.head(std::ssize(speeds) + 1);
  return unpacked(
      estimator.estimate(model, own, scales, [&](const hybrid::Model &other, bool is_same) {
        const dynamics::SteadyState theirs =
            dynamics::settle(other, carried_over(model, state, other, is_same), {.effort = effort});
        const double returns = std::max<double>(1, std::ssize(theirs.section_velocities));
        return observed(
            matched(speeds, theirs.regime == Regime::rest ? std::vector<double>{}
                                                          : entry_speeds(theirs.trajectory)),
            theirs.trajectory, steady.period / returns, theirs.lyapunov.value, kind_of(theirs));
      }));
}

/// The worst of a few returns, each from the state of the model under test.
SteadyAccuracy short_time_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady) {
  constexpr int returns = 4;
  const hybrid::Model &model = steady.trajectory.model;
  const auto observe = [](const hybrid::Trajectory &record) {
    return observed({record.model.tip(record.last_state.motion).velocity}, record, 1.0, unknown,
                    "");
  };
  SteadyAccuracy worst;
  hybrid::State state = steady.state;
  for (int count = 0; count < returns; ++count) {
    const hybrid::Trajectory record = dynamics::record_returns(model, state, 1);
    const Observation own = observe(record);
    const Accuracy accuracy = estimator.estimate(
        model, own, own.values.head(2), [&](const hybrid::Model &other, bool is_same) {
          return observe(
              dynamics::record_returns(other, carried_over(model, state, other, is_same), 1));
        });
    if (count == 0 || accuracy.estimate > worst.estimate)
      worst = unpacked(accuracy);
    state = record.last_state;
  }
  worst.is_short_time = true;
  return worst;
}

SteadyAccuracy whole_run_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady,
                                  const dynamics::SettleOptions &options) {
  const std::size_t count = steady.section_velocities.size();
  const auto observe = [&](const dynamics::SteadyState &each) {
    std::vector<double> values = each.section_velocities;
    values.resize(count, 0.0);
    return observed(values, each.trajectory,
                    steady.regime == Regime::rest ? 1.0 : 1.0 / std::max<double>(1, count), unknown,
                    kind_of(each));
  };
  const Observation own = observe(steady);
  Eigen::VectorXd scales = own.values.head(count);
  if (count == 0) {
    // The record ends where rest is proved, which is no time of the motion.
    const hybrid::EnergyLedger ledger = hybrid::energy_ledger(steady.trajectory);
    scales.setConstant(2, std::numeric_limits<double>::infinity());
    scales[extra_input] = std::max(ledger.initial_energy, ledger.input);
  }
  return unpacked(estimator.estimate(
      steady.trajectory.model, own, scales,
      [&](const hybrid::Model &other, bool) { return observe(dynamics::settle(other, options)); }));
}

/// The final tip and the works, and then the time and tip of each event that is like the @p own.
Observation observed_transient(const hybrid::Trajectory &record,
                               const std::vector<hybrid::Event> &own) {
  const hybrid::Tip last = record.model.tip(record.last_state.motion);
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  std::vector<double> values{last.position, last.velocity, ledger.input, ledger.dissipated};
  const std::size_t size = values.size() + 3 * own.size();
  for (std::size_t i = 0; i < std::min(own.size(), record.events.size()); ++i) {
    const hybrid::Event &event = record.events[i];
    if (event.kind != own[i].kind || event.to != own[i].to)
      break;
    values.insert(values.end(), {event.time, event.tip.position, event.tip.velocity});
  }
  values.resize(size, unknown);
  return {as_vector(values)};
}

/// The size of the tip's swing about the end, so that neither value is measured against its own
/// passage through zero. A motion that has died away is measured against a millionth of itself.
Eigen::VectorXd final_scales(const hybrid::Trajectory &record) {
  const double frequency = 2 * std::numbers::pi / record.model.slow_period();
  const auto swing = [&](const hybrid::State &state) {
    const hybrid::Tip tip = record.model.tip(state.motion);
    return std::hypot(tip.position, tip.velocity / frequency);
  };
  return std::max(swing(record.last_state), 1e-6 * swing(record.first_state)) *
         Eigen::Vector2d(1.0, frequency);
}

} // namespace

SteadyAccuracy steady_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady,
                               const dynamics::SettleOptions &options) {
  if (steady.regime == Regime::periodic)
    return cycle_accuracy(estimator, steady, options.effort);
  const bool is_transient =
      steady.regime == Regime::unsettled && options.transient && std::isnan(steady.lyapunov.value);
  if (steady.regime == Regime::rest || is_transient)
    return whole_run_accuracy(estimator, steady, options);
  return short_time_accuracy(estimator, steady);
}

TransientAccuracy transient_accuracy(ErrorEstimator &estimator, const hybrid::Trajectory &record,
                                     const std::optional<hybrid::Tip> &start) {
  const hybrid::Model &model = record.model;
  TransientAccuracy accuracy{estimator.estimate(
      model, observed_transient(record, record.events), final_scales(record),
      [&](const hybrid::Model &other, bool is_same) {
        const hybrid::State first =
            start ? other.start(*start) : carried_over(model, record.first_state, other, is_same);
        return observed_transient(hybrid::simulate(other, first, record.duration()), record.events);
      })};
  const Eigen::VectorXd &errors = accuracy.errors;
  accuracy.final = {errors[0], errors[1]};
  accuracy.works = {errors[2], errors[3]};

  double fastest = 0.0;
  for (const hybrid::Event &event : record.events)
    fastest = std::max(fastest, std::abs(event.tip.velocity));
  const double period = model.slow_period();
  for (Eigen::Index i = 0; i < std::ssize(record.events); ++i) {
    const Eigen::Vector3d error = errors.segment<3>(4 + 3 * i);
    accuracy.events.push_back({.time = error[0], .tip = {error[1], error[2]}});
    const double relative = worse(error[0] / period, error[2] / fastest);
    if (relative > accuracy.estimate)
      accuracy.estimate = relative;
    if (!accuracy.first_doubtful_time && !(relative <= tolerated_error))
      accuracy.first_doubtful_time = record.events[i].time;
  }
  return accuracy;
}

} // namespace kickbeam::verification
