#include "cholmod_analysis.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

namespace kickbeam::sparse {

CholmodAnalysis::CholmodAnalysis(const SparseMatrix &matrix, const Ordering &ordering,
                                 bool needs_blocks) {
  cholmod_start(&common);
  common.print = 0;
  common.final_ll = 1;
  common.quick_return_if_not_posdef = 1;
  common.supernodal = needs_blocks ? CHOLMOD_SUPERNODAL : CHOLMOD_AUTO;
  cholmod_sparse view = view_of(matrix);
  if (ordering.empty()) {
    // METIS draws on the C library's random numbers.
    static std::mutex random_numbers;
    const std::lock_guard lock(random_numbers);
    factor = cholmod_analyze(&view, &common);
  } else {
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    factor = cholmod_analyze_p(&view, const_cast<int *>(ordering.data()), nullptr, 0, &common);
  }
  if (factor == nullptr) {
    cholmod_finish(&common);
    check_status();
  }
}

CholmodAnalysis::~CholmodAnalysis() {
  cholmod_free_factor(&factor, &common);
  cholmod_finish(&common);
}

// CHOLMOD stores by columns, so it sees the upper triangle of the transpose. It changes nothing.
cholmod_sparse CholmodAnalysis::view_of(const SparseMatrix &matrix) {
  return {.nrow = static_cast<std::size_t>(matrix.rows()),
          .ncol = static_cast<std::size_t>(matrix.cols()),
          .nzmax = static_cast<std::size_t>(matrix.nonZeros()),
          .p = const_cast<int *>(matrix.outerIndexPtr()),
          .i = const_cast<int *>(matrix.innerIndexPtr()),
          .nz = const_cast<int *>(matrix.innerNonZeroPtr()),
          .x = const_cast<double *>(matrix.valuePtr()),
          .z = nullptr,
          .stype = 1,
          .itype = CHOLMOD_INT,
          .xtype = CHOLMOD_REAL,
          .dtype = CHOLMOD_DOUBLE,
          .sorted = 1,
          .packed = matrix.isCompressed() ? 1 : 0};
}

void CholmodAnalysis::check_status() const {
  if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
    throw ComputationError("the factor of a sparse matrix does not fit in memory, or has more than "
                           "2³¹ entries");
  if (common.status < CHOLMOD_OK || factor == nullptr)
    throw ComputationError(fmt::format("CHOLMOD failed with the status {}", common.status));
}

Ordering fill_reducing_ordering(const SparseMatrix &matrix) {
  const CholmodAnalysis analysis(matrix, {});
  const int *const first = static_cast<const int *>(analysis.factor->Perm);
  return {first, first + matrix.rows()};
}

struct Cholesky::Factor : CholmodAnalysis {
  using CholmodAnalysis::CholmodAnalysis;

  ~Factor() {
    for (cholmod_dense **block : {&solution, &work, &more_work})
      cholmod_free_dense(block, &common);
  }

  /// One of CHOLMOD's kinds of @p system.
  void solve(int system, Eigen::Ref<Eigen::MatrixXd> &columns) {
    if (factor->minor < factor->n)
      throw ComputationError("a sparse matrix is not positive definite, as it must be");
    if (columns.cols() == 0)
      return;
    cholmod_dense sides{.nrow = static_cast<std::size_t>(columns.rows()),
                        .ncol = static_cast<std::size_t>(columns.cols()),
                        .nzmax = static_cast<std::size_t>(columns.outerStride() * columns.cols()),
                        .d = static_cast<std::size_t>(columns.outerStride()),
                        .x = columns.data(),
                        .z = nullptr,
                        .xtype = CHOLMOD_REAL,
                        .dtype = CHOLMOD_DOUBLE};
    cholmod_solve2(system, factor, &sides, nullptr, &solution, nullptr, &work, &more_work, &common);
    check_status();
    columns = Eigen::MatrixXd::Map(static_cast<const double *>(solution->x), columns.rows(),
                                   columns.cols());
  }

  cholmod_dense *solution = nullptr;
  cholmod_dense *work = nullptr;
  cholmod_dense *more_work = nullptr;
};

Cholesky::Cholesky(const SparseMatrix &matrix, const Ordering &ordering)
    : factor_(std::make_unique<Factor>(matrix, ordering)) {
  cholmod_sparse view = CholmodAnalysis::view_of(matrix);
  cholmod_factorize(&view, factor_->factor, &factor_->common);
  factor_->check_status();
}

Cholesky::~Cholesky() = default;

std::optional<Eigen::Index> Cholesky::failed_row() const {
  const cholmod_factor &factor = *factor_->factor;
  if (factor.minor == factor.n)
    return std::nullopt;
  return static_cast<const int *>(factor.Perm)[factor.minor];
}

void Cholesky::solve(Eigen::Ref<Eigen::MatrixXd> columns) {
  factor_->solve(CHOLMOD_A, columns);
}

void Cholesky::solve_factor(Eigen::Ref<Eigen::MatrixXd> columns) {
  factor_->solve(CHOLMOD_P, columns);
  factor_->solve(CHOLMOD_L, columns);
}

void Cholesky::solve_transposed_factor(Eigen::Ref<Eigen::MatrixXd> columns) {
  factor_->solve(CHOLMOD_Lt, columns);
  factor_->solve(CHOLMOD_Pt, columns);
}

} // namespace kickbeam::sparse
