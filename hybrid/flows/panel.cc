#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/panel.h>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace kickbeam::hybrid {
namespace {

/// Legendre's polynomials at a @p share of their interval.
PanelRule::Series legendre_values(double share) {
  static constexpr PanelRule::Series ratios = [] {
    PanelRule::Series all{};
    for (int k = 1; k < std::ssize(all); ++k)
      all[k] = (k - 1.0) / k;
    return all;
  }();
  const double x = 2 * share - 1;
  PanelRule::Series values{1.0, x};
  for (std::size_t k = 2; k < values.size(); ++k)
    values[k] = x * values[k - 1] + ratios[k] * (x * values[k - 1] - values[k - 2]);
  return values;
}

} // namespace

PanelRule::PanelRule(int count) : ends(count, 2), analysis_(count, count) {
  const Quadrature rule = gauss_rule({0.0, 1.0}, count);
  points = rule.points;
  weights = rule.weights;
  for (int i = 0; i < count; ++i) {
    const Series values = legendre_values(points[i]);
    for (int k = 0; k < count; ++k)
      analysis_(i, k) = (2 * k + 1) * weights[i] * values[k];
  }
  ends << weights_at(0.0), weights_at(1.0);
}

const PanelRule &PanelRule::with(int count) {
  static const PanelRule few(most_points / 2), many(most_points);
  return count <= few.count() ? few : many;
}

PanelRule::Series PanelRule::series(const double *values) const {
  Series all{};
  for (int k = 0; k < count(); ++k)
    all[k] = analysis_.col(k).dot(Eigen::VectorXd::Map(values, count()));
  return all;
}

double PanelRule::value(const Series &series, double share) const {
  const Series values = legendre_values(share);
  return Eigen::VectorXd::Map(series.data(), count())
      .dot(Eigen::VectorXd::Map(values.data(), count()));
}

PanelRule::Values PanelRule::values_of(const Piece &piece, double elapsed, double length) const {
  const Values shares = (elapsed + length * points.array()) / piece.length;
  Values sums = Values::Zero(count());
  for (int power = piece.degree; power >= 0; --power)
    sums = sums.array() * shares.array() + piece.coefficients[power];
  return sums;
}

PanelRule::Values PanelRule::weights_at(double share) const {
  const Series values = legendre_values(share);
  return analysis_.lazyProduct(Eigen::VectorXd::Map(values.data(), count()));
}

Panel::Outline Panel::outline(const Signal &signal) const {
  const int count = rule->count();
  Outline all{};
  for (Eigen::Index j = signal.first; j < signal.first + signal.count; ++j) {
    const auto add = [&](int i, double value) {
      all[i] += signal.count > 1 ? value * value : value;
    };
    // About the first value, so that a constant stays what it is.
    const auto changes = (values.col(j).array() - values(0, j)).matrix();
    add(0, values(0, j) + rule->ends.col(0).dot(changes));
    for (int i = 0; i < count; ++i)
      add(i + 1, values(i, j));
    add(count + 1, values(0, j) + rule->ends.col(1).dot(changes));
  }
  if (signal.count > 1)
    for (double &square : all)
      square = std::sqrt(square);
  return all;
}

void Panel::raise(Extremum &best, const Signal &signal, const Outline &outline, double side) const {
  // Of equal peaks, as without damping, the time of the first is kept.
  constexpr double equal = 1e-9;
  // A peak nearer to an end than this share is higher than the end by its square.
  constexpr double inset = 1e-6;
  const auto include = [&](double share, double value) {
    if (value > best.value)
      best = {value - best.value > equal * std::abs(value) ? time_at(share) : best.time, value};
  };
  std::vector<PanelRule::Series> series;
  const auto depth_at = [&](double share) {
    for (Eigen::Index j = std::ssize(series); j < signal.count; ++j)
      series.push_back(rule->series(values.col(signal.first + j).data()));
    double square = 0.0;
    for (std::size_t j = 0; j < series.size() && signal.count > 1; ++j)
      square += std::pow(rule->value(series[j], share), 2);
    return -side * (signal.count > 1 ? std::sqrt(square) : rule->value(series[0], share));
  };
  const int last = rule->count() + 1;
  for (int i = 0; i <= last; ++i) {
    const int before = std::max(i - 1, 0);
    const int after = std::min(i + 1, last);
    const double value = side * outline[i];
    const auto [worse, better] = std::minmax({side * outline[before], side * outline[after]});
    if (value < better)
      continue;
    // A parabola rises above its best sample by less than it falls to the worse neighbour. At an
    // end, the sample after the neighbour is needed to show how it bends.
    const bool is_end = i == 0 || i == last;
    const double bend = is_end ? side * outline[i == 0 ? 2 : last - 2] : worse;
    if (value + std::max(value - bend, 0.0) <= best.value)
      continue;
    if (value == bend ||
        (is_end && depth_at(i == 0 ? inset : 1 - inset) >= depth_at(share_of(i)))) {
      include(share_of(i), value);
      continue;
    }
    const auto [share, depth] =
        boost::math::tools::brent_find_minima(depth_at, share_of(before), share_of(after), 26);
    include(-depth > value ? share : share_of(i), std::max(-depth, value));
  }
}

} // namespace kickbeam::hybrid
