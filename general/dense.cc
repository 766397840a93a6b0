#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/general/lapack.h>
#include <kickbeam/general/sparse_matrix.h>

#include <Eigen/Dense>
#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace kickbeam::dense {
namespace {

/// Without balancing, which would give up the norm that the caller has chosen.
Eigenpairs solve_eigenproblem(Eigen::MatrixXd matrix, bool with_vectors) {
  const SerialScope serial;
  const int size = static_cast<int>(matrix.rows());
  const int stride = std::max(size, 1);
  // Enough for LAPACK's blocks of 64 columns, and its few vectors.
  constexpr int work_columns = 70;
  const int room = work_columns * stride;
  Eigen::VectorXd real(size), imaginary(size), scales(size), work(room);
  Eigen::MatrixXd packed(stride, with_vectors ? size : 0);
  int low = 0, high = 0, status = matrix.allFinite() ? 0 : 1;
  double norm = 0.0;
  if (status == 0)
    dgeevx_("N", "N", with_vectors ? "V" : "N", "N", &size, matrix.data(), &stride, real.data(),
            imaginary.data(), nullptr, &stride, packed.data(), &stride, &low, &high, scales.data(),
            &norm, nullptr, nullptr, work.data(), &room, nullptr, &status, 1, 1, 1, 1);
  if (status != 0)
    throw ComputationError(
        fmt::format("the eigenvalues of a matrix of order {} did not converge", size));

  Eigenpairs pairs{real, packed};
  pairs.values.imag() = imaginary;
  for (Eigen::Index j = 0; j < packed.cols(); ++j)
    if (imaginary[j] > 0.0) {
      pairs.vectors.col(j).imag() = packed.col(j + 1);
      pairs.vectors.col(j + 1) = pairs.vectors.col(j).conjugate();
    }
  return pairs;
}

Eigen::MatrixXd upper_triangle(const Eigen::MatrixXd &packed) {
  return packed.topRows(std::min(packed.rows(), packed.cols())).triangularView<Eigen::Upper>();
}

} // namespace

Eigen::MatrixXd product(const Eigen::Ref<const Eigen::MatrixXd> &left,
                        const Eigen::Ref<const Eigen::MatrixXd> &right) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(left.rows(), right.cols());
  if (left.size() == 0 || right.size() == 0)
    return result;
  const SerialScope serial;
  const auto rows = static_cast<int>(left.rows());
  const auto columns = static_cast<int>(right.cols());
  const auto inner = static_cast<int>(left.cols());
  const auto left_stride = static_cast<int>(left.outerStride());
  const auto right_stride = static_cast<int>(right.outerStride());
  const double one = 1.0;
  dgemm_("N", "N", &rows, &columns, &inner, &one, left.data(), &left_stride, right.data(),
         &right_stride, &one, result.data(), &rows, 1, 1);
  return result;
}

SingularValueDecomposition singular_value_decomposition(const Eigen::MatrixXd &matrix) {
  const Eigen::JacobiSVD<Eigen::MatrixXd> svd(matrix, Eigen::ComputeThinU | Eigen::ComputeThinV);
  if (svd.info() != Eigen::Success)
    throw ComputationError("a matrix to be decomposed holds values that are not finite");
  return {svd.matrixU(), svd.singularValues(), svd.matrixV()};
}

QrDecomposition qr_decomposition(const Eigen::MatrixXd &matrix) {
  const Eigen::HouseholderQR<Eigen::MatrixXd> qr(matrix);
  Eigen::MatrixXd orthonormal =
      Eigen::MatrixXd::Identity(matrix.rows(), std::min(matrix.rows(), matrix.cols()));
  orthonormal.applyOnTheLeft(qr.householderQ());
  return {orthonormal, upper_triangle(qr.matrixQR())};
}

Eigen::MatrixXd null_space(const Eigen::MatrixXd &matrix) {
  constexpr double round_off = 1e-12;
  Eigen::MatrixXd padded =
      Eigen::MatrixXd::Zero(std::max(matrix.rows(), matrix.cols()), matrix.cols());
  padded.topRows(matrix.rows()) = matrix;
  const SingularValueDecomposition svd = singular_value_decomposition(padded);
  return svd.right.rightCols((svd.values.array() <= round_off * svd.values[0]).count());
}

