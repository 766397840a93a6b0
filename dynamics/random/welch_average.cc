#include "welch_average.h"

#include <boost/math/special_functions/sinc.hpp>

#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// A time adds to so many cells. So the first few of a record lack a part, and are left out.
constexpr Eigen::Index cells_in_spline = 4;

} // namespace

WelchAverage::WelchAverage(const RandomPlan &plan, std::span<const hybrid::Panel::Signal> signals)
    : plan_(plan), first_cell_(cells_in_spline - 1),
      sums_(Eigen::MatrixXd::Zero(plan.band_count(), std::ssize(signals))) {
  for (Eigen::Index i = 0; i < std::ssize(signals); ++i)
    for (Eigen::Index part = 0; part < signals[i].count; ++part) {
      columns_.push_back(signals[i].first + part);
      owners_.push_back(i);
    }
  cells_.setZero(std::ssize(columns_), plan.cells + cells_in_spline);
  const auto count = static_cast<double>(plan.cells);
  window_ = (Eigen::ArrayXd::LinSpaced(plan.cells, 0, count - 1) * std::numbers::pi / count)
                .sin()
                .square();
  const double scale = 2 * plan.cell / window_.square().sum();
  factors_ = Eigen::ArrayXd::NullaryExpr(plan.band_edges.back(), [&](Eigen::Index bin) {
    return scale /
           std::pow(boost::math::sinc_pi(std::numbers::pi * static_cast<double>(bin) / count),
                    2 * cells_in_spline);
  });
}

void WelchAverage::add(const hybrid::Panel &panel, double time) {
  const hybrid::PanelRule &rule = *panel.rule;
  const Eigen::Index rows = cells_.rows();
  values_ = panel.values(Eigen::all, columns_).transpose();
  for (int i = 0; i < rule.count(); ++i) {
    const double place = (time + rule.points[i] * panel.length) / plan_.cell;
    const auto cell = static_cast<long>(place);
    while (cell - first_cell_ >= plan_.cells)
      take_segment();
    const double u = place - static_cast<double>(cell);
    const double v = 1 - u;
    const std::array<double, cells_in_spline> shares{v * v * v, 4 - 3 * u * u * (1 + v),
                                                     4 - 3 * v * v * (1 + u), u * u * u};
    const double weight = rule.weights[i] * panel.length / (6 * plan_.cell);
    for (Eigen::Index k = std::max(first_cell_ - cell, 0L); k < cells_in_spline; ++k)
      Eigen::VectorXd::Map(&cells_(0, cell + k - first_cell_), rows) +=
          weight * shares[k] * values_.col(i);
  }
}

void WelchAverage::take_segment() {
  const Eigen::Index count = plan_.cells;
  Eigen::ArrayXd history(count);
  Eigen::ArrayXcd amplitudes(count / 2 + 1);
  for (Eigen::Index row = 0; row < cells_.rows(); ++row) {
    history = cells_.row(row).head(count);
    history = (history - history.mean()) * window_;
    transform_.fwd(amplitudes.data(), history.data(), count);
    const Eigen::ArrayXd densities = factors_ * amplitudes.head(factors_.size()).abs2();
    for (Eigen::Index band = 0; band < plan_.band_count(); ++band)
      sums_(band, owners_[row]) +=
          densities
              .segment(plan_.band_edges[band], plan_.band_edges[band + 1] - plan_.band_edges[band])
              .mean();
  }
  ++segments_;
  const Eigen::Index half = count / 2;
  double *const first = cells_.data();
  std::fill(std::copy(first + half * cells_.rows(), first + cells_.size(), first),
            first + cells_.size(), 0.0);
  first_cell_ += half;
}

Eigen::MatrixXd WelchAverage::densities() const {
  return sums_ / segments_;
}

} // namespace kickbeam::dynamics
