#include "sweep/pass.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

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

} // namespace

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
  // A few hundred units of round-off.
  constexpr double least_step = 1e-13;
  if (step < least_step * size)
    throw InputError(fmt::format("the step {} is lost in the round-off of {}", step, size));
  // The ends and the step carry round-off of their own, and so does a value that should be zero.
  constexpr double end_error = 4e-16;
  constexpr double step_error = 1e-12;
  constexpr double zero = 1e-9;
  const double intervals = std::floor((high - low + end_error * size) / step * (1 + step_error));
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
    values[i] = std::abs(value) < zero * step ? 0.0 : std::min(nearest_decimal(value), high);
  }
  return values;
}

void SweepOptions::validate(const Case &description) const {
  sweep_values(*this, description);
}

std::string_view name(Direction direction) {
  constexpr std::array<std::string_view, 3> names{"up", "down", "mirror"};
  return names.at(static_cast<std::size_t>(direction));
}

Diagram sweep(const hybrid::Model &model, const SweepOptions &options) {
  BlockSweep stages(model, options);
  return stages.join(stages.run_blocks());
}

} // namespace kickbeam::dynamics
