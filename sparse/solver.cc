#include "trilinos.h"

#include <kickbeam/sparse/solver.h>

namespace kickbeam::sparse {

Solver::Solver(const SparseMatrix &matrix) : solve_(plugin<Trilinos>().factorize(matrix)) {}

} // namespace kickbeam::sparse
