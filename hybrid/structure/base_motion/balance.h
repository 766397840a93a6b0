#pragma once

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/dof_table.h>

namespace kickbeam::hybrid {

/// The elastic forces K r of some trial translations r, while those are changed row by row.
class Balance {
public:
  /// A row for each row of K, and a column for each direction.
  using Columns = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  Balance(const SparseMatrix &stiffness, const DofTable &dofs, int digits, Columns motion);

  const SparseMatrix &stiffness() const { return *stiffness_; }
  const DofTable &dofs() const { return *dofs_; }
  const Columns &motion() const { return motion_; }
  const Columns &forces() const { return forces_; }

  /// Whether the row is free, and its force is more than the round-off of its terms.
  bool is_strained(Eigen::Index row, Eigen::Index direction) const;
  bool is_strained(Eigen::Index row) const;

  /// Whether the row is free, and has terms that cancel. They would not by chance.
  bool confirms(Eigen::Index row) const { return confirms_[row]; }
  Eigen::Index confirming_rows() const { return confirming_rows_; }

  /// The same count with each direction on its own. It still holds where one direction is
  /// meaningless, as that across a membrane is.
  Eigen::Index confirmations(Eigen::Index row) const { return confirmations_[row]; }
  Eigen::Index confirmations() const { return all_confirmations_; }

  /// What the changes so far have added to Σ rᵀK r.
  double added_work() const { return added_work_; }

  void move(Eigen::Index row, const Eigen::Ref<const Eigen::RowVectorXd> &values);

private:
  void recount(Eigen::Index row);

  const SparseMatrix *stiffness_;
  const DofTable *dofs_;
  double tolerance_;
  Columns motion_, forces_;
  /// |K| |r|, and the same with 1 in every row.
  Columns terms_;
  Eigen::VectorXd sizes_;
  std::vector<bool> confirms_;
  std::vector<Eigen::Index> confirmations_;
  Eigen::Index confirming_rows_ = 0;
  Eigen::Index all_confirmations_ = 0;
  double added_work_ = 0.0;
};

/// The search where the rows have names, and where they have none.
Balance translations_by_name(const SparseMatrix &stiffness, const DofTable &dofs, int digits,
                             const std::vector<int> &points);
Balance translation_without_names(const SparseMatrix &stiffness, const DofTable &dofs, int digits,
                                  std::string &doubt);

} // namespace kickbeam::hybrid
