#include "cholmod_analysis.h"
#include "substitution.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/fork_guard.h>
#include <kickbeam/general/lapack.h>

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

namespace kickbeam::sparse {

CholmodAnalysis::CholmodAnalysis(const SparseMatrix &matrix, const Ordering &ordering) {
  cholmod_start(&common);
  common.print = 0;
  common.quick_return_if_not_posdef = 1;
  common.supernodal = ordering.empty() ? CHOLMOD_SIMPLICIAL : CHOLMOD_SUPERNODAL;
  cholmod_sparse view = view_of(matrix);
  if (ordering.empty()) {
    // METIS draws on the C library's random numbers.
    static std::mutex random_numbers;
    const ForkGuard guard;
    const std::lock_guard lock(random_numbers);
    // The better of minimum degree and nested dissection.
    common.nmethods = 2;
    common.method[0].ordering = CHOLMOD_AMD;
    common.method[1].ordering = CHOLMOD_METIS;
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

struct Cholesky::Factor : CholmodAnalysis {
  using CholmodAnalysis::CholmodAnalysis;

  const cholmod_factor &whole() const {
    if (factor->minor < factor->n)
      throw ComputationError("a sparse matrix is not positive definite, as it must be");
    return *factor;
  }
};

Cholesky::Cholesky(const SparseMatrix &matrix, const Ordering &ordering)
    : factor_(std::make_unique<Factor>(matrix, ordering)) {
  cholmod_sparse view = CholmodAnalysis::view_of(matrix);
  const SerialScope serial;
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

Eigen::VectorXd Cholesky::pivots() const {
  const cholmod_factor &factor = factor_->whole();
  const auto integers = [](const void *array) { return static_cast<const int *>(array); };
  Eigen::VectorXd pivots(factor.n);
  for (std::size_t block = 0; block < factor.nsuper; ++block) {
    const int first = integers(factor.super)[block];
    const long height = integers(factor.pi)[block + 1] - integers(factor.pi)[block];
    const double *const entries =
        static_cast<const double *>(factor.x) + integers(factor.px)[block];
    for (int column = first; column < integers(factor.super)[block + 1]; ++column)
      pivots[integers(factor.Perm)[column]] = std::pow(entries[(column - first) * (height + 1)], 2);
  }
  return pivots;
}

void Cholesky::solve(Eigen::Ref<Eigen::MatrixXd> columns) const {
  substitute(factor_->whole(), false, columns);
  substitute(factor_->whole(), true, columns);
}

void Cholesky::solve_factor(Eigen::Ref<Eigen::MatrixXd> columns) const {
  substitute(factor_->whole(), false, columns);
}

void Cholesky::solve_transposed_factor(Eigen::Ref<Eigen::MatrixXd> columns) const {
  substitute(factor_->whole(), true, columns);
}

} // namespace kickbeam::sparse
