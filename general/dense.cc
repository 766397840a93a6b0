#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <Eigen/Dense>
#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::dense {
namespace {

Eigen::EigenSolver<Eigen::MatrixXd> solve_eigenproblem(const Eigen::MatrixXd &matrix,
                                                       bool with_vectors) {
  Eigen::EigenSolver<Eigen::MatrixXd> solver(matrix, with_vectors);
  if (solver.info() != Eigen::Success)
    throw ComputationError(
        fmt::format("the eigenvalues of a matrix of order {} did not converge", matrix.rows()));
  return solver;
}

Eigen::MatrixXd upper_triangle(const Eigen::MatrixXd &packed) {
  return packed.topRows(std::min(packed.rows(), packed.cols())).triangularView<Eigen::Upper>();
}

} // namespace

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

Eigen::MatrixXd qr_triangle(Eigen::MatrixXd matrix) {
  const Eigen::HouseholderQR<Eigen::Ref<Eigen::MatrixXd>> in_place(matrix);
  return upper_triangle(matrix);
}

Eigenpairs eigenpairs(const Eigen::MatrixXd &matrix) {
  const auto solver = solve_eigenproblem(matrix, true);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Eigen::VectorXcd eigenvalues(const Eigen::MatrixXd &matrix) {
  return solve_eigenproblem(matrix, false).eigenvalues();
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
  const auto [values, vectors] = symmetric_eigenpairs(scaled);
  const double round_off = precision * values.cwiseAbs().maxCoeff();
  if (values[0] < -1e3 * round_off)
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
