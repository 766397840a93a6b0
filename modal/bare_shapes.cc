#include "bare_shapes.h"

#include "mode_basis.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <Eigen/LU>
#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::modal {
namespace {

/// The orders of the two derivatives that vanish at an end.
std::array<int, 2> vanishing_orders(End end) {
  return {holds_deflection(end) ? 0 : 3, holds_slope(end) ? 1 : 2};
}

/// A derivative of the four functions of a Wave, over that power of β.
Eigen::Vector4d wave_terms(double beta, double x, int derivative) {
  const double cosine = std::cos(beta * x);
  const double sine = std::sin(beta * x);
  const std::array cycle{cosine, -sine, -cosine, sine};
  return {cycle[derivative], cycle[(derivative + 3) % 4],
          (derivative % 2 == 0 ? 1 : -1) * std::exp(-beta * x), std::exp(-beta * (1 - x))};
}

Eigen::Matrix4d end_conditions(const Ends &ends, double beta) {
  Eigen::Matrix4d conditions;
  for (const int end : {0, 1})
    for (const int i : {0, 1})
      conditions.row(2 * end + i) = wave_terms(beta, end, vanishing_orders(ends[end])[i]);
  return conditions;
}

/// The lowest root of any ends is π/2, and the others are nearly π apart.
std::vector<double> bare_wavenumbers(const Ends &ends, int count) {
  const auto determinant = [&ends](double beta) {
    return end_conditions(ends, beta).determinant();
  };
  std::vector<double> roots;
  for (int left = 1; std::ssize(roots) < count; ++left)
    if ((determinant(left) > 0.0) != (determinant(left + 1) > 0.0)) {
      std::uintmax_t evaluations = 200;
      const auto [low, high] = boost::math::tools::toms748_solve(
          determinant, 1.0 * left, left + 1.0, boost::math::tools::eps_tolerance<double>(),
          evaluations);
      roots.push_back((low + high) / 2);
    }
  return roots;
}

/// The amplitudes that meet the ends, with ∫φ² = 1, and with the lowest derivative at x = 0 that
/// need not vanish positive.
Eigen::Vector4d wave_amplitudes(const Ends &ends, double beta) {
  const Eigen::Vector4d amplitudes =
      dense::singular_value_decomposition(end_conditions(ends, beta)).right.col(3);
  const auto at = [&](double x, int derivative) {
    return amplitudes.dot(wave_terms(beta, x, derivative));
  };
  // Rayleigh's identity, for ends that do no work.
  const double square =
      (std::pow(at(1, 0), 2) - 2 * at(1, 1) * at(1, 3) + std::pow(at(1, 2), 2)) / 4;
  const int leading = !holds_deflection(ends[0]) ? 0 : holds_slope(ends[0]) ? 2 : 1;
  return amplitudes / std::copysign(std::sqrt(square), at(0, leading));
}

} // namespace

double BareShapes::Spline::operator()(double x, int derivative) const {
  double value = 0.0;
  for (int power = 5; power >= derivative; --power) {
    double coefficient = coefficients[power];
    for (int i = 0; i < derivative; ++i)
      coefficient *= power - i;
    value = value * x + coefficient;
  }
  // (x − from)ⁿ/n! beyond that place. A force at an end acts just inside it.
  const auto ramp = [x](double from, int power) {
    constexpr std::array factorials{1.0, 1.0, 2.0, 6.0, 24.0};
    return x > from || (x == from && x == 1.0) ? std::pow(x - from, power) / factorials[power]
                                               : 0.0;
  };
  const auto [from, to] = span;
  return value + (from == to
                      ? ramp(from, 3 - derivative)
                      : (ramp(from, 4 - derivative) - ramp(to, 4 - derivative)) / (to - from));
}

