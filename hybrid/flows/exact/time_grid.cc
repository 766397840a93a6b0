#include "flows/exact/time_grid.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

namespace kickbeam::hybrid::exact {
namespace {

/// More points would clear more of a phase, but each costs a sum over the terms.
constexpr std::ptrdiff_t grid_blocks = 8;
constexpr std::ptrdiff_t grid_points = grid_blocks * lanes;

/// Terms that have decayed to this fraction are left out of the tables and covered by a margin.
constexpr double untabulated = 1e-6;

} // namespace

TimeGrid::TimeGrid(Rates rates, std::ptrdiff_t terms, double span)
    : size_(rates.size), spacing_(span / (grid_points - 1)), density_(1.0 / spacing_) {
  tables_.resize(grid_blocks);
  // The tables have a margin far above the round-off of these recurrences.
  for (std::ptrdiff_t j = terms - 1; j >= 0; --j) {
    const std::complex<double> exponent =
        spacing_ * std::complex(rates.values[j], rates.values[size_ + j]);
    const std::complex<double> step = std::exp(exponent);
    const double decay = std::exp(exponent.real());
    const double error = std::min(std::norm(exponent) / 8, 2.0);
    std::complex<double> value = 1.0;
    double modulus = 1.0;
    // The largest modulus on either side of a point.
    double envelope = std::max(decay, 1.0);
    for (Eigen::VectorXd &table : tables_) {
      if (table.size() == 0 && envelope < untabulated)
        break;
      if (table.size() == 0)
        table.resize(3 * lanes * (j + 1));
      for (std::ptrdiff_t k = 0; k < lanes; ++k) {
        table[3 * lanes * j + k] = value.real();
        table[3 * lanes * j + lanes + k] = -value.imag();
        table[3 * lanes * j + 2 * lanes + k] = error * envelope;
        envelope = modulus * std::max(decay * decay, 1.0);
        modulus *= decay;
        value *= step;
      }
    }
  }
}

double TimeGrid::clear_until(const Kernels &kernels, Coefficients coefficients, double amplitude,
                             double low, double high, double from, double until) const {
  // The clearance is concave between grid times, so its interpolant is a lower bound.
  alignas(lanes * sizeof(double)) std::array<double, grid_points> clearance;
  const double margin = untabulated * amplitude;
  // Counted by a loop that is predicted, so that the products below need not wait for `from`.
  std::ptrdiff_t point = 0;
  while (point < grid_points && static_cast<double>(point + lanes) * spacing_ <= from)
    point += lanes;
  for (; point < grid_points && static_cast<double>(point - 1) * spacing_ < until; point += lanes) {
    const Eigen::VectorXd &table = tables_[point / lanes];
    if (kernels.clearances({table.data(), table.size() / (3 * lanes)}, coefficients, size_,
                           low + margin, high - margin, &clearance[point]))
      continue;
    for (std::ptrdiff_t k = point; k < point + lanes; ++k) {
      if (clearance[k] > 0.0 || static_cast<double>(k + 1) * spacing_ <= from)
        continue;
      if (static_cast<double>(k) * spacing_ <= from)
        return from;
      const double fraction = clearance[k - 1] / (clearance[k - 1] - clearance[k]);
      return std::max(from, (static_cast<double>(k - 1) + fraction) * spacing_);
    }
  }
  return std::max(from, static_cast<double>(point - 1) * spacing_);
}

double TimeGrid::next_time(double time) const {
  const double index = time * density_;
  return index < grid_points - 2 ? (static_cast<int>(index) + 1) * spacing_
                                 : std::numeric_limits<double>::infinity();
}

} // namespace kickbeam::hybrid::exact
