#pragma once

#include <kickbeam/hybrid/basis.h>

#include <Eigen/Core>

#include <memory>
#include <vector>

namespace kickbeam::fem {

/// The nodal basis of a beam. Its coordinates are deflections, slopes times the beam's
/// length, and the amplitudes of bubbles, so all are lengths.
class HermiteBasis final : public hybrid::Basis {
public:
  /// The coordinate of a shape function that a support holds at zero.
  static constexpr int held = -1;

  /// @p coordinates has a column for each element and a row for each of its shape functions.
  HermiteBasis(std::vector<double> nodes, Eigen::MatrixXi coordinates);

  Eigen::Index size() const override { return size_; }
  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override;
  hybrid::Resolution resolution() const override;

  /// The values of all the shapes at @p x.
  Eigen::VectorXd row(double x) const;

private:
  /// Calls @p visit with the coordinate and the value of each shape that is alive at @p x.
  template <typename Visit>
  void visit_shapes(double x, int derivative, const Visit &visit) const;

  std::vector<double> nodes_;
  Eigen::MatrixXi element_coordinates_;
  Eigen::Index size_;
};

} // namespace kickbeam::fem
