#pragma once

#include <kickbeam/sparse/cholesky.h>

#include <cholmod.h>

namespace kickbeam::sparse {

/// CHOLMOD's workspace, with the pattern of the factor of one matrix.
class CholmodAnalysis {
public:
  /// It finds an ordering if @p ordering is empty. The factor is in dense blocks where that pays,
  /// or if @p needs_blocks.
  CholmodAnalysis(const SparseMatrix &matrix, const Ordering &ordering, bool needs_blocks = false);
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
