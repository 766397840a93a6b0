#pragma once

#include <kickbeam/hybrid/basis.h>

#include <Eigen/Core>

#include <memory>
#include <vector>

namespace kickbeam::fem {

/// The nodal basis of a clamped beam. Its coordinates are deflections, slopes times the beam's
/// length, and the amplitudes of bubbles, so all are lengths.
class HermiteBasis final : public hybrid::Basis {
public:
  /// The coordinate of a shape function that the clamp holds at zero.
  static constexpr int clamped = -1;

  /// @p coordinates has a column for each element and a row for each of its shape functions.
  HermiteBasis(std::vector<double> nodes, Eigen::MatrixXi coordinates);

  Eigen::Index size() const override { return size_; }
  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override;
  hybrid::Resolution resolution() const override;

private:
  std::vector<double> nodes_;
  Eigen::MatrixXi element_coordinates_;
  Eigen::Index size_;
};

/// The basis of the fields whose coordinates in @p nodal are the columns of @p fields.
std::shared_ptr<const hybrid::Basis> field_basis(std::shared_ptr<const HermiteBasis> nodal,
                                                 Eigen::MatrixXd fields);

} // namespace kickbeam::fem
