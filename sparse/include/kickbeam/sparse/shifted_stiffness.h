#pragma once

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/sparse/cholesky.h>

#include <memory>

namespace kickbeam::sparse {

/// The factors of K + σM, with σ just large enough to outweigh the round-off in the stiffness of a
/// rigid motion. Threads may share one.
class ShiftedStiffness {
public:
  /// Throws InputError, with the file and the row, unless all matrices are positive semidefinite
  /// and every motion has some mass or stiffness.
  explicit ShiftedStiffness(const hybrid::ImportedMatrices &imported);

  const hybrid::SparseMatrices &matrices() const { return matrices_; }
  double shift() const { return shift_; }
  const Cholesky &factor() const { return *factor_; }

  /// The number of modes with ω² below a @p bound. No eigenvector enters it.
  Eigen::Index count_below(double bound) const;

private:
  const hybrid::SparseMatrices &matrices_;
  Ordering ordering_;
  double shift_ = 0.0;
  std::unique_ptr<Cholesky> factor_;
};

/// A bound for count_below() just beneath the highest of some ascending @p squares, and clear of
/// all of them. None if it would not be positive.
std::optional<double> counting_bound(const Eigen::VectorXd &squares);

} // namespace kickbeam::sparse
