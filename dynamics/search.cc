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
constexpr double nudge = 1e-6;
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

const hybrid::PlacedLaw &first_on_moving_surface(const hybrid::Layout &layout) {
  return *std::ranges::find_if(layout.laws,
                               [](const hybrid::PlacedLaw &each) { return each.law.speed != 0.0; });
}

/// Steady sliding may be stable beside a cycle of stick and slip, which a start that sticks finds.
Oscillation search_on_surface(const hybrid::Model &model, const Effort &effort) {
  const Attractor from_rest = find_attractor(model, model.start({}), effort);
  if (from_rest.regime != Regime::rest)
    return {from_rest, "started from rest, undeflected"};
  const hybrid::PlacedLaw &placed = first_on_moving_surface(model.layout());
  const auto port = static_cast<Eigen::Index>(placed.port);
  const Eigen::VectorXd shape = model.system().statics().deflections.col(port);
  if (const double share = model.system().ports().col(port).dot(shape); share > 0.0) {
    const hybrid::State carried{
        .motion = {.position = 0.0 * shape, .velocity = placed.law.speed / share * shape}};
    if (Attractor found = find_attractor(model, carried, effort); found.regime != Regime::rest)
      return {std::move(found),
              "started with the speed of the surface; from rest it slides steadily"};
  }
  return {from_rest, "no oscillation was found from rest, nor from the speed of the surface"};
}

/// Rest may be an equilibrium that a formula makes unstable, and a case has no scale of its own for
/// a start.
Oscillation search_from_nudge(const hybrid::Model &model, const Effort &effort) {
  const Attractor found = find_attractor(model, first_release(model), effort);
  return {found, fmt::format("started with the small deflection {:g}{}", nudge,
                             found.regime == Regime::rest
                                 ? "; a larger start.position may lead to an oscillation"
                                 : "")};
}

} // namespace

bool is_kicked_alone(const hybrid::Model &model) {
  return model.description().oscillator && !model.layout().is_forced();
}

bool is_self_excited(const hybrid::Model &model) {
  return is_kicked_alone(model) || (!model.layout().drive.empty() && !model.layout().is_forced());
}

bool loses_energy(const hybrid::Layout &layout) {
  for (const hybrid::PlacedLaw &placed : layout.laws)
    for (const hybrid::LawState &state : placed.law.states)
      if (state.damping > 0.0 ||
          (state.smooth && state.smooth->has_losses && !state.smooth->has_potential) ||
          state.role == hybrid::Role::dissipated || placed.law.friction_coefficient ||
          std::ranges::any_of(state.transitions, [](const hybrid::Transition &transition) {
            return transition.restitution.value_or(1.0) < 1.0;
          }))
        return true;
  return layout.is_damped();
}

std::string drive_of(const hybrid::Layout &layout) {
  return layout.is_forced()              ? "forcing.frequency"
         : layout.description.oscillator ? "kick"
                                         : layout.drive;
}

Oscillation search_oscillation(const hybrid::Model &model, const Effort &effort) {
  if (!is_self_excited(model))
    return {find_attractor(model, first_release(model), effort), "started from rest, undeflected"};
  if (!is_kicked_alone(model))
    return model.layout().has_moving_surface ? search_on_surface(model, effort)
                                             : search_from_nudge(model, effort);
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
      if (guard.position != 0.0)
        reach = std::max(
            reach,
            (guard.output == hybrid::SmoothLaw::squared_radius ? std::sqrt(std::abs(guard.level))
                                                               : std::abs(guard.level)) /
                std::max(std::abs(at_ports[static_cast<Eigen::Index>(placed.port)]), least_share));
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
  if (!is_kicked_alone(model))
    return model.start(
        {is_self_excited(model) && !model.layout().has_moving_surface ? nudge : 0.0, 0.0});
  return model.start({release_positions.front() * model.oscillator().zone_width, 0.0});
}

} // namespace kickbeam::dynamics
