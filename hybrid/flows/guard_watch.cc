#include <kickbeam/hybrid/guard_watch.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::hybrid {
namespace {

constexpr int dense_degree = std::tuple_size_v<PortSamples> - 1;

/// Coefficients by ascending power of the fraction of a step.
using StepPolynomial = std::array<double, dense_degree + 1>;

double value_at(const StepPolynomial &polynomial, double fraction) {
  double value = 0.0;
  for (int power = dense_degree; power >= 0; --power)
    value = value * fraction + polynomial[power];
  return value;
}

/// Through equally spaced values on [0, 1], by Newton's divided differences.
StepPolynomial interpolate_step(StepPolynomial values) {
  for (int order = 1; order <= dense_degree; ++order)
    for (int i = dense_degree; i >= order; --i)
      values[i] = (values[i] - values[i - 1]) * dense_degree / order;
  for (int node = dense_degree - 1; node > 0; --node)
    for (int i = node; i < dense_degree; ++i)
      values[i] -= values[i + 1] * node / dense_degree;
  return values;
}

/// Whether the constant term outweighs all the others on [0, 1].
bool keeps_its_sign(const StepPolynomial &polynomial) {
  double variation = 0.0;
  for (int power = 1; power <= dense_degree; ++power)
    variation += std::abs(polynomial[power]);
  return variation < std::abs(polynomial[0]) || variation == 0.0;
}

/// Where the polynomial passes @p level between @p left and @p right, by bisection.
double level_crossing(const StepPolynomial &polynomial, double level, double left, double right) {
  const bool starts_above = value_at(polynomial, left) > level;
  while (right - left > std::numeric_limits<double>::epsilon()) {
    const double middle = (left + right) / 2;
    ((value_at(polynomial, middle) > level) == starts_above ? left : right) = middle;
  }
  return right;
}

/// The right ends of the pieces of [0, last] on which a polynomial is monotonic.
struct MonotonicPieces {
  std::array<double, dense_degree> ends{};
  int count = 0;
};

StepPolynomial slope_of(const StepPolynomial &polynomial) {
  StepPolynomial slope{};
  for (int power = 1; power <= dense_degree; ++power)
    slope[power - 1] = power * polynomial[power];
  return slope;
}

MonotonicPieces monotonic_pieces(const StepPolynomial &polynomial, double last) {
  const StepPolynomial slope = slope_of(polynomial);
  MonotonicPieces pieces;
  if (!keeps_its_sign(slope)) {
    const MonotonicPieces of_slope = monotonic_pieces(slope, last);
    double left = 0.0;
    for (int i = 0; i < of_slope.count; ++i) {
      const double right = of_slope.ends[i];
      if ((value_at(slope, left) > 0.0) != (value_at(slope, right) > 0.0))
        pieces.ends[pieces.count++] = level_crossing(slope, 0.0, left, right);
      left = right;
    }
  }
  pieces.ends[pieces.count++] = last;
  return pieces;
}

/// That of a polynomial through the samples of a step, relative to their size.
constexpr double step_round_off = 256 * std::numeric_limits<double>::epsilon();

struct GapInStep {
  StepPolynomial gap;
  double round_off;
};

GapInStep gap_in_step(const Guard &guard, const PortSamples &samples) {
  StepPolynomial values;
  double scale = std::abs(guard.level);
  for (int i = 0; i <= dense_degree; ++i) {
    values[i] = guard.gap(samples[i]);
    scale = std::max(scale, std::abs(values[i]));
  }
  return {interpolate_step(values), step_round_off * scale};
}

} // namespace

bool GuardWatch::is_reached_at(const PortSamples &samples, double fraction) const {
  // The slope of the interpolant has about a hundred times the round-off of its values.
  const auto [gap, round_off] = gap_in_step(guard_, samples);
  return value_at(gap, fraction) <= 4 * round_off &&
         value_at(slope_of(gap), fraction) < -128 * round_off;
}

std::optional<double> GuardWatch::search(const PortSamples &samples, double last, bool ends_there) {
  const auto [gap, round_off] = gap_in_step(guard_, samples);
  if (may_jump_ && gap[0] < -sudden_share * round_off / step_round_off)
    return 0.0;
  if (!floor_)
    floor_ = gap[0] > round_off ? 0.0 : 2 * std::min(gap[0], 0.0) - round_off;

  const MonotonicPieces pieces = monotonic_pieces(gap, last);
  double left = 0.0;
  for (int i = 0; i < pieces.count; ++i) {
    const double right = pieces.ends[i];
    const double value = value_at(gap, right);
    if (value < *floor_)
      return value_at(gap, left) > *floor_ ? level_crossing(gap, *floor_, left, right) : left;
    if (value > round_off)
      floor_ = 0.0;
    left = right;
  }
  if (ends_there && *floor_ == 0.0 && value_at(gap, last) < round_off)
    return last;
  return std::nullopt;
}

} // namespace kickbeam::hybrid
