#include "accuracy/estimate.h"
#include "checks/measures.h"
#include "observation.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/verification/motion_accuracy.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::verification {
namespace {

using dynamics::Regime;

Observation observed(const std::vector<hybrid::PointMotion> &points,
                     const hybrid::Trajectory &record, double share = 1.0,
                     double lyapunov = unknown, std::string motion = "") {
  const bool comes_to_rest = motion == name(Regime::rest);
  return observation_of(points,
                        {record.duration(), hybrid::energy_ledger(record), shown_extremes(record),
                         shown_readings(record, comes_to_rest)},
                        share, lyapunov, std::move(motion));
}

std::string kind_of(const dynamics::Attractor &attractor) {
  return attractor.period > 0 ? fmt::format("period {}", attractor.period)
                              : std::string(name(attractor.regime));
}

/// The crossings of the section by a motion and by its twin.
std::vector<hybrid::PointMotion> section_points(const hybrid::Trajectory &record) {
  std::vector<hybrid::PointMotion> points;
  for (const auto &[time, output, is_mirror] : record.crossings)
    points.push_back(is_mirror ? hybrid::PointMotion{-output.position, -output.velocity} : output);
  return points;
}

/// For each of the @p own points the nearest of another motion, and 0 if that has none.
std::vector<hybrid::PointMotion> matched(const std::vector<hybrid::PointMotion> &own,
                                         const std::vector<hybrid::PointMotion> &other,
                                         const hybrid::Model &model) {
  std::vector<hybrid::PointMotion> nearest(own.size());
  for (std::size_t i = 0; i < own.size() && !other.empty(); ++i)
    nearest[i] = std::ranges::min(other, {}, [&](const hybrid::PointMotion &point) {
      return std::hypot(slow_rate(model) * (point.position - own[i].position),
                        point.velocity - own[i].velocity);
    });
  return nearest;
}

SteadyAccuracy cycle_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady,
                              const dynamics::Effort &effort) {
  const hybrid::Model &model = steady.trajectory.model;
  const hybrid::State &state = steady.trajectory.first_state;
  const hybrid::Trajectory cycle = dynamics::record_returns(model, state, steady.period);
  const std::vector<hybrid::PointMotion> points = section_points(cycle);
  const Observation own = observed(points, cycle, 1.0, steady.lyapunov.value, kind_of(steady));
  const auto observe = [&](const hybrid::Model &other, bool is_same) {
    const dynamics::SteadyState theirs =
        dynamics::settle(other, carried_over(model, state, other, is_same), {.effort = effort});
    const double returns = std::max<double>(1, std::ssize(theirs.section_velocities));
    return observed(matched(points,
                            theirs.regime == Regime::rest ? std::vector<hybrid::PointMotion>{}
                                                          : section_points(theirs.trajectory),
                            model),
                    theirs.trajectory, steady.period / returns, theirs.lyapunov.value,
                    kind_of(theirs));
  };
  const double least_swing = least_swing_in(model, state.motion);
  const Eigen::VectorXd scales = scales_of(own, points.size(), model, least_swing);
  Accuracy whole = estimator.estimate(model, own, scales, observe);
  // Another model that starts from here stops as far short of the cycle as this one has.
  Eigen::VectorXd sizes = own.values.cwiseAbs();
  sizes.head(scales.size()) = scales;
  whole.errors += error_per_difference * steady.distance_to_cycle * sizes;
  whole.estimate = relative_error(whole.errors, scales);
  SteadyAccuracy accuracy = unpacked(whole, own, points.size(), model);
  accuracy.estimate =
      worse(accuracy.estimate, error_of_extremes(accuracy, own, points.size(), least_swing));
  return accuracy;
}

/// The worst of a few returns, each from the state of the model under test.
SteadyAccuracy short_time_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady) {
  constexpr int returns = 4;
  const hybrid::Model &model = steady.trajectory.model;
  const auto observe = [](const hybrid::Trajectory &record) {
    return observed({record.model.output_motion(record.last_state.motion)}, record);
  };
  SteadyAccuracy worst;
  hybrid::State state = steady.state;
  for (int count = 0; count < returns; ++count) {
    const hybrid::Trajectory record = dynamics::record_returns(model, state, 1);
    const Observation own = observe(record);
    const Accuracy whole = estimator.estimate(
        model, own, scales_of(own, 1, model, least_swing_in(model, state.motion)),
        [&](const hybrid::Model &other, bool is_same) {
          return observe(
              dynamics::record_returns(other, carried_over(model, state, other, is_same), 1));
        });
    if (const SteadyAccuracy accuracy = unpacked(whole, own, 1, model);
        count == 0 || accuracy.estimate > worst.estimate)
      worst = accuracy;
    state = record.last_state;
  }
  worst.is_short_time = true;
  return worst;
}

