#include "moments.h"

#include <kickbeam/general/dense.h>

#include <cmath>

namespace kickbeam::rom {
namespace {

constexpr Eigen::Index samples_per_block = 512;

Eigen::MatrixXd stacked(const Eigen::MatrixXd &upper, const Eigen::MatrixXd &lower) {
  Eigen::MatrixXd both(upper.rows() + lower.rows(), upper.cols());
  both.topRows(upper.rows()) = upper;
  both.bottomRows(lower.rows()) = lower;
  return both;
}

} // namespace

Moments Moments::mapped(const Eigen::MatrixXd &map) const {
  const Eigen::MatrixXd transposed = map.transpose();
  const Eigen::MatrixXd half_mapped = velocity_product * transposed;
  return {displacement_factor * transposed, map * half_mapped, map * forced_velocity, duration};
}

Moments Moments::leading(const Eigen::MatrixXd &map) const {
  Eigen::MatrixXd whole = Eigen::MatrixXd::Zero(map.rows(), forced_velocity.size());
  whole.leftCols(map.cols()) = map;
  return mapped(whole);
}

Moments Moments::joined(const Moments &other) const {
  return {stacked(displacement_factor, other.displacement_factor),
          velocity_product + other.velocity_product, forced_velocity + other.forced_velocity,
          duration + other.duration};
}

MomentSum::MomentSum(Eigen::Index size)
    : total_{Eigen::MatrixXd(0, size), Eigen::MatrixXd::Zero(size, size),
             Eigen::VectorXd::Zero(size)},
      positions_(size, samples_per_block), velocities_(size, samples_per_block) {}

void MomentSum::add(const Eigen::Ref<const Eigen::VectorXd> &position,
                    const Eigen::Ref<const Eigen::VectorXd> &velocity, double weight,
                    double force_weight) {
  const double root = std::sqrt(weight);
  positions_.col(filled_) = root * position;
  velocities_.col(filled_) = root * velocity;
  total_.forced_velocity += force_weight * velocity;
  total_.duration += weight;
  if (++filled_ == samples_per_block)
    absorb_block();
}

const Moments &MomentSum::total() {
  if (filled_ > 0)
    absorb_block();
  return total_;
}

void MomentSum::absorb_block() {
  total_.displacement_factor = dense::qr_triangle(
      stacked(total_.displacement_factor, positions_.leftCols(filled_).transpose()));
  total_.velocity_product.noalias() +=
      velocities_.leftCols(filled_) * velocities_.leftCols(filled_).transpose();
  filled_ = 0;
}

} // namespace kickbeam::rom
