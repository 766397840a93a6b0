#include <kickbeam/hybrid/basis.h>

namespace kickbeam::hybrid {

Eigen::MatrixXd Basis::shapes(const Eigen::VectorXd &points, int derivative) const {
  return evaluate(points, derivative, Eigen::MatrixXd::Identity(size(), size()));
}

} // namespace kickbeam::hybrid
