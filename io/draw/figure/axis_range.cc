#include "draw/figure/axis_range.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::io {

bool is_drawable(const Axis &axis, double value) {
  return std::isfinite(value) && (!axis.logarithmic || value > 0.0);
}

double AxisRange::fraction(double value) const {
  return logarithmic ? std::log(value / from) / std::log(to / from) : (value - from) / (to - from);
}

void Extent::include(double value) {
  least = std::min(least, value);
  greatest = std::max(greatest, value);
}

AxisRange fit_axis(const Axis &axis, Extent data, double margin) {
  const bool has_from = axis.from && is_drawable(axis, *axis.from);
  const bool has_to = axis.to && is_drawable(axis, *axis.to);
  if (has_from && has_to && *axis.from != *axis.to)
    return {*axis.from, *axis.to, axis.logarithmic};
  if (data.least > data.greatest)
    data.include(1.0);
  if (has_from)
    data = {*axis.from, std::max(*axis.from, data.greatest)};
  if (has_to)
    data = {std::min(data.least, *axis.to), *axis.to};

  const auto placed = [&](double value) { return axis.logarithmic ? std::log(value) : value; };
  const auto restored = [&](double place) { return axis.logarithmic ? std::exp(place) : place; };
  const double low = placed(data.least);
  const double high = placed(data.greatest);
  // Values that differ by little more than round-off are drawn as the constant that they are, with
  // a share of their size on either side.
  constexpr double least_variation = 1e-7, room = 0.1;
  const double size = axis.logarithmic ? 1.0 : std::max(std::abs(low), std::abs(high));
  if (high - low <= least_variation * size) {
    const double spread = axis.logarithmic || size == 0.0 ? 1.0 : room * size;
    return {restored(low - spread), restored(high + spread), axis.logarithmic};
  }
  const double spread = margin * (high - low);
  return {has_from ? data.least : restored(low - spread),
          has_to ? data.greatest : restored(high + spread), axis.logarithmic};
}

} // namespace kickbeam::io
