#include "return_iterator.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// Releases from rest, in zone widths.
constexpr std::array release_positions{1.5, 1.0, 2.5, 6.0, 20.0};
constexpr std::array kick_factors{1.1, 1.5, 3.0, 10.0};

/// The state after a few returns, unless the motion comes to rest first.
std::optional<hybrid::State> survivor(const hybrid::Model &model, const hybrid::State &start) {
  ReturnIterator map(model, start);
  while (map.count() < 24)
    if (!map.next())
      return std::nullopt;
  return map.state();
}

/// Lowers the kick to the model's own, in smaller steps whenever the oscillation is lost.
std::optional<hybrid::State> ramp_down(const hybrid::Model &model, double kick,
                                       hybrid::State state) {
  // The end of the branch is then bracketed more closely than any sweep shows it.
  constexpr double shortest_step = 1e-5;
  const double target = model.oscillator().kick;
  for (double step = (kick - target) / 8; kick > target;) {
    const double next = std::max(kick - step, target);
    if (const auto alive = survivor(model.with("kick", next), state)) {
      kick = next;
      state = *alive;
    } else {
      step = (kick - next) / 2;
      if (step < shortest_step * target)
        return std::nullopt;
    }
  }
  return state;
}

} // namespace

bool is_self_excited(const hybrid::Model &model) {
  return model.description().oscillator && !model.layout().is_forced();
}

Oscillation search_oscillation(const hybrid::Model &model, const Effort &effort) {
  if (!is_self_excited(model))
    return {find_attractor(model, first_release(model), effort), "started from rest, undeflected"};
  const hybrid::Oscillator &oscillator = model.oscillator();
  const auto release = [&](double widths) {
    return model.start({widths * oscillator.zone_width, 0.0});
  };
  Attractor attractor;
  for (const double widths : release_positions) {
    attractor = find_attractor(model, release(widths), effort);
    if (attractor.regime != Regime::rest)
      return {attractor, fmt::format("found by releasing the tip from y = {:g}",
                                     widths * oscillator.zone_width)};
  }

  for (const double factor : kick_factors) {
    const double kick = factor * oscillator.kick;
    const auto strong = survivor(model.with("kick", kick), first_release(model));
    if (!strong)
      continue;
    if (const auto lowered = ramp_down(model, kick, *strong))
      attractor = find_attractor(model, *lowered, effort);
    if (attractor.regime != Regime::rest)
      return {attractor, fmt::format("found by lowering the kick from {:g}", kick)};
    break;
  }
  return {attractor,
          fmt::format("no oscillation was found: releases from {} positions up to y = {:g}, and a "
                      "ramp down from a stronger kick, all came to rest",
                      release_positions.size(), release_positions.back() * oscillator.zone_width)};
}

std::vector<hybrid::State> strong_starts(const hybrid::Model &model, std::size_t variant) {
  const Eigen::VectorXd shape = model.system().static_deflection();
  const Eigen::VectorXd at_ports = model.system().ports().transpose() * shape;
  const Eigen::VectorXd none = Eigen::VectorXd::Zero(shape.size());
  // A stop near a node of that shape is not worth a start of more than ten times the speed.
  const double least_share = 0.1 * at_ports.lpNorm<Eigen::Infinity>();
  double reach = 0.0;
  for (const hybrid::PlacedLaw &placed : model.layout().laws)
    for (const hybrid::Guard &guard : placed.law.states[0].guards)
      reach =
          std::max(reach, std::abs(guard.level) /
                              std::max(std::abs(at_ports[static_cast<Eigen::Index>(placed.port)]),
                                       least_share));
  const double rate = std::max(2 * std::numbers::pi / model.slow_period(),
                               std::sqrt(model.energy({.position = shape, .velocity = none}) /
                                         model.energy({.position = none, .velocity = shape})));
  std::vector<hybrid::State> starts;
  if (!(reach * rate > 0.0))
    return starts;
  for (const double factor : {1.5, 4.0}) {
    // The golden ratio spreads them evenly.
    const double share =
        std::fmod(std::numbers::phi * static_cast<double>(2 * variant + starts.size()), 1.0);
    starts.push_back(
        {.motion = {.position = none, .velocity = factor * (1 + share) * reach * rate * shape},
         .forcing_phase = std::fmod(7 * share, 1.0)});
  }
  return starts;
}

hybrid::State first_release(const hybrid::Model &model) {
  if (!is_self_excited(model))
    return model.start({});
  return model.start({release_positions.front() * model.oscillator().zone_width, 0.0});
}

} // namespace kickbeam::dynamics
