#include "faulty_sensors.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

/// The directions are orthonormal, and a smaller share of one is their round-off.
constexpr double least_share = 1e-9;

/// What a fit leaves of a field, as positions are excused from it one by one. To excuse one is to
/// add its unit vector to the directions.
class Misfit {
public:
  Misfit(const Eigen::MatrixXd &field, Eigen::MatrixXd directions)
      : directions_(std::move(directions)),
        residual_(field - directions_ * (directions_.transpose() * field)) {}

  Eigen::Index freedoms() const { return directions_.rows() - directions_.cols(); }

  /// The norm of a typical row's noise.
  double noise() const { return residual_.norm() / std::sqrt(static_cast<double>(freedoms())); }

  /// By how much excusing each position would lower the residual. It is zero where the fit passes
  /// through the value whatever that is.
  Eigen::VectorXd excesses() const {
    const Eigen::ArrayXd free_share = 1 - directions_.rowwise().squaredNorm().array();
    return (free_share > least_share)
        .select(residual_.rowwise().norm().array() / free_share.sqrt(), 0.0);
  }

  void excuse(Eigen::Index row) {
    Eigen::VectorXd direction = Eigen::VectorXd::Unit(directions_.rows(), row);
    for (int pass = 0; pass < 2; ++pass)
      direction = (direction - directions_ * (directions_.transpose() * direction)).normalized();
    residual_ -= direction * (direction.transpose() * residual_);
    directions_.conservativeResize(Eigen::NoChange, directions_.cols() + 1);
    directions_.rightCols(1) = direction;
  }

private:
  Eigen::MatrixXd directions_;
  Eigen::MatrixXd residual_;
};

/// Faults hide each other, so the worst few are excused in turn. Each is then judged by the noise
/// that is left, and all up to the last that stands out are faulty.
std::vector<Eigen::Index> outliers(const Eigen::MatrixXd &field,
                                   const Eigen::MatrixXd &directions) {
  // Rounding, and waves too short for the fit, are a few times larger at some positions.
  constexpr double least_contrast = 10.0;
  // Those waves can also stand out at the tip, but stay below this share of the field.
  constexpr double short_waves = 1e-3;
  const double harmless = short_waves * field.rowwise().norm().maxCoeff();
  const Eigen::Index most = std::min<Eigen::Index>(field.rows() / 8, 20);

  Misfit misfit(field, directions);
  std::vector<Eigen::Index> rows;
  std::size_t faulty = 0;
  while (std::ssize(rows) < most && misfit.freedoms() > 3) {
    const double excess = misfit.excesses().maxCoeff(&rows.emplace_back());
    if (!(excess > harmless))
      break;
    misfit.excuse(rows.back());
    if (excess > least_contrast * misfit.noise())
      faulty = rows.size();
  }
  rows.resize(faulty);
  return rows;
}

} // namespace

std::vector<Eigen::Index> faulty_sensors(const Eigen::MatrixXd &field,
                                         const Eigen::VectorXd &positions,
                                         const DirectionsAt &directions) {
  // At an end that is held, and beside it, rounding may leave nothing of the motion.
  const auto moves = [&field](Eigen::Index row) {
    return (field.row(row).array() != field(row, 0)).any();
  };
  const Eigen::VectorXd freedoms = directions(positions).rowwise().norm();
  Eigen::Index first = 0;
  Eigen::Index last = field.rows() - 1;
  while (first < last && (!moves(first) || freedoms[first] < least_share))
    ++first;
  while (freedoms.tail(1).value() < least_share && last > first && !moves(last))
    --last;
  std::vector<Eigen::Index> faulty;
  std::vector<Eigen::Index> others;
  for (Eigen::Index row = 0; row < field.rows(); ++row)
    (row > first && row <= last && !moves(row) ? faulty : others).push_back(row);

  constexpr Eigen::Index most_times = 512;
  const auto times = Eigen::seq(0, field.cols() - 1, 1 + field.cols() / most_times);
  for (const Eigen::Index row : outliers(field(others, times), directions(positions(others))))
    faulty.push_back(others[row]);
  std::ranges::sort(faulty);
  return faulty;
}

} // namespace kickbeam::rom
