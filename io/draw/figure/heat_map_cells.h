#pragma once

#include <kickbeam/io/figure.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {

/// Where the cells of a heat map lie along one axis.
struct CellLine {
  double from;
  double to;
  std::size_t count;

  double centre(std::size_t index) const {
    return count > 1 ? std::lerp(from, to, static_cast<double>(index) / (count - 1.0)) : from;
  }

  double half_width() const {
    if (count > 1 && from != to)
      return std::abs(to - from) / (count - 1.0) / 2.0;
    // A single cell is kept narrow, so that the ticks still show its value.
    constexpr double share = 0.05;
    return from != 0.0 ? share * std::abs(from) : 0.5;
  }
};

inline CellLine columns_of(const HeatMap &map) {
  return {map.x_from, map.x_to, map.columns};
}

inline CellLine rows_of(const HeatMap &map) {
  return {map.y_from, map.y_to, map.values.size() / std::max<std::size_t>(map.columns, 1)};
}

} // namespace kickbeam::io
