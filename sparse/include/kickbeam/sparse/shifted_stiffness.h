#pragma once

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/sparse/cholesky.h>

#include <memory>

namespace kickbeam::sparse {

/// The factors of K + σM, with σ just large enough to outweigh the round-off in the stiffness of a
/// rigid motion. Threads may share one.
///
/// Reduced integration may leave idle motions, which have neither stiffness nor mass. The factors
/// then have a spring on one row of each. That changes no frequency, and no deflection under a load
/// that does no work on them, since an idle motion takes up whatever those rows would do.
class ShiftedStiffness {
public:
  /// Throws InputError, with the file and the row, unless all matrices are positive semidefinite.
  explicit ShiftedStiffness(const hybrid::ImportedMatrices &imported);

  const hybrid::SparseMatrices &matrices() const { return matrices_; }
  double shift() const { return shift_; }
  const Cholesky &factor() const { return *factor_; }

  /// The number of modes with ω² below a @p bound. No eigenvector enters it.
  Eigen::Index count_below(double bound) const;

  Eigen::Index idle_motions() const { return pins_.nonZeros(); }

  /// Each takes away the part in the idle motions: of fields, or of the loads that work on them.
  void filter_fields(Eigen::MatrixXd &fields) const;
  void filter_loads(Eigen::MatrixXd &loads) const;

private:
  bool factorize(double shift);
  void pin_idle_motions();
  SparseMatrix pinned(SparseMatrix matrix) const;

  const hybrid::SparseMatrices &matrices_;
  Ordering ordering_;
  double shift_ = 0.0;
  std::unique_ptr<Cholesky> factor_;
  /// The springs, on the diagonal. With a faint spring E on every row and a large λ, the factors of
  /// A = K + λM + E make A⁻¹E a projector on the idle motions.
  SparseMatrix pins_;
  Eigen::VectorXd faint_springs_;
  std::unique_ptr<Cholesky> faint_factor_;
};

/// A bound for count_below() just beneath the highest of some ascending @p squares, and clear of
/// all of them. None if it would not be positive.
std::optional<double> counting_bound(const Eigen::VectorXd &squares);

} // namespace kickbeam::sparse
