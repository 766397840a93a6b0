#include <kickbeam/general/sparse_matrix.h>

#include <algorithm>

namespace kickbeam {
namespace {

template <typename Sum>
Eigen::MatrixXd product_summed_as(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  // As many sums as the processor has extended registers to spare.
  constexpr Eigen::Index width = 4;
  using Sums = Eigen::Matrix<Sum, width, 1>;
  Eigen::MatrixXd product(matrix.rows(), columns.cols());
  Eigen::Matrix<double, width, Eigen::Dynamic> block;
  for (Eigen::Index first = 0; first < columns.cols(); first += width) {
    const Eigen::Index count = std::min(width, columns.cols() - first);
    block.setZero(width, columns.rows());
    block.topRows(count) = columns.middleCols(first, count).transpose();
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      Sums sums = Sums::Zero();
      for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
        sums += block.col(entry.col()).template cast<Sum>() * static_cast<Sum>(entry.value());
      const Eigen::Matrix<double, 1, width> rounded = sums.template cast<double>();
      product.row(row).segment(first, count) = rounded.head(count);
    }
  }
  return product;
}

} // namespace

Eigen::MatrixXd block_product(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  return product_summed_as<double>(matrix, columns);
}

Eigen::MatrixXd accurate_product(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  return product_summed_as<long double>(matrix, columns);
}

Eigen::MatrixXd accurate_projection(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  const Eigen::MatrixXd product = columns.transpose() * accurate_product(matrix, columns);
  return (product + product.transpose()) / 2;
}

} // namespace kickbeam
