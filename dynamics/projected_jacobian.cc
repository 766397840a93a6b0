#include "projected_jacobian.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace kickbeam::dynamics {
namespace {

/// Adds the part of @p vector that the orthonormal @p basis lacks, unless it is @p negligible.
void extend_basis(std::vector<Eigen::VectorXd> &basis, Eigen::VectorXd vector, double negligible) {
  if (std::ssize(basis) == vector.size())
    return;
  // Gram–Schmidt needs a second pass when the first cancels most of the vector.
  for (int pass = 0; pass < 2; ++pass)
    for (const Eigen::VectorXd &known : basis)
      vector -= known.dot(vector) * known;
  if (const double length = vector.norm(); length > negligible)
    basis.emplace_back(vector / length);
}

Eigen::MatrixXd side_by_side(std::span<const Eigen::VectorXd> columns) {
  Eigen::MatrixXd matrix(columns.front().size(), std::ssize(columns));
  for (Eigen::Index j = 0; j < matrix.cols(); ++j)
    matrix.col(j) = columns[j];
  return matrix;
}

} // namespace

std::optional<ProjectedJacobian>
project_jacobian(const JacobianProduct &product, const Eigen::MatrixXd &vectors, std::size_t most) {
  constexpr double round_off = 1e-12;
  std::vector<Eigen::VectorXd> basis;

  for (Eigen::Index j = 0; j < vectors.cols(); ++j)
    extend_basis(basis, vectors.col(j), round_off * vectors.col(j).norm());

  std::vector<Eigen::VectorXd> images;
  double norm = 1.0;
  while (images.size() < basis.size()) {
    const auto image = product(side_by_side(std::span(basis).subspan(images.size())));
    if (!image || !image->allFinite())
      return std::nullopt;
    norm = std::max(norm, image->norm());
    for (Eigen::Index j = 0; j < image->cols(); ++j) {
      images.emplace_back(image->col(j));
      if (basis.size() < most)
        extend_basis(basis, images.back(), round_off * norm);
    }
  }

  ProjectedJacobian jacobian{.basis = side_by_side(basis)};
  jacobian.matrix = jacobian.basis.transpose() * side_by_side(images);
  return jacobian;
}

} // namespace kickbeam::dynamics
