// The equation says that the beam's dynamic stiffness at the tip balances m ω² − k. That stiffness
// falls from +∞ to −∞ between consecutive wavenumbers of the pinned beam, so each such interval
// holds exactly one root, whatever m and k are.

#include "wavenumber.h"

#include "series_shape.h"

#include <kickbeam/general/errors.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <cmath>
#include <cstdint>
#include <numbers>

namespace kickbeam::modal {
namespace {

/// The root p of tan p = tanh p near (index + ¼)π, with the functions of it that addition theorems
/// need.
class PinnedRoot {
public:
  explicit PinnedRoot(int index) {
    // tan(p − π/4) = −exp(−2p); each pass gains three digits or more.
    const double asymptote = (index + 0.25) * std::numbers::pi;
    value_ = asymptote;
    for (int pass = 0; pass < 6; ++pass)
      value_ = asymptote - std::atan(std::exp(-2 * value_));
    tanh_ = std::tanh(value_);
    sech_ = 1 / std::cosh(value_);
    cosine_ = (index % 2 == 0 ? 1 : -1) / std::hypot(1.0, tanh_);
  }

  double value() const { return value_; }

  Wavenumber shifted(double offset) const {
    const double sine = std::sin(offset);
    const double cosine = std::cos(offset);
    const double tanh = std::tanh(offset);
    const double tanh_increment = tanh * sech_ * sech_ / (1 + tanh_ * tanh);
    Wavenumber beta{.pinned = value_,
                    .offset = offset,
                    .sine = cosine_ * (tanh_ * cosine + sine),
                    .cosine = cosine_ * (cosine - tanh_ * sine)};
    beta.tip_factor = cosine_ * (1 + tanh_ * tanh_) * sine - beta.cosine * tanh_increment;
    return beta;
  }

  /// The left side of the characteristic equation, with the sign that makes it positive at p.
  double residual(const TipLoad &load, double offset) const {
    const Wavenumber root = shifted(offset);
    const double beta = root.value();
    // Rounding k − m p⁴ once, for the roots on both sides of p, keeps a close pair orthogonal.
    const double square = value_ * value_;
    const double tip_stiffness = (load.stiffness - load.mass * square * square) -
                                 load.mass * offset * (beta + value_) * (beta * beta + square);
    return cosine_ * (beta * beta * beta * (root.cosine + 1 / std::cosh(beta)) +
                      tip_stiffness * root.tip_factor);
  }

private:
  double value_;
  double tanh_;
  double sech_;
  double cosine_;
};

/// The zero between 0 and @p end, to full relative accuracy however small it is.
template <typename Function>
double zero_before(double end, const Function &function) {
  constexpr std::uintmax_t limit = 5000;
  std::uintmax_t evaluations = limit;
  const auto bracket = boost::math::tools::toms748_solve(
      function, 0.0, end, boost::math::tools::eps_tolerance<double>(), evaluations);
  if (evaluations >= limit)
    throw ComputationError("a root of the characteristic equation could not be located");
  return (bracket.first + bracket.second) / 2;
}

/// A root in one half of an interval is bracketed a little beyond that half, where the sign of the
/// residual is safe from round-off.
constexpr double bracket_fraction = 0.75;

/// The root on one @p side of @p pinned, within half the @p interval to the next pinned root.
Wavenumber root_beside(const PinnedRoot &pinned, double side, double interval,
                       const TipLoad &load) {
  const auto residual = [&](double distance) { return pinned.residual(load, side * distance); };
  return pinned.shifted(side * zero_before(bracket_fraction * interval, residual));
}

Wavenumber lowest_root(const PinnedRoot &above, const TipLoad &load) {
  if (above.residual(load, -above.value() / 2) <= 0.0)
    return root_beside(above, -1.0, above.value(), load);
  const auto residual = [&](double fourth_power) {
    const SeriesShape shape(fourth_power);
    return (load.stiffness - load.mass * fourth_power) * shape(1.0, 0) - shape(1.0, 3);
  };
  const double fourth_power = zero_before(std::pow(bracket_fraction * above.value(), 4), residual);
  return {.offset = std::sqrt(std::sqrt(fourth_power))};
}

Wavenumber root_between(const PinnedRoot &below, const PinnedRoot &above, const TipLoad &load) {
  const double interval = above.value() - below.value();
  return below.residual(load, interval / 2) <= 0.0 ? root_beside(below, 1.0, interval, load)
                                                   : root_beside(above, -1.0, interval, load);
}

} // namespace

double difference(const Wavenumber &first, const Wavenumber &second) {
  return (first.pinned - second.pinned) + (first.offset - second.offset);
}

std::vector<Wavenumber> wavenumbers(const TipLoad &load, int count) {
  PinnedRoot below(1);
  std::vector<Wavenumber> roots{lowest_root(below, load)};
  for (int index = 2; index <= count; ++index) {
    const PinnedRoot above(index);
    roots.push_back(root_between(below, above, load));
    below = above;
  }
  return roots;
}

} // namespace kickbeam::modal
