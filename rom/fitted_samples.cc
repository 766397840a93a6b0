#include "fitted_samples.h"

#include "time_derivative.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

void require_ascending(const Eigen::VectorXd &values, std::string_view name, Eigen::Index least) {
  if (values.size() < least)
    throw InputError(fmt::format("the snapshots have {} {}, and at least {} are needed",
                                 values.size(), name, least));
  for (Eigen::Index i = 1; i < values.size(); ++i)
    if (!(values[i] > values[i - 1]))
      throw InputError(fmt::format("the snapshots' {} must ascend, but {} follows {}", name,
                                   values[i], values[i - 1]));
}

void require_well_formed(const Snapshots &snapshots, Eigen::Index least_positions) {
  require_ascending(snapshots.positions, "positions", least_positions);
  require_ascending(snapshots.times, "times", 4);
  for (const Eigen::MatrixXd *field : {&snapshots.displacement, &snapshots.velocity})
    if ((field->rows() != snapshots.positions.size() || field->cols() != snapshots.times.size()) &&
        (field == &snapshots.displacement || field->size() > 0))
      throw InputError("the snapshots' fields need a row for each position and a column for each "
                       "time");
  if (snapshots.force.size() != 0 && snapshots.force.size() != snapshots.times.size())
    throw InputError("the snapshots' force needs a value for each time");
  static constexpr double largest = 1e100;
  const auto is_in_range = [](const auto &values) {
    return (values.array().abs() < largest).all();
  };
  if (!is_in_range(snapshots.displacement) || !is_in_range(snapshots.velocity) ||
      !is_in_range(snapshots.force) || !is_in_range(snapshots.times))
    throw InputError(fmt::format("the snapshots' values must be finite and below {}", largest));
}

/// The last position may be a rounded length, or a sensor a little short of the tip.
void require_coverage(const Eigen::VectorXd &positions, double length) {
  constexpr double furthest = 1.0001;
  constexpr double nearest = 0.9;
  const double last = positions[positions.size() - 1];
  if (positions[0] < 0.0 || last > furthest * length || last < nearest * length)
    throw InputError(fmt::format(
        "the positions run from {} to {}, but the beam from 0 to {}. Give "
        "the case of the beam that was sampled, in the same units, with a position in the last "
        "tenth of it. If these only count the columns, give the positions",
        positions[0], last, length));
}

FittedField fit_field(const Eigen::MatrixXd &field, const Eigen::MatrixXd &directions) {
  FittedField fitted{.components = directions.transpose() * field};
  double unexplained = 0.0;
  for (Eigen::Index i = 0; i < field.cols(); ++i)
    unexplained += (field.col(i) - directions * fitted.components.col(i)).squaredNorm();
  // With every row of small matrices sampled, nothing is left but round-off.
  const Eigen::Index freedoms = std::max<Eigen::Index>(field.rows() - directions.cols(), 1);
  fitted.noise = std::sqrt(unexplained / static_cast<double>(freedoms * field.cols()));
  return fitted;
}

} // namespace

const Snapshots &checked(const Snapshots &snapshots, double length) {
  require_well_formed(snapshots, length > 0.0 ? 5 : 1);
  if (length > 0.0)
    require_coverage(snapshots.positions, length);
  return snapshots;
}

FittedSamples::FittedSamples(const Snapshots &snapshots, const Eigen::MatrixXd &directions)
    : displacement_(fit_field(snapshots.displacement, directions)),
      has_derived_velocity_(snapshots.velocity.size() == 0) {
  Eigen::MatrixXd &components = displacement_.components;
  const double threshold = 2 * displacement_.noise * std::sqrt(components.cols());
  Eigen::Index count = size();
  while (count > 1 && components.row(count - 1).norm() < threshold)
    --count;
  // The next two hold the tails of the weakest shapes.
  count = std::min(count + 2, size());
  components.conservativeResize(count, Eigen::NoChange);

  if (has_derived_velocity_) {
    TimeDerivative derivative = time_derivative(components, snapshots.times);
    velocity_ = {std::move(derivative.values), derivative.noise_gain * displacement_.noise};
  } else {
    velocity_ = fit_field(snapshots.velocity, directions);
    velocity_.components.conservativeResize(count, Eigen::NoChange);
  }
}

std::vector<hybrid::PointMotion> FittedSamples::history_of(const Eigen::VectorXd &row) const {
  std::vector<hybrid::PointMotion> history(displacement_.components.cols());
  for (Eigen::Index i = 0; i < std::ssize(history); ++i)
    history[i] = {row.dot(displacement_.components.col(i)), row.dot(velocity_.components.col(i))};
  return history;
}

} // namespace kickbeam::rom