SteadyAccuracy whole_run_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady,
                                  const dynamics::SettleOptions &options,
                                  const std::optional<hybrid::State> &start) {
  const hybrid::Model &model = steady.trajectory.model;
  const bool is_judged_by_work = hybrid::is_tip_of_oscillator(model.layout());
  const std::size_t count = steady.section_velocities.size();
  const auto observe = [&](const dynamics::SteadyState &each) {
    std::vector<hybrid::PointMotion> points(std::max<std::size_t>(count, 1));
    for (std::size_t i = 0; i < std::min(count, each.section_velocities.size()); ++i)
      points[i] = {each.section_positions[i], each.section_velocities[i]};
    if (count == 0 && !is_judged_by_work && each.regime == Regime::rest)
      points[0].position = dynamics::rest_position(each.trajectory)
                               .value_or(dynamics::extremes_of(each.trajectory).greatest);
    return observed(points, each.trajectory,
                    steady.regime == Regime::rest ? 1.0 : 1.0 / std::max<double>(1, count), unknown,
                    kind_of(each));
  };
  const Observation own = observe(steady);
  const std::size_t points = std::max<std::size_t>(count, 1);
  const double least_swing = least_swing_in(model, steady.trajectory.first_state.motion);
  Eigen::VectorXd scales = scales_of(own, points, model, least_swing).head(2 * points);
  if (count == 0) {
    // The record ends where rest is proved, which is no time of the motion.
    const hybrid::EnergyLedger ledger = hybrid::energy_ledger(steady.trajectory);
    if (is_judged_by_work)
      scales = Eigen::Vector4d(1.0, 1.0, std::numeric_limits<double>::infinity(),
                               std::max(ledger.initial_energy, ledger.input));
    else
      scales.setConstant(
          std::max({-own.values[2 + extra_least], own.values[2 + extra_greatest], least_swing}));
  }
  const auto repeat = [&](const hybrid::Model &other, bool is_same) {
    return observe(
        start ? dynamics::settle(other, carried_over(model, *start, other, is_same), options)
              : dynamics::settle(other, options));
  };
  return unpacked(estimator.estimate(model, own, scales, repeat), own, points, model);
}

} // namespace

dynamics::Extremes shown_extremes(const hybrid::Trajectory &record) {
  return hybrid::is_tip_of_oscillator(record.model.layout())
             ? dynamics::Extremes{.peak_forces = {0.0}}
             : dynamics::extremes_of(record);
}

double swing_of_ports(const hybrid::Model &model, const hybrid::Motion &motion, double period) {
  const Eigen::MatrixXd &ports = model.system().ports_of(motion);
  return std::hypot((ports.transpose() * motion.position).norm(),
                    (ports.transpose() * motion.velocity).norm() * period / (2 * std::numbers::pi));
}

SteadyAccuracy steady_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady,
                               const dynamics::SettleOptions &options,
                               const std::optional<hybrid::State> &start) {
  if (steady.regime == Regime::periodic)
    return cycle_accuracy(estimator, steady, options.effort);
  const bool is_transient =
      steady.regime == Regime::unsettled && options.transient && std::isnan(steady.lyapunov.value);
  if (steady.regime == Regime::rest || is_transient)
    return whole_run_accuracy(estimator, steady, options, start);
  return short_time_accuracy(estimator, steady);
}

std::string subject_of(const SteadyAccuracy &accuracy, const dynamics::SteadyState &steady) {
  const dynamics::Regime regime = steady.regime;
  if (accuracy.is_short_time)
    return "one period (the motion does not repeat, so the error grows after that)";
  return regime == dynamics::Regime::periodic ? "the cycle"
         : regime == dynamics::Regime::rest
             ? (hybrid::is_tip_of_oscillator(steady.trajectory.model.layout())
                    ? "the kicks' work until rest"
                    : "the way to rest")
             : "the recorded periods";
}

std::string describe_regime(const dynamics::SteadyState &steady) {
  const hybrid::Layout &layout = steady.trajectory.model.layout();
  std::string text(name(steady.regime));
  if (steady.regime == dynamics::Regime::rest)
    return text +
           (hybrid::is_tip_of_oscillator(layout) ? ": the tip never reaches the zone's edge again"
            : layout.has_moving_surface ? ": it slides steadily, and nothing switches again"
            : layout.has_smooth_laws    ? ": the motion has died away"
                                     : ": nothing drives the motion, and nothing switches again");
  if (steady.regime == dynamics::Regime::unsettled)
    return text + fmt::format(" after {} periods", steady.returns);
  if (steady.regime == dynamics::Regime::periodic)
    text += fmt::format(", period {}", steady.period);
  return !layout.is_symmetric
             ? text
             : text + (steady.is_symmetric ? ", symmetric" : ", one of two mirror twins");
}

} // namespace kickbeam::verification
