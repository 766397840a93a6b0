#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>
#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <mutex>

namespace kickbeam::dynamics {
namespace {

/// Without the round-off of the grid's arithmetic, so that 12.45 + 5e-5 is 12.45005.
double nearest_decimal(double value) {
  std::array<char, 32> text{};
  const char *end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 14).ptr;
  std::from_chars(text.begin(), end, value);
  return value;
}

std::vector<double> sweep_values(const SweepOptions &options, const Case &description) {
  for (const double end : {options.from, options.to})
    validated(with_number(description, options.parameter, end));
  const auto [low, high] = std::minmax(options.from, options.to);
  const double size = std::max(-low, high);
  if (low == high)
    throw InputError(fmt::format("the range is empty: from and to are both {}", low));
  const double step = options.from > options.to ? std::abs(options.step) : options.step;
  if (!(step > 0.0 && std::isfinite(step)))
    throw InputError(fmt::format("the step must be a number above 0, but is {}", options.step));
  if (step < 1e-13 * size)
    throw InputError(fmt::format("the step {} is lost in the round-off of {}", step, size));
  // The ends carry round-off of their own.
  const double intervals = std::floor((high - low + 4e-16 * size) / step * (1 + 1e-12));
  if (intervals < 1)
    throw InputError(
        fmt::format("the step {} is longer than the range from {} to {}", step, low, high));
  if (intervals > max_sweep_steps)
    throw InputError(
        fmt::format("a step of {} from {} to {} makes {:.3g} steps, but the limit is {}", step, low,
                    high, intervals, max_sweep_steps));
  std::vector<double> values(static_cast<std::size_t>(intervals) + 1, low);
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double value = low + static_cast<double>(i) * step;
    values[i] = std::abs(value) < 1e-9 * step ? 0.0 : std::min(nearest_decimal(value), high);
  }
  return values;
}

/// A state with its model, since the basis may change from one value to the next.
struct Footing {
  hybrid::Model model;
  hybrid::State state;

  hybrid::State state_for(const hybrid::Model &other) const {
    return other.layout().has_basis_of(model.layout()) ? state : other.nearest_state(model, state);
  }
};

/// An attractor, and where to go on from: nowhere at rest, or if the motion could not be followed.
struct Outcome : Attractor {
  std::optional<Footing> footing{};
};

Outcome outcome_of(const hybrid::Model &model, Attractor attractor) {
  Outcome outcome{std::move(attractor)};
  if (!outcome.section_velocities.empty())
    outcome.footing = {model, outcome.state};
  return outcome;
}

/// One direction of a sweep.
class Pass {
public:
  Pass(const hybrid::Model &model, const SweepOptions &options, Direction direction,
       std::vector<double> values)
      : model_(model), options_(options), direction_(direction), values_(std::move(values)) {}

  void run(const std::function<void()> &count_value);

  std::vector<SweepPoint> points;
  std::vector<SweepPoint> twins;
  std::vector<Extinction> extinctions;
  std::string first_failure;

private:
  struct Seed {
    std::size_t index;
    std::optional<Footing> state;
  };

  Outcome attractor_at(std::size_t index, const std::optional<Footing> &start);
  Outcome creep_to(std::size_t index, Footing state);
  Seed find_seed(std::size_t first);
  void add(std::size_t index, const Attractor &attractor);

  const hybrid::Model &model_;
  const SweepOptions &options_;

  Direction direction_;
  std::vector<double> values_;
};

/// Without a start state, from the user's start or by a search. A value at which the motion cannot
/// be followed is unsettled, and does not end the sweep.
Outcome Pass::attractor_at(std::size_t index, const std::optional<Footing> &start) {
  const hybrid::Model model = model_.with(options_.parameter, values_[index]);
  try {
    if (start)
      return outcome_of(model, find_attractor(model, start->state_for(model), options_.effort));
    if (options_.start)
      return outcome_of(model,
                        find_attractor(model, model.start(*options_.start), options_.effort));
    return outcome_of(model, search_oscillation(model, options_.effort).attractor);
  } catch (const ComputationError &error) {
    if (first_failure.empty())
      first_failure =
          fmt::format("At {} = {}: {}", options_.parameter, values_[index], error.what());
    return {};
  }
}

