// A beam that bends in two planes has the coordinates of one plane, and then those of the other.

#include <kickbeam/hybrid/structure.h>

namespace kickbeam::hybrid {
namespace {

class PlaneBasis final : public Basis {
public:
  PlaneBasis(const std::shared_ptr<const Basis> &plane, int index) : plane_(plane), index_(index) {}
  PlaneBasis(const std::shared_ptr<const Basis> &plane, std::unique_ptr<const Basis> second)
      : plane_(plane), second_(std::move(second)) {}

  Eigen::Index size() const override { return 2 * plane_->size(); }

  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override {
    return plane_->evaluate(points, derivative,
                            coordinates.middleRows(index_ * plane_->size(), plane_->size()));
  }

  Resolution resolution() const override { return plane_->resolution(); }
  const Basis *second_plane() const override { return second_.get(); }

private:
  std::shared_ptr<const Basis> plane_;
  int index_ = 0;
  std::unique_ptr<const Basis> second_;
};

SparseMatrix twice_on_diagonal(const SparseMatrix &block) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const Eigen::Index copy : {0, 1})
    for (Eigen::Index row = 0; row < block.rows(); ++row)
      for (SparseMatrix::InnerIterator entry(block, row); entry; ++entry)
        entries.emplace_back(copy * block.rows() + row, copy * block.cols() + entry.col(),
                             entry.value());
  SparseMatrix both(2 * block.rows(), 2 * block.cols());
  both.setFromTriplets(entries.begin(), entries.end());
  return both;
}

} // namespace

std::shared_ptr<const Structure> in_planes(std::shared_ptr<const Structure> structure, int planes) {
  if (structure->plane)
    return planes == 2 ? structure : structure->plane;
  if (planes == 1)
    return structure;
  auto both = std::make_shared<Structure>(
      Structure{.basis = std::make_shared<PlaneBasis>(
                    structure->basis, std::make_unique<PlaneBasis>(structure->basis, 1)),
                .warnings = structure->warnings,
                .plane = structure});
  for (SparseMatrix Structure::*matrix : {&Structure::mass, &Structure::stiffness_root,
                                          &Structure::deformation, &Structure::overlaps})
    (*both).*matrix = twice_on_diagonal((*structure).*matrix);
  both->critical_damping = twice_on_diagonal(structure->critical_damping.sparseView());
  both->inertia = in_plane(structure->inertia, 0);
  return both;
}

Eigen::MatrixXd in_plane(const Eigen::MatrixXd &columns, int plane) {
  Eigen::MatrixXd both = Eigen::MatrixXd::Zero(2 * columns.rows(), columns.cols());
  both.middleRows(plane * columns.rows(), columns.rows()) = columns;
  return both;
}

} // namespace kickbeam::hybrid
