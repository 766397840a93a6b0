#include "exact/time_grid.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

namespace kickbeam::hybrid::exact {
namespace {

constexpr std::ptrdiff_t grid_blocks = 8;
constexpr std::ptrdiff_t grid_points = grid_blocks * lanes;

/// Terms that have decayed to this fraction are left out of the tables and covered by a margin.
constexpr double untabulated = 1e-6;

} // namespace

TimeGrid::TimeGrid(Rates rates, std::ptrdiff_t terms, double span)
    : size_(rates.size), spacing_(span / (grid_points - 1)), density_(1.0 / spacing_) {
  // The largest modulus of a term on either side of a point.
  const auto envelope_beside = [&](std::ptrdiff_t j, std::ptrdiff_t point) {
    const double rate = rates.values[j];
    return std::exp(rate * spacing_ * std::max<std::ptrdiff_t>(point + (rate > 0.0 ? 1 : -1), 0));
  };
  for (std::ptrdiff_t first = 0; first < grid_points; first += lanes) {
    while (terms > 0 && envelope_beside(terms - 1, first) < untabulated)
      --terms;
    Eigen::VectorXd &table = tables_.emplace_back(3 * lanes * terms);
    for (std::ptrdiff_t j = 0; j < terms; ++j) {
      const std::complex<double> rate(rates.values[j], rates.values[size_ + j]);
      const double error = std::min(std::norm(rate * spacing_) / 8, 2.0);
      for (std::ptrdiff_t k = 0; k < lanes; ++k) {
        const std::complex<double> value = std::exp(rate * (spacing_ * (first + k)));
        table[3 * lanes * j + k] = value.real();
        table[3 * lanes * j + lanes + k] = -value.imag();
        table[3 * lanes * j + 2 * lanes + k] = error * envelope_beside(j, first + k);
      }
    }
  }
}

double TimeGrid::clear_until(const Kernels &kernels, Coefficients coefficients, double amplitude,
                             double low, double high, double from, double until) const {
  // The clearance is concave between grid times, so its interpolant is a lower bound.
  std::array<double, grid_points> clearance;
  const double margin = untabulated * amplitude;
  const auto first = static_cast<std::ptrdiff_t>(std::min<double>(from * density_, grid_points));
  std::ptrdiff_t point = first;
  while (point < grid_points && (point - 1) * spacing_ < until) {
    const std::ptrdiff_t block = point / lanes;
    const std::ptrdiff_t end = (block + 1) * lanes;
    const Eigen::VectorXd &table = tables_[block];
    if (kernels.clearances({table.data(), table.size() / (3 * lanes)}, coefficients, size_,
                           low + margin, high - margin, &clearance[block * lanes]))
      point = end;
    for (; point < end; ++point) {
      if (clearance[point] > 0.0)
        continue;
      if (point == first)
        return from;
      const double fraction = clearance[point - 1] / (clearance[point - 1] - clearance[point]);
      return std::max(from, (point - 1 + fraction) * spacing_);
    }
  }
  return std::max(from, (point - 1) * spacing_);
}

double TimeGrid::next_time(double time) const {
  const double index = time * density_;
  return index < grid_points - 2 ? (static_cast<int>(index) + 1) * spacing_
                                 : std::numeric_limits<double>::infinity();
}

} // namespace kickbeam::hybrid::exact
