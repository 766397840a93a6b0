#pragma once

#include <kickbeam/sparse/cholesky.h>

#include <cholmod.h>

namespace kickbeam::sparse {

/// CHOLMOD's workspace, with the pattern of the factor of one matrix.
class CholmodAnalysis {
public:
  /// The factor is in dense blocks. With an empty @p ordering it only finds one.
  CholmodAnalysis(const SparseMatrix &matrix, const Ordering &ordering);
  CholmodAnalysis(const CholmodAnalysis &) = delete;
  CholmodAnalysis &operator=(const CholmodAnalysis &) = delete;
  ~CholmodAnalysis();

  /// The lower triangle of a compressed @p matrix, without a copy.
  static cholmod_sparse view_of(const SparseMatrix &matrix);

  /// Throws ComputationError if the last call has failed.
  void check_status() const;

  cholmod_common common{};
  cholmod_factor *factor = nullptr;
};

} // namespace kickbeam::sparse
