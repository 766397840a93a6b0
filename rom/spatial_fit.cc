#include "spatial_fit.h"

#include <kickbeam/general/dense.h>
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

void require_well_formed(const Snapshots &snapshots) {
  require_ascending(snapshots.positions, "positions", 5);
  require_ascending(snapshots.times, "times", 4);
  for (const Eigen::MatrixXd *field : {&snapshots.displacement, &snapshots.velocity})
    if (field->rows() != snapshots.positions.size() || field->cols() != snapshots.times.size())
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
  const double last = positions[positions.size() - 1];
  if (positions[0] < 0.0 || last > 1.0001 * length || last < 0.9 * length)
    throw InputError(fmt::format(
        "the positions run from {} to {}, but the beam from 0 (the clamp) to {} (the tip). Give "
        "the case of the beam that was sampled, in the same units, with a position in the last "
        "tenth of it",
        positions[0], last, length));
}

FittedField fit_field(const Eigen::MatrixXd &field, const Eigen::MatrixXd &directions) {
  FittedField fitted{.components = directions.transpose() * field};
  double unexplained = 0.0;
  for (Eigen::Index i = 0; i < field.cols(); ++i)
    unexplained += (field.col(i) - directions * fitted.components.col(i)).squaredNorm();
  const auto freedoms = static_cast<double>((field.rows() - directions.cols()) * field.cols());
  fitted.noise = std::sqrt(unexplained / freedoms);
  return fitted;
}

} // namespace

const Snapshots &checked(const Snapshots &snapshots, const hybrid::Beam &beam) {
  require_well_formed(snapshots);
  require_coverage(snapshots.positions, beam.length());
  return snapshots;
}

SpatialFit::SpatialFit(const Snapshots &snapshots, const hybrid::Beam &beam)
    : beam_(beam), positions_(checked(snapshots, beam).positions), directions_(positions_, beam),
      displacement_(fit_field(snapshots.displacement, directions_.values)),
      velocity_(fit_field(snapshots.velocity, directions_.values)) {
  drop_noise_directions();
}

void SpatialFit::drop_noise_directions() {
  const Eigen::MatrixXd &components = displacement_.components;
  const double threshold = 2 * displacement_.noise * std::sqrt(components.cols());
  Eigen::Index count = size();
  while (count > 1 && components.row(count - 1).norm() < threshold)
    --count;
  // The next two hold the tails of the weakest shapes.
  count = std::min(count + 2, size());
  directions_.terms.resize(count);
  directions_.values.conservativeResize(Eigen::NoChange, count);
  displacement_.components.conservativeResize(count, Eigen::NoChange);
  velocity_.components.conservativeResize(count, Eigen::NoChange);
}

FittedSpace SpatialFit::leading(Eigen::Index count) const {
  const TrialSpace space(
      integrate_twice(section_breaks(beam_), std::span(directions_.terms).first(count)), beam_);
  const Eigen::MatrixXd kept = directions_.values.leftCols(count);
  return {space, dense::solve(kept.transpose() * space.basis.shapes(positions_),
                              Eigen::MatrixXd::Identity(count, count))};
}

std::vector<hybrid::Tip> SpatialFit::tips() const {
  const FittedSpace fitted = leading(size());
  const Eigen::VectorXd tip = fitted.map.transpose() * fitted.space.tip;
  std::vector<hybrid::Tip> history;
  for (Eigen::Index i = 0; i < displacement_.components.cols(); ++i)
    history.push_back(
        {tip.dot(displacement_.components.col(i)), tip.dot(velocity_.components.col(i))});
  return history;
}

} // namespace kickbeam::rom
