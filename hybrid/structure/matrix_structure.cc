#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/base_motion.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/structure.h>

#include <fmt/core.h>

#include <cmath>

namespace kickbeam::hybrid {
namespace {

/// Its points are the numbers of the degrees of freedom, from 1, or their names.
class DofBasis final : public Basis {
public:
  /// Without @p shapes, the coordinates are the degrees of freedom themselves.
  explicit DofBasis(const Matrices &matrices, std::shared_ptr<const Eigen::MatrixXd> shapes = {})
      : dofs_(matrices.size()), imported_(matrices.imported), shapes_(std::move(shapes)) {}

  Eigen::Index size() const override { return shapes_ ? shapes_->cols() : dofs_; }
  Resolution resolution() const override { return {{0.0, static_cast<double>(dofs_)}, 0}; }

  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override {
    if (derivative != 0)
      throw InputError("the fields of matrices have no derivatives");
    const SparseMatrix rows = selection(points);
    if (!shapes_)
      return rows * coordinates;
    if (2 * points.size() < dofs_)
      return Eigen::MatrixXd(rows * *shapes_) * coordinates;
    return rows * Eigen::MatrixXd(*shapes_ * coordinates);
  }

  /// A row for each point, which takes the degrees of freedom to the deflection there.
  SparseMatrix selection(const Eigen::VectorXd &points) const {
    SparseMatrix matrix(points.size(), dofs_);
    for (Eigen::Index i = 0; i < points.size(); ++i) {
      matrix.startVec(i);
      const std::vector<Eigen::Index> rows = rows_at(points[i]);
      if (rows.empty())
        throw InputError(fmt::format("the matrices have no degree of freedom {}. They have {} rows",
                                     points[i], dofs_));
      for (const Eigen::Index row : rows)
        matrix.insertBack(i, row) = 1.0 / static_cast<double>(rows.size());
    }
    matrix.finalize();
    return matrix;
  }

private:
  std::vector<Eigen::Index> rows_at(double point) const {
    if (imported_)
      return imported_->dofs().rows_at(point);
    if (std::round(point) >= 1.0 && std::round(point) <= static_cast<double>(dofs_))
      return {std::lround(point) - 1};
    return {};
  }

  Eigen::Index dofs_;
  std::shared_ptr<const ImportedMatrices> imported_;
  std::shared_ptr<const Eigen::MatrixXd> shapes_;
};

/// With the @p precision, unless no entry was rounded.
SparseMatrix root_as_written(const Eigen::MatrixXd &stiffness, double precision) {
  return square_root_of(
      stiffness, rounding_of(stiffness.sparseView()) > 0.0 ? precision : noise_of_exact_entries);
}

Eigen::Index rank_of_root(const SparseMatrix &root) {
  return ((root.cwiseAbs() * Eigen::VectorXd::Ones(root.cols())).array() > 0.0).count();
}

} // namespace

SparseMatrix square_root_of(const Eigen::MatrixXd &stiffness, double precision) {
  std::optional<Eigen::MatrixXd> root = dense::semidefinite_root(stiffness, precision);
  if (!root) {
    const auto [values, vectors] = dense::symmetric_eigenpairs(stiffness);
    root = values.cwiseMax(0.0).cwiseSqrt().asDiagonal() * vectors.transpose();
  }
  root->conservativeResizeLike(Eigen::MatrixXd::Zero(stiffness.rows(), stiffness.rows()));
  return root->sparseView();
}

std::shared_ptr<const Basis> dof_basis(const Matrices &matrices,
                                       std::shared_ptr<const Eigen::MatrixXd> shapes) {
  return std::make_shared<DofBasis>(matrices, std::move(shapes));
}

Structure structure_of(const Case &description) {
  const Matrices &matrices = description.matrices.value();
  const auto basis = std::make_shared<DofBasis>(matrices);
  Structure structure{.basis = basis, .row = [basis](double point) -> Eigen::VectorXd {
                        return basis->selection(Eigen::VectorXd::Constant(1, point)).transpose();
                      }};
  if (matrices.imported) {
    const SparseMatrices &whole = matrices.imported->whole();
    structure.mass = whole.mass.entries;
    structure.plain_stiffness = {matrices.imported, &whole.stiffness.entries};
    structure.damping = whole.damping.entries;
    structure.inertia_along = [imported = matrices.imported](int direction) -> Eigen::VectorXd {
      return imported->whole().inertias.col(inertia_column(direction));
    };
    structure.inertia = structure.inertia_along(description.forcing.base_direction);
  } else {
    structure.mass = structure.overlaps = matrices.mass.sparseView();
    structure.stiffness_root = root_as_written(matrices.stiffness, dense::usual_precision);
    if (const Eigen::Index rank = rank_of_root(structure.stiffness_root);
        rank < matrices.size() &&
        rank < rank_of_root(root_as_written(matrices.stiffness, noise_of_rounded_entries)))
      structure.warnings.emplace_back(
          "a mode is taken for a rigid motion, since its stiffness is within the round-off of "
          "matrices.stiffness. If it is a very soft one, make the stiffest springs softer");
    structure.damping = matrices.damping.sparseView();
    structure.inertia = matrices.mass * base_motion(matrices.stiffness, matrices.mass).translations;
  }
  return structure;
}

Structure structure_rounded_otherwise(const Case &description) {
  const Matrices &matrices = description.matrices.value();
  const auto [frequencies, shapes] = undamped_modes(
      matrices.mass, root_as_written(matrices.stiffness, noise_of_rounded_entries).toDense());
  const Eigen::ArrayXd roundings = rounding_of(matrices.stiffness.sparseView()) *
                                   shapes.cwiseAbs2().transpose() * matrices.stiffness.diagonal();
  const Eigen::VectorXd raised =
      (frequencies.array() > 0.0).select((frequencies.array().square() + roundings).sqrt(), 0.0);
  Structure structure = structure_of(description, shapes);
  structure.stiffness_root = SparseMatrix(raised.asDiagonal());
  return structure;
}

Structure structure_of(const Case &description, const Eigen::MatrixXd &shapes) {
  const Matrices &matrices = description.matrices.value();
  const Structure full = structure_of(description);
  Structure small =
      projected(full, shapes, dof_basis(matrices, std::make_shared<Eigen::MatrixXd>(shapes)));
  if (full.plain_stiffness) {
    small.stiffness_root = square_root_of(accurate_projection(*full.plain_stiffness, shapes));
    small.overlaps = small.mass;
  }
  return small;
}

} // namespace kickbeam::hybrid
