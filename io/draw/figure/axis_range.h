#pragma once

#include <kickbeam/io/figure.h>

#include <limits>

namespace kickbeam::io {

/// Whether @p value has a place on the axis.
bool is_drawable(const Axis &axis, double value);

/// What an axis shows. The ends differ, and are positive if it is logarithmic.
struct AxisRange {
  double from = 0.0;
  double to = 1.0;
  bool logarithmic = false;

  /// 0 at the start of the axis and 1 at its end.
  double fraction(double value) const;
};

/// The least and greatest of some values.
struct Extent {
  double least = std::numeric_limits<double>::infinity();
  double greatest = -std::numeric_limits<double>::infinity();

  void include(double value);
};

/// The axis' own ends where it has them, else those of the data with a @p margin, as a fraction.
AxisRange fit_axis(const Axis &axis, Extent data, double margin);

} // namespace kickbeam::io
