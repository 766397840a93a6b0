#include "trilinos.h"

#include <kickbeam/sparse/solver.h>

namespace kickbeam::sparse {

Solver::Solver(const SparseMatrix &matrix) {
  const ForkGuard guard;
  solve_ = plugin<Trilinos>().factorize(matrix);
}

} // namespace kickbeam::sparse
