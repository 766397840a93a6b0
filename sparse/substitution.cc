#include "substitution.h"

#include <algorithm>

#if defined(__x86_64__)
#define KICKBEAM_WITH_FMA __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define KICKBEAM_WITH_FMA
#endif

namespace kickbeam::sparse {
namespace {

/// A row of four right-hand sides.
using Quad = double __attribute__((vector_size(32), aligned(8), may_alias));

/// A lower trapezoid of the factor, by columns. It is taken four columns at a time.
struct Trapezoid {
  const double *entries;
  long rows;
  long columns;

  double operator()(long row, long column) const { return entries[column * rows + row]; }
};

KICKBEAM_WITH_FMA void substitute_forwards(const Trapezoid block, Quad *__restrict x) {
  for (long first = 0; first < block.columns; first += 4) {
    const long end = std::min(first + 4, block.columns);
    const long near = end - first == 4 ? end : block.rows;
    for (long j = first; j < end; ++j) {
      x[j] /= block(j, j);
      for (long i = j + 1; i < near; ++i)
        x[i] -= block(i, j) * x[j];
    }
    if (near == block.rows)
      continue;
    const Quad a = x[first], b = x[first + 1], c = x[first + 2], d = x[first + 3];
    for (long i = near; i < block.rows; ++i)
      x[i] -= block(i, first) * a + block(i, first + 1) * b + block(i, first + 2) * c +
              block(i, first + 3) * d;
  }
}

KICKBEAM_WITH_FMA void substitute_backwards(const Trapezoid block, Quad *__restrict x) {
  for (long first = (block.columns - 1) / 4 * 4; first >= 0; first -= 4) {
    const long end = std::min(first + 4, block.columns);
    const long near = end - first == 4 ? end : block.rows;
    if (near < block.rows) {
      Quad a{}, b{}, c{}, d{};
      for (long i = near; i < block.rows; ++i) {
        a += block(i, first) * x[i];
        b += block(i, first + 1) * x[i];
        c += block(i, first + 2) * x[i];
        d += block(i, first + 3) * x[i];
      }
      x[first] -= a;
      x[first + 1] -= b;
      x[first + 2] -= c;
      x[first + 3] -= d;
    }
    for (long j = end - 1; j >= first; --j) {
      Quad sum = x[j];
      for (long i = j + 1; i < near; ++i)
        sum -= block(i, j) * x[i];
      x[j] = sum / block(j, j);
    }
  }
}

void sweep_blocks(const cholmod_factor &factor, bool is_transposed, Eigen::Matrix4Xd &sides) {
  const auto *const first_columns = static_cast<const int *>(factor.super);
  const auto *const first_rows = static_cast<const int *>(factor.pi);
  Eigen::Matrix4Xd local(4, factor.n);
  for (std::size_t step = 0; step < factor.nsuper; ++step) {
    const std::size_t k = is_transposed ? factor.nsuper - 1 - step : step;
    const Trapezoid block{
        static_cast<const double *>(factor.x) + static_cast<const int *>(factor.px)[k],
        first_rows[k + 1] - first_rows[k], first_columns[k + 1] - first_columns[k]};
    const int *const rows = static_cast<const int *>(factor.s) + first_rows[k];
    for (long i = 0; i < block.rows; ++i)
      local.col(i) = sides.col(rows[i]);
    if (is_transposed)
      substitute_backwards(block, reinterpret_cast<Quad *>(local.data()));
    else
      substitute_forwards(block, reinterpret_cast<Quad *>(local.data()));
    for (long i = 0; i < (is_transposed ? block.columns : block.rows); ++i)
      sides.col(rows[i]) = local.col(i);
  }
}

} // namespace

void substitute(const cholmod_factor &factor, bool is_transposed,
                Eigen::Ref<Eigen::MatrixXd> &columns) {
  const auto order = Eigen::VectorXi::Map(static_cast<const int *>(factor.Perm), columns.rows());
  Eigen::Matrix4Xd sides;
  for (Eigen::Index first = 0; first < columns.cols(); first += 4) {
    const Eigen::Index count = std::min<Eigen::Index>(4, columns.cols() - first);
    auto some = columns.middleCols(first, count);
    sides.setZero(4, columns.rows());
    for (Eigen::Index i = 0; i < order.size(); ++i)
      sides.col(i).head(count) = some.row(is_transposed ? i : order[i]);
    sweep_blocks(factor, is_transposed, sides);
    for (Eigen::Index i = 0; i < order.size(); ++i)
      some.row(is_transposed ? order[i] : i) = sides.col(i).head(count);
  }
}

} // namespace kickbeam::sparse