BareShapes::BareShapes(double length, const Ends &ends, int modes,
                       const std::vector<double> &points, const std::vector<Span> &spans)
    : length_(length), ends_(ends) {
  const double root = std::numbers::sqrt3;
  const bool is_held_at_0 = holds_deflection(ends[0]);
  const bool is_held_at_1 = holds_deflection(ends[1]);
  if (!is_held_at_0 && !is_held_at_1)
    rigid_.push_back({{1.0}});
  if (!holds_slope(ends[0]) && !holds_slope(ends[1]) && !(is_held_at_0 && is_held_at_1))
    rigid_.push_back(is_held_at_0 ? Spline{{0.0, root}}
                                  : Spline{{root, is_held_at_1 ? -root : -2 * root}});
  for (const double beta : bare_wavenumbers(ends, modes))
    waves_.push_back({beta, wave_amplitudes(ends, beta)});
  for (const double point : points)
    deflections_.push_back(deflection_under({point / length, point / length}));
  for (const auto &[from, to] : spans)
    deflections_.push_back(deflection_under({from / length, to / length}));
}

/// d⁴w/dx⁴ = load − Σ φ(middle) φ(x), where the inertia of the rigid motions φ balances the load.
BareShapes::Spline BareShapes::deflection_under(const Span &span) const {
  const double point = (span[0] + span[1]) / 2;
  Spline shape{.span = span};
  for (const Spline &rigid : rigid_) {
    shape.coefficients[4] -= rigid(point, 0) * rigid.coefficients[0] / 24;
    shape.coefficients[5] -= rigid(point, 0) * rigid.coefficients[1] / 120;
  }
  Eigen::MatrixXd conditions(4, 4);
  Eigen::VectorXd misses(4);
  for (const int end : {0, 1})
    for (const int i : {0, 1}) {
      const int order = vanishing_orders(ends_[end])[i];
      misses[2 * end + i] = shape(end, order);
      for (int power = 0; power < 4; ++power) {
        Spline monomial;
        monomial.coefficients[power] = 1.0;
        conditions(2 * end + i, power) = monomial(end, order);
      }
    }
  const Eigen::VectorXd cubic = dense::least_squares(conditions, -misses);
  std::ranges::copy(cubic, shape.coefficients.begin());
  return shape;
}

Eigen::MatrixXd BareShapes::evaluate(const Eigen::VectorXd &points, int derivative,
                                     const Eigen::MatrixXd &coordinates) const {
  if (derivative < 0 || derivative > 3 || coordinates.rows() != size())
    throw InputError("a field needs one coordinate per shape, and a derivative of order 0 to 3");
  Eigen::MatrixXd shapes(points.size(), size());
  for (Eigen::Index point = 0; point < points.size(); ++point) {
    const double x = points[point] / length_;
    Eigen::Index column = 0;
    for (const Spline &rigid : rigid_)
      shapes(point, column++) = rigid(x, derivative);
    for (const auto &[beta, amplitudes] : waves_)
      shapes(point, column++) =
          std::pow(beta, derivative) * amplitudes.dot(wave_terms(beta, x, derivative));
    for (const Spline &deflection : deflections_)
      shapes(point, column++) = deflection(x, derivative);
  }
  return shapes * coordinates / std::pow(length_, derivative);
}

hybrid::Resolution BareShapes::resolution() const {
  std::vector<double> ends{0.0, 1.0};
  for (const Spline &deflection : deflections_)
    ends.insert(ends.end(), deflection.span.begin(), deflection.span.end());
  std::ranges::sort(ends);
  return wave_resolution(waves_.back().wavenumber, ends, length_);
}

Eigen::VectorXd BareShapes::frequencies() const {
  Eigen::VectorXd all = Eigen::VectorXd::Zero(rigid_count() + std::ssize(waves_));
  for (Eigen::Index j = 0; j < std::ssize(waves_); ++j)
    all[rigid_count() + j] = std::pow(waves_[j].wavenumber, 2);
  return all;
}

} // namespace kickbeam::modal
