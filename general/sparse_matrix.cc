#include <kickbeam/general/sparse_matrix.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace kickbeam {
namespace {

/// As many columns as the processor has registers for.
constexpr Eigen::Index product_width = 4;
using Lane = Eigen::Array<double, product_width, 1>;

/// The product of two such heads is exact.
double leading_26_bits(double value) {
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) >> 27U << 27U);
}

struct PlainSum {
  using Factor = Lane;
  static Factor factor(const Lane &values) { return values; }

  void add(double entry, const Factor &values) { sum += entry * values; }
  Lane value() const { return sum; }

  Lane sum = Lane::Zero();
};

/// Knuth's two-sum keeps what each addition rounds away. The error is 10⁻²³ of the terms.
struct CompensatedSum {
  struct Factor {
    Lane head, tail;
  };
  static Factor factor(const Lane &values) {
    const Lane head = values.unaryExpr(&leading_26_bits);
    return {head, values - head};
  }

  void add(double entry, const Factor &values) {
    const double head = leading_26_bits(entry);
    const Lane term = head * values.head;
    const Lane next = sum + term;
    const Lane added = next - sum;
    rest += ((sum - (next - added)) + (term - added)) +
            ((entry - head) * values.head + entry * values.tail);
    sum = next;
  }
  Lane value() const { return sum + rest; }

  Lane sum = Lane::Zero();
  Lane rest = Lane::Zero();
};

template <typename Sum>
Eigen::MatrixXd product_summed_as(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  Eigen::MatrixXd product(matrix.rows(), columns.cols());
  std::vector<typename Sum::Factor> factors(columns.rows());
  for (Eigen::Index first = 0; first < columns.cols(); first += product_width) {
    const Eigen::Index count = std::min(product_width, columns.cols() - first);
    Lane values = Lane::Zero();
    for (Eigen::Index row = 0; row < columns.rows(); ++row) {
      for (Eigen::Index j = 0; j < count; ++j)
        values[j] = columns(row, first + j);
      factors[row] = Sum::factor(values);
    }
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      Sum sum;
      for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
        sum.add(entry.value(), factors[entry.col()]);
      values = sum.value();
      for (Eigen::Index j = 0; j < count; ++j)
        product(row, first + j) = values[j];
    }
  }
  return product;
}

} // namespace

Eigen::MatrixXd block_product(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  return product_summed_as<PlainSum>(matrix, columns);
}

Eigen::MatrixXd accurate_product(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  return product_summed_as<CompensatedSum>(matrix, columns);
}

Eigen::MatrixXd accurate_projection(const SparseMatrix &matrix, const Eigen::MatrixXd &columns) {
  const Eigen::MatrixXd product = columns.transpose() * accurate_product(matrix, columns);
  return (product + product.transpose()) / 2;
}

double rounding_of(const SparseMatrix &matrix) {
  for (Eigen::Index row = 0; row < matrix.rows(); ++row)
    for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry) {
      const double value = entry.value();
      // One rounded number in 4096 ends in twelve zero bits.
      const bool is_short = std::bit_cast<std::uint64_t>(value) % 4096 == 0;
      if (!is_short && !(std::abs(value) < 0x1p52 && value == std::round(value)))
        return std::numeric_limits<double>::epsilon() / 2;
    }
  return 0.0;
}

} // namespace kickbeam
