#include "step_watch.h"

#include "flows/exact/term.h"

#include <kickbeam/hybrid/flow.h>

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::hybrid::exact {
namespace {

/// The slope of the polynomial has about so many times the error of its values.
constexpr double slope_errors = 128;

/// A parabola departs from its chord by an eighth of its second difference.
template <typename Grid>
double bend_of(const Grid &grid) {
  constexpr int inner = StepRule::cells - 1;
  return (grid.template head<inner>() - 2 * grid.template segment<inner>(1) +
          grid.template tail<inner>())
             .cwiseAbs()
             .maxCoeff() /
         6;
}

} // namespace

double StepWatch::take(const StepRule::Samples &gaps, double level, double size, double tolerance) {
  // Ringing that the step does not resolve shows as noise in the last terms, and may well be this
  // many times as large as they are.
  constexpr double margin = 16;
  // An event is located again on the closed form, so the polynomial only has to show that it is
  // there.
  constexpr double looser = 1e3;
  const StepRule &rule = StepRule::get();
  series_.noalias() = rule.sample_analysis.lazyProduct(gaps);
  first_ = gaps[0];
  size_ = std::max(std::abs(level), gaps.cwiseAbs().maxCoeff());
  round_off_ = sum_round_off * std::max(size, size_);
  const double roughness =
      std::abs(series_[StepRule::nodes]) + std::abs(series_[StepRule::nodes - 1]) / 8;
  noise_ = roughness + round_off_;
  step_error_ = tolerance * size;
  least_ = series_[0] - series_.tail<StepRule::nodes>().lpNorm<1>();
  if (least_ < series_[0] / 4 || least_ <= noise_) {
    grid_.noalias() = rule.grid.lazyProduct(series_);
    least_ = grid_.minCoeff() - bend_of(grid_);
  }
  if (floor_ != 0.0 && least_ < -noise_ && std::abs(first_) <= margin * noise_ &&
      hides_flight(margin * noise_) &&
      (roughness > 4 * round_off_ || slope_at(0.0) > slope_errors * noise_))
    return std::numeric_limits<double>::infinity();
  const double allowed = std::max(
      {least_ / margin, looser * tolerance * size_, tolerance * size / 100, 4 * round_off_});
  return roughness == 0.0 ? 0.0 : roughness / allowed;
}

/// A slide that breaks away has no slope but the error of the last step.
bool StepWatch::is_falling() const {
  return slope_at(0.0) < -slope_errors * noise_ - step_error_;
}

/// Whether a gap that begins at zero ends up below it without having been @p clear of it. The last
/// bounces on a rigid stop are like that, and a shorter step must show them.
bool StepWatch::hides_flight(double clear) const {
  const auto first = std::find_if(grid_.begin() + 1, grid_.end(),
                                  [clear](double gap) { return std::abs(gap) > clear; });
  return first != grid_.end() && *first < 0.0 && !is_falling();
}

std::optional<double> StepWatch::search_cell(double left, double right, double at_left,
                                             double at_right, double bend) {
  const auto gap = [this](double share) { return StepRule::value(series_, share); };
  const auto extreme = [&](double side) {
    const auto [share, depth] = boost::math::tools::brent_find_minima(
        [&](double trial) { return -side * gap(trial); }, left, right, 20);
    return std::pair(share, -side * depth);
  };
  // A flight may begin and end within one cell.
  if (floor_ != 0.0 && at_right < 0.0 && at_left + bend > noise_)
    if (const auto [top, height] = extreme(1.0); height > noise_) {
      std::tie(left, at_left) = std::pair(top, height);
      floor_ = 0.0;
    }
  const double floor = floor_.value_or(0.0);
  if (at_right >= floor && std::min(at_left, at_right) - bend < floor)
    if (const auto [bottom, depth] = extreme(-1.0); depth < floor)
      std::tie(right, at_right) = std::pair(bottom, depth);
  if (at_right > noise_)
    floor_ = 0.0;
  if (at_right >= floor)
    return std::nullopt;
  if (at_left <= floor)
    return left;
  std::uintmax_t iterations = 60;
  return boost::math::tools::toms748_solve(
             [&](double share) { return gap(share) - floor; }, left, right, at_left - floor,
             at_right - floor, [](double a, double b) { return b - a <= 1e-12 * b; }, iterations)
      .second;
}

std::optional<double> StepWatch::search(double last) {
  if (!floor_) {
    is_sudden_ = may_jump_ && first_ < -sudden_share * size_ - 64 * noise_;
    if (is_sudden_)
      return 0.0;
    floor_ = first_ > noise_ || is_falling() ? 0.0 : 2 * (std::min(first_, 0.0) - noise_);
    if (is_falling() && first_ <= round_off_)
      return 0.0;
  }
  if (least_ > noise_) {
    floor_ = 0.0;
    return std::nullopt;
  }
  if (floor_ < 0.0)
    floor_ = std::min(*floor_, -2 * noise_);
  const double bend = bend_of(grid_);
  constexpr double width = 1.0 / StepRule::cells;
  for (int cell = 0; cell * width < last; ++cell) {
    const double right = std::min((cell + 1) * width, last);
    const double at_right = right == last ? StepRule::value(series_, last) : grid_[cell + 1];
    if (const std::optional<double> share =
            search_cell(cell * width, right, grid_[cell], at_right, bend))
      return share;
  }
  return std::nullopt;
}

} // namespace kickbeam::hybrid::exact
