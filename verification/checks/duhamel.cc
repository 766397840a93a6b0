#include "checks/duhamel.h"

#include "checks/plain_solver.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/quadrature.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::verification {
namespace {

/// On a panel, each load is the polynomial through so many points.
constexpr int fitted_points = 8;

/// A in ż = A z. The state holds q, q̇, a constant 1, and then the derivatives of each load, in the
/// unit of time @p unit. Each of those integrates the next, so A makes their polynomials too.
Eigen::MatrixXd rates_with_loads(const PlainStructure &plain, double unit) {
  const Eigen::Index size = plain.mass.rows();
  const Eigen::Index all = 2 * size + 1 + fitted_points * plain.load_shapes.cols();
  Eigen::MatrixXd forces = Eigen::MatrixXd::Zero(size, all);
  forces.leftCols(2 * size + 1) << -plain.stiffness, -plain.damping, plain.constant;
  Eigen::MatrixXd rates = Eigen::MatrixXd::Zero(all, all);
  for (Eigen::Index k = 0; k < plain.load_shapes.cols(); ++k) {
    const Eigen::Index first = 2 * size + 1 + fitted_points * k;
    forces.col(first) = plain.load_shapes.col(k);
    for (Eigen::Index row = first; row < first + fitted_points - 1; ++row)
      rates(row, row + 1) = 1 / unit;
  }
  rates.block(0, size, size, size).setIdentity();
  rates.middleRows(size, size) = dense::solve(plain.mass, forces);
  return rates;
}

} // namespace

PlainResponse duhamel_response(const PlainStructure &plain, double frequency, double angle,
                               double begin, double duration) {
  // A panel takes a product with a matrix for about half of the 53 bits of its length.
  constexpr double affordable_products = 2e9 / 26;
  // So many even times show the motion where no load asks for a panel.
  constexpr double fewest_panels = 128;
  const Eigen::Index size = plain.mass.rows();
  const std::vector<Eigen::MatrixXd> steps =
      exponential_steps(rates_with_loads(plain, duration), duration);
  const double most_panels =
      std::max(affordable_products / static_cast<double>(steps[0].size()), fewest_panels);

  const Eigen::VectorXd shares = gauss_rule({0.0, 1.0}, fitted_points).points;
  Eigen::MatrixXd taylor_terms = Eigen::MatrixXd::Ones(fitted_points, fitted_points);
  for (int power = 1; power < fitted_points; ++power)
    taylor_terms.col(power) = taylor_terms.col(power - 1).cwiseProduct(shares) / power;

  Eigen::VectorXd state = Eigen::VectorXd::Unit(steps[0].rows(), 2 * size);
  Eigen::MatrixXd samples(fitted_points, plain.load_shapes.cols());
  PlainResponse response;
  for (double time = begin;
       time < begin + duration && static_cast<double>(response.times.size()) < most_panels;) {
    const double end = std::min(
        {next_break(plain.time_laws, time), time + duration / fewest_panels, begin + duration});
    for (Eigen::Index k = 0; k < samples.cols(); ++k)
      for (int i = 0; i < fitted_points; ++i) {
        const double at = std::lerp(time, end, shares[i]);
        samples(i, k) = plain.time_laws[k].value(angle + frequency * (at - begin), at);
      }
    double share = (end - time) / duration;
    // Neither the clock nor the steps resolve a shorter panel, and its derivatives may overflow.
    if (constexpr double least_share = 0x1p-52; share > least_share) {
      Eigen::MatrixXd derivatives = samples;
      if (samples.cols() > 0)
        derivatives = dense::solve(taylor_terms, samples);
      for (int power = 1; power < fitted_points; ++power)
        derivatives.row(power) /= std::pow(share, power);
      state.tail(derivatives.size()) = derivatives.reshaped();
      for (const Eigen::MatrixXd &step : steps) {
        if (share >= 1.0) {
          state += step * state;
          share -= 1.0;
        }
        share *= 2;
      }
    }
    time = end;
    response.times.push_back(time - begin);
    response.positions.emplace_back(state.head(size));
  }
  return response;
}

} // namespace kickbeam::verification
