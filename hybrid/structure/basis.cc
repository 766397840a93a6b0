#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/structure.h>

#include <utility>

namespace kickbeam::hybrid {
namespace {

class CombinedBasis final : public Basis {
public:
  CombinedBasis(std::shared_ptr<const Basis> parent, Eigen::MatrixXd combinations)
      : parent_(std::move(parent)), combinations_(std::move(combinations)) {}

  Eigen::Index size() const override { return combinations_.cols(); }

  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override {
    if (points.size() < combinations_.rows())
      return parent_->evaluate(points, derivative, combinations_) * coordinates;
    return parent_->evaluate(points, derivative, combinations_ * coordinates);
  }

  Resolution resolution() const override { return parent_->resolution(); }

private:
  std::shared_ptr<const Basis> parent_;
  Eigen::MatrixXd combinations_;
};

} // namespace

Eigen::MatrixXd Basis::shapes(const Eigen::VectorXd &points, int derivative) const {
  return evaluate(points, derivative, Eigen::MatrixXd::Identity(size(), size()));
}

std::shared_ptr<const Basis> combined_basis(std::shared_ptr<const Basis> parent,
                                            Eigen::MatrixXd coordinates) {
  return std::make_shared<CombinedBasis>(std::move(parent), std::move(coordinates));
}

} // namespace kickbeam::hybrid
