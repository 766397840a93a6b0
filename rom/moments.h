#pragma once

#include <Eigen/Core>

namespace kickbeam::rom {

/// All that the closure analysis needs of a motion with coordinates a(t).
struct Moments {
  /// X with XᵀX = ∫a aᵀ dt. The product itself would lose half the digits of the weak shapes.
  Eigen::MatrixXd displacement_factor{};
  /// ∫ȧ ȧᵀ dt
  Eigen::MatrixXd velocity_product{};
  /// ∫f ȧ dt
  Eigen::VectorXd forced_velocity{};
  double duration = 0.0;

  /// Those of the coordinates @p map · a.
  Moments mapped(const Eigen::MatrixXd &map) const;

  /// The same for a @p map of only the first few coordinates.
  Moments leading(const Eigen::MatrixXd &map) const;

  /// Those of this motion followed by @p other.
  Moments joined(const Moments &other) const;
};

/// Sums moments sample by sample, in fixed memory, by a QR decomposition of each block of samples
/// under the triangle of those before.
class MomentSum {
public:
  explicit MomentSum(Eigen::Index size);

  /// With the sample's weights in ∫ · dt and in ∫f · dt.
  void add(const Eigen::Ref<const Eigen::VectorXd> &position,
           const Eigen::Ref<const Eigen::VectorXd> &velocity, double weight, double force_weight);

  const Moments &total();

private:
  void absorb_block();

  Moments total_;
  Eigen::MatrixXd positions_;
  Eigen::MatrixXd velocities_;
  Eigen::Index filled_ = 0;
};

} // namespace kickbeam::rom
