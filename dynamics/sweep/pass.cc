#include "sweep/pass.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::dynamics {

hybrid::State Pass::Footing::state_for(const hybrid::Model &other) const {
  return other.layout().has_basis_of(model.layout()) ? state : other.nearest_state(model, state);
}

/// Without a start state, from the user's start or by a search. A value at which the motion cannot
/// be followed is unsettled, and does not end the sweep.
Pass::Outcome Pass::attractor_at(std::size_t index, const std::optional<Footing> &start) {
  const hybrid::Model model = model_.with(options_.parameter, values_[index]);
  const auto outcome_of = [&](Attractor attractor) {
    Outcome outcome{std::move(attractor)};
    if (!outcome.section_velocities.empty())
      outcome.footing = {model, outcome.state};
    return outcome;
  };
  try {
    if (start)
      return outcome_of(find_attractor(model, start->state_for(model), options_.effort));
    if (options_.start)
      return outcome_of(find_attractor(model, model.start(*options_.start), options_.effort));
    return outcome_of(search_oscillation(model, options_.effort).attractor);
  } catch (const ComputationError &error) {
    if (failure_.empty())
      failure_ = fmt::format("At {} = {}: {}", options_.parameter, values_[index], error.what());
    return {};
  }
}

/// From the @p state at the value before, in short steps. A long one may leap out of a thin basin,
/// which is not the end of the oscillation.
Pass::Outcome Pass::creep_to(std::size_t index, Footing state) {
  constexpr int steps = 32;
  try {
    for (int step = 1; step < steps; ++step) {
      const double value = std::lerp(values_[index - 1], values_[index], 1.0 * step / steps);
      const hybrid::Model model = model_.with(options_.parameter, value);
      const Attractor between = find_attractor(model, state.state_for(model), options_.effort);
      if (between.regime == Regime::rest)
        return {between};
      state = {model, between.state};
    }
  } catch (const ComputationError &) {
    return {{.regime = Regime::rest}};
  }
  return attractor_at(index, state);
}

/// Finds the first value from @p first on at which there may be a motion to follow. A search is
/// costly where there is none, so only some values get one, and what it finds is followed back.
void Pass::find_seed(std::size_t first) {
  dead_until_ = first;
  if (options_.start)
    return;
  const std::size_t stride = std::max<std::size_t>(1, values_.size() / 200);
  const std::size_t last = values_.size() - 1;
  Outcome found = attractor_at(first, std::nullopt);
  while (found.regime == Regime::rest && dead_until_ < last) {
    dead_until_ = std::min(dead_until_ + stride, last);
    found = attractor_at(dead_until_, std::nullopt);
  }
  if (found.regime == Regime::rest)
    dead_until_ = values_.size();
  footing_ = std::move(found.footing);
  for (; footing_ && dead_until_ > first; --dead_until_) {
    std::optional<Footing> earlier = attractor_at(dead_until_ - 1, footing_).footing;
    if (!earlier)
      break;
    footing_ = std::move(earlier);
  }
}

/// Along a smooth branch of cycles, a parabola through the last three states lands so near the next
/// that there is no transient to wait for.
std::optional<Pass::Footing> Pass::predicted() const {
  std::optional<Footing> start = footing_;
  if (!start || cycles_.size() < 3)
    return start;
  const Eigen::VectorXd step = cycles_[2] - cycles_[1];
  const Eigen::VectorXd bend = step - (cycles_[1] - cycles_[0]);
  // A sharper bend is a fold or a jump.
  constexpr double smooth = 0.1;
  if (energy_norm(start->model, bend) < smooth * energy_norm(start->model, step))
    start->state = with_stacked(start->model, start->state, cycles_[2] + step + bend);
  return start;
}

void Pass::move_on(const Outcome &outcome) {
  if (outcome.period == 1 && outcome.footing && footing_ &&
      outcome.footing->model.layout().has_basis_of(footing_->model.layout()))
    cycles_.push_back(stacked(outcome.footing->model, outcome.state));
  else
    cycles_.clear();
  if (cycles_.size() > 3)
    cycles_.erase(cycles_.begin());
  footing_ = outcome.footing;
}

Station Pass::visit(std::size_t index) {
  if (!footing_ && index >= dead_until_)
    find_seed(index);
  Outcome outcome{{.regime = Regime::rest}};
  if (index >= dead_until_) {
    outcome = attractor_at(index, predicted());
    if (outcome.regime == Regime::rest && footing_ && index > dead_until_)
      outcome = creep_to(index, *footing_);
    move_on(outcome);
  }

  std::shared_ptr<const Vibration> vibration;
  if (const int returns = outcome.period > 0 ? outcome.period : aperiodic_returns;
      options_.measures && outcome.footing)
    try {
      vibration = std::make_shared<Vibration>(vibration_of(
          record_returns(outcome.footing->model, outcome.footing->state, returns), returns));
    } catch (const ComputationError &error) {
      failure_ = error.what();
    }
  const auto point = [&](Direction direction, std::vector<double> velocities,
                         std::vector<double> positions) {
    velocities.resize(std::min<std::size_t>(velocities.size(), aperiodic_returns));
    positions.resize(velocities.size());
    return SweepPoint{direction,
                      values_[index],
                      outcome.regime,
                      outcome.period,
                      std::move(velocities),
                      outcome.lyapunov,
                      std::move(positions),
                      vibration};
  };
  Station station{.point = point(direction_, outcome.section_velocities, outcome.section_positions),
                  .failure = std::exchange(failure_, {})};
  if (!outcome.is_symmetric && outcome.regime != Regime::unsettled)
    station.twin = point(Direction::mirror, outcome.mirror_velocities, outcome.mirror_positions);
  return station;
}

void Pass::resume(std::size_t index, const std::optional<hybrid::State> &state) {
  cycles_.clear();
  footing_.reset();
  if (state)
    footing_ = {model_.with(options_.parameter, values_[index]), *state};
}

std::optional<hybrid::State> Pass::state() const {
  return footing_ ? std::optional(footing_->state) : std::nullopt;
}

} // namespace kickbeam::dynamics