Eigen::MatrixXd qr_triangle(Eigen::MatrixXd matrix) {
  const Eigen::HouseholderQR<Eigen::Ref<Eigen::MatrixXd>> in_place(matrix);
  return upper_triangle(matrix);
}

Eigenpairs eigenpairs(const Eigen::MatrixXd &matrix) {
  return solve_eigenproblem(matrix, true);
}

Eigen::VectorXcd eigenvalues(const Eigen::MatrixXd &matrix) {
  return solve_eigenproblem(matrix, false).values;
}

Eigen::MatrixXd cholesky_factor(const Eigen::MatrixXd &matrix, std::string_view name) {
  const Eigen::LLT<Eigen::MatrixXd> cholesky(matrix);
  if (cholesky.info() != Eigen::Success || !matrix.allFinite())
    throw ComputationError(fmt::format("the {} matrix is not positive definite", name));
  return cholesky.matrixL();
}

SymmetricEigenpairs symmetric_eigenpairs(const Eigen::MatrixXd &matrix) {
  if (matrix.size() == 0)
    return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  if (solver.info() != Eigen::Success)
    throw ComputationError(
        fmt::format("the eigenvalues of a matrix of order {} did not converge", matrix.rows()));
  return {solver.eigenvalues(), solver.eigenvectors()};
}

std::optional<Eigen::MatrixXd> semidefinite_root(const Eigen::MatrixXd &matrix, double precision) {
  // With a unit diagonal, round-off is the same in every direction, whatever the units.
  const Eigen::VectorXd scales =
      (matrix.diagonal().array() > 0.0).select(matrix.diagonal().cwiseSqrt(), 1.0);
  const Eigen::MatrixXd scaled = matrix.cwiseQuotient(scales * scales.transpose());
  if (!scaled.allFinite())
    return std::nullopt;
  auto [values, vectors] = symmetric_eigenpairs(scaled);
  const double largest = values.cwiseAbs().maxCoeff();
  // Each eigenvalue has the round-off of the largest. So the small ones are found again, in their
  // own subspace and from the entries as they were given. The first pass brings those that
  // have lost three digits back to round-off, and the second those that are small even among these.
  constexpr std::array small_shares{1e-3, 1e-9};
  for (const double small : small_shares)
    if (const Eigen::Index count = (values.array() < small * largest).count(); count > 0) {
      const SymmetricEigenpairs own = symmetric_eigenpairs(accurate_projection(
          matrix.sparseView(), scales.cwiseInverse().asDiagonal() * vectors.leftCols(count)));
      values.head(count) = own.values;
      vectors.leftCols(count) *= own.vectors;
    }
  const double round_off = precision * largest;
  // Round-off adds up over the rows, of which there may be some hundred.
  constexpr double far_beyond = 1e3;
  if (values[0] < -far_beyond * std::max(round_off, usual_precision * largest))
    return std::nullopt;
  const Eigen::Index rank = (values.array() > round_off).count();
  return values.tail(rank).cwiseSqrt().asDiagonal() * vectors.rightCols(rank).transpose() *
         scales.asDiagonal();
}

Eigen::MatrixXd solve(const Eigen::MatrixXd &matrix, const Eigen::MatrixXd &right_hand_sides) {
  return matrix.partialPivLu().solve(right_hand_sides);
}

Eigen::VectorXcd solve_complex(const Eigen::MatrixXcd &matrix, const Eigen::VectorXcd &side) {
  return matrix.partialPivLu().solve(side);
}

bool has_positive_determinant(const Eigen::MatrixXd &matrix) {
  const Eigen::PartialPivLU<Eigen::MatrixXd> lu(matrix);
  return static_cast<double>(lu.permutationP().determinant()) *
             lu.matrixLU().diagonal().cwiseSign().prod() >
         0.0;
}

Eigen::MatrixXd least_squares(const Eigen::MatrixXd &matrix,
                              const Eigen::MatrixXd &right_hand_sides) {
  return matrix.colPivHouseholderQr().solve(right_hand_sides);
}

Eigen::MatrixXd generic_vectors(Eigen::Index rows, Eigen::Index columns) {
  Eigen::MatrixXd vectors(rows, columns);
  for (Eigen::Index i = 0; i < vectors.size(); ++i)
    vectors(i) = std::sin(static_cast<double>((i + 1) * (i + 1)));
  return vectors;
}

} // namespace kickbeam::dense
