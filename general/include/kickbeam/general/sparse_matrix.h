#pragma once

#include <Eigen/SparseCore>

namespace kickbeam {

using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

} // namespace kickbeam
