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
  const Basis *second_plane() const override { return second_.get(); }

  void add_second_plane() {
    if (const Basis *const second = parent_->second_plane())
      second_ = std::make_unique<CombinedBasis>(std::shared_ptr<const Basis>(parent_, second),
                                                combinations_);
  }

private:
  std::unique_ptr<const Basis> second_;
  std::shared_ptr<const Basis> parent_;
  Eigen::MatrixXd combinations_;
};

} // namespace

Eigen::MatrixXd Basis::shapes(const Eigen::VectorXd &points, int derivative) const {
  return evaluate(points, derivative, Eigen::MatrixXd::Identity(size(), size()));
}

std::vector<const Basis *> Basis::planes() const {
  return second_plane() != nullptr ? std::vector{this, second_plane()} : std::vector{this};
}

Eigen::MatrixXd Basis::in_all_planes(const Eigen::VectorXd &points, int derivative,
                                     const Eigen::MatrixXd &coordinates) const {
  if (second_plane() == nullptr)
    return evaluate(points, derivative, coordinates);
  Eigen::MatrixXd both(2 * points.size(), coordinates.cols());
  both << evaluate(points, derivative, coordinates),
      second_plane()->evaluate(points, derivative, coordinates);
  return both;
}

std::shared_ptr<const Basis> combined_basis(std::shared_ptr<const Basis> parent,
                                            Eigen::MatrixXd coordinates) {
  auto combined = std::make_shared<CombinedBasis>(std::move(parent), std::move(coordinates));
  combined->add_second_plane();
  return combined;
}

} // namespace kickbeam::hybrid