/// From the @p state at the value before, in short steps. A long one may leap out of a thin basin,
/// which is not the end of the oscillation.
Outcome Pass::creep_to(std::size_t index, Footing state) {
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

/// The first value from @p first on at which there may be a motion to follow. A search is costly
/// where there is none, so only some values get one, and what it finds is followed back.
Pass::Seed Pass::find_seed(std::size_t first) {
  if (options_.start)
    return {first, std::nullopt};
  const std::size_t stride = std::max<std::size_t>(1, values_.size() / 200);
  const std::size_t last = values_.size() - 1;
  for (std::size_t index = first;; index = std::min(index + stride, last)) {
    Outcome found = attractor_at(index, std::nullopt);
    if (found.regime == Regime::rest && index == last)
      return {values_.size(), std::nullopt};
    if (found.regime == Regime::rest)
      continue;
    Seed seed{index, found.footing};
    while (seed.state && seed.index > first) {
      const auto earlier = attractor_at(seed.index - 1, seed.state).footing;
      if (!earlier)
        break;
      seed = {seed.index - 1, earlier};
    }
    return seed;
  }
}

void Pass::add(std::size_t index, const Attractor &attractor) {
  const auto point = [&](Direction direction, std::vector<double> velocities,
                         std::vector<double> positions) {
    velocities.resize(std::min<std::size_t>(velocities.size(), aperiodic_returns));
    positions.resize(velocities.size());
    return SweepPoint{direction,           values_[index],        attractor.regime,
                      attractor.period,    std::move(velocities), attractor.lyapunov,
                      std::move(positions)};
  };
  if (attractor.regime == Regime::rest && index > 0 && points.back().regime != Regime::rest)
    extinctions.push_back({direction_, values_[index - 1], values_[index]});
  points.push_back(point(direction_, attractor.section_velocities, attractor.section_positions));
  if (!attractor.is_symmetric && attractor.regime != Regime::unsettled &&
      !attractor.mirror_velocities.empty())
    twins.push_back(
        point(Direction::mirror, attractor.mirror_velocities, attractor.mirror_positions));
}

void Pass::run(const std::function<void()> &count_value) {
  std::optional<Footing> state;
  std::size_t dead_until = 0;
  for (std::size_t index = 0; index < values_.size(); ++index) {
    if (!state && index >= dead_until) {
      Seed seed = find_seed(index);
      dead_until = seed.index;
      state = std::move(seed.state);
    }
    if (index < dead_until) {
      add(index, {.regime = Regime::rest});
    } else {
      Outcome attractor = attractor_at(index, state);
      if (attractor.regime == Regime::rest && state && index > dead_until)
        attractor = creep_to(index, *state);
      add(index, attractor);
      state = std::move(attractor.footing);
    }
    count_value();
  }
}

bool is_same_cycle(const SweepPoint &first, const SweepPoint &second) {
  if (first.value != second.value || first.period == 0 || first.period != second.period)
    return false;
  const double fastest = std::ranges::min(first.velocities);
  return std::abs(fastest - std::ranges::min(second.velocities)) <= 1e-6 * std::abs(fastest);
}

} // namespace

void SweepOptions::validate(const Case &description) const {
  sweep_values(*this, description);
}

std::string_view name(Direction direction) {
  constexpr std::array<std::string_view, 3> names{"up", "down", "mirror"};
  return names.at(static_cast<std::size_t>(direction));
}

Diagram sweep(const hybrid::Model &model, const SweepOptions &options) {
  const std::vector<double> values = sweep_values(options, model.description());
  Pass up(model, options, Direction::up, values);
  Pass down(model, options, Direction::down, {values.rbegin(), values.rend()});
  std::mutex mutex;
  std::size_t done = 0;
  const auto count_value = [&] {
    const std::lock_guard lock(mutex);
    if (options.progress)
      options.progress(++done, 2 * values.size());
  };
  tbb::parallel_invoke([&] { up.run(count_value); }, [&] { down.run(count_value); });

  std::vector<SweepPoint> twins = std::move(up.twins);
  std::ranges::move(down.twins, std::back_inserter(twins));
  std::ranges::stable_sort(twins, {}, &SweepPoint::value);
  twins.erase(std::unique(twins.begin(), twins.end(), is_same_cycle), twins.end());

  Diagram diagram{options.parameter, values.size(), std::move(up.points), up.extinctions};
  std::ranges::move(down.points, std::back_inserter(diagram.points));
  std::ranges::move(twins, std::back_inserter(diagram.points));
  std::ranges::copy(down.extinctions, std::back_inserter(diagram.extinctions));
  diagram.first_failure = up.first_failure.empty() ? down.first_failure : up.first_failure;
  diagram.is_paper = model.layout().is_paper;
  return diagram;
}

} // namespace kickbeam::dynamics
