#include "strain_coordinates.h"

#include <kickbeam/general/dense.h>

#include <algorithm>

namespace kickbeam::fem {

StrainCoordinates::StrainCoordinates(const Assembly &assembly)
    : selection_(assembly.selection), deformation_(assembly.whole_deformation),
      stiffness_root_(assembly.stiffness_root) {
  const Eigen::Index whole = selection_.cols();
  const Eigen::Index strains = whole - 2;
  Eigen::MatrixXd lines(whole, 2);
  for (const Eigen::Index i : {0, 1}) {
    Eigen::VectorXd line = Eigen::VectorXd::Unit(whole, strains + i);
    deformation_.solve(line);
    lines.col(i) = line;
  }
  // The entries are of order 1, since the coordinates are those of a beam of unit length. So a
  // singular value is of that order too, or else round-off.
  constexpr double least_hold = 1e-6;
  Eigen::MatrixXd at_ends = Eigen::MatrixXd::Zero(4, 2);
  at_ends.topRows(std::ssize(assembly.held)) = lines(assembly.held, Eigen::all);
  const dense::SingularValueDecomposition holds = dense::singular_value_decomposition(at_ends);
  const Eigen::Index rigid = (holds.values.array() < least_hold).count();
  rigid_motions_ = selection_ * Eigen::MatrixXd(lines * holds.right.rightCols(rigid));
  if (rigid > 0)
    rigid_motions_ =
        dense::solve(dense::cholesky_factor(
                         rigid_motions_.transpose() * (assembly.mass * rigid_motions_), "mass"),
                     rigid_motions_.transpose())
            .transpose()
            .eval();

  // A column for each condition, with its gradients by the strain above those by the two at x = 0.
  Eigen::MatrixXd conditions(whole, std::ssize(assembly.held) + rigid);
  for (Eigen::Index j = 0; j < conditions.cols(); ++j)
    conditions.col(j) = cantilever_strain(
        j < rigid
            ? Eigen::VectorXd(
                  (selection_.transpose() * (assembly.mass * rigid_motions_.col(j))).normalized())
            : Eigen::VectorXd::Unit(whole, assembly.held[j - rigid]));
  Eigen::MatrixXd by_start = Eigen::MatrixXd::Zero(conditions.cols(), conditions.cols());
  by_start.leftCols(2) = conditions.bottomRows(2).transpose();
  const dense::SingularValueDecomposition fix = dense::singular_value_decomposition(by_start);
  const Eigen::MatrixXd combined = conditions.topRows(strains) * fix.left;
  start_ = -fix.right.topLeftCorner(2, 2) * fix.values.head(2).cwiseInverse().asDiagonal() *
           combined.leftCols(2).transpose();
  forbidden_ = combined.rightCols(combined.cols() - 2);
  if (forbidden_.cols() > 0)
    forbidden_ = dense::qr_decomposition(forbidden_).orthonormal;
}

Eigen::VectorXd StrainCoordinates::cantilever_strain(Eigen::VectorXd forces) {
  deformation_.solve_transposed(forces);
  Eigen::VectorXd strain = forces.head(forces.size() - 2);
  stiffness_root_.solve_transposed(strain);
  forces.head(strain.size()) = strain;
  return forces;
}

Eigen::VectorXd StrainCoordinates::field(const Eigen::VectorXd &strain) {
  Eigen::VectorXd deformation = allowed(strain);
  Eigen::VectorXd whole(size() + 2);
  whole.tail(2) = start_ * deformation;
  stiffness_root_.solve(deformation);
  whole.head(size()) = deformation;
  deformation_.solve(whole);
  return selection_ * whole;
}

Eigen::MatrixXd StrainCoordinates::fields(const Eigen::MatrixXd &strains) {
  Eigen::MatrixXd all(selection_.rows(), strains.cols());
  for (Eigen::Index column = 0; column < strains.cols(); ++column)
    all.col(column) = field(strains.col(column));
  return all;
}

Eigen::VectorXd StrainCoordinates::strain_under(const Eigen::VectorXd &forces) {
  const Eigen::VectorXd both = cantilever_strain(selection_.transpose() * forces);
  return allowed(both.head(size()) + start_.transpose() * both.tail(2));
}

} // namespace kickbeam::fem
