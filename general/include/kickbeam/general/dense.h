#pragma once

// Eigen's decompositions are slow to compile, so the project instantiates them once, behind these.

#include <Eigen/Core>

#include <optional>
#include <string_view>

namespace kickbeam::dense {

/// By the BLAS, which is tuned for the processor at hand and several times as fast as Eigen.
Eigen::MatrixXd product(const Eigen::Ref<const Eigen::MatrixXd> &left,
                        const Eigen::Ref<const Eigen::MatrixXd> &right);

/// A = left · diag(values) · rightᵀ, thin, with the values in descending order.
struct SingularValueDecomposition {
  Eigen::MatrixXd left{};
  Eigen::VectorXd values{};
  Eigen::MatrixXd right{};
};

/// By Jacobi rotations, which keep small singular values accurate.
SingularValueDecomposition singular_value_decomposition(const Eigen::MatrixXd &matrix);

/// A = orthonormal · triangular, thin.
struct QrDecomposition {
  Eigen::MatrixXd orthonormal{};
  Eigen::MatrixXd triangular{};
};

QrDecomposition qr_decomposition(const Eigen::MatrixXd &matrix);

/// The triangular factor of qr_decomposition() alone.
Eigen::MatrixXd qr_triangle(Eigen::MatrixXd matrix);

/// An orthonormal basis of the vectors that a @p matrix takes to zero, but for round-off.
Eigen::MatrixXd null_space(const Eigen::MatrixXd &matrix);

/// Conjugate pairs are adjacent, and the vectors have unit length.
struct Eigenpairs {
  Eigen::VectorXcd values{};
  Eigen::MatrixXcd vectors{};
};

Eigenpairs eigenpairs(const Eigen::MatrixXd &matrix);

Eigen::VectorXcd eigenvalues(const Eigen::MatrixXd &matrix);

struct SymmetricEigenpairs {
  Eigen::VectorXd values{};
  Eigen::MatrixXd vectors{};
};

/// Ascending, with orthonormal vectors.
SymmetricEigenpairs symmetric_eigenpairs(const Eigen::MatrixXd &matrix);

/// The lower triangular L with L Lᵀ = A. Throws ComputationError, with the matrix's @p name, unless
/// it is positive definite.
Eigen::MatrixXd cholesky_factor(const Eigen::MatrixXd &matrix, std::string_view name);

/// That of entries which were computed in a few steps.
inline constexpr double usual_precision = 0x1p-48;

/// R with RᵀR = A, and as many rows as the symmetric A has rank at the @p precision of its entries.
/// Small eigenvalues keep their digits. None if one is negative far beyond that precision.
std::optional<Eigen::MatrixXd> semidefinite_root(const Eigen::MatrixXd &matrix,
                                                 double precision = usual_precision);

/// A⁻¹ B for a square A, by elimination with partial pivoting.
Eigen::MatrixXd solve(const Eigen::MatrixXd &matrix, const Eigen::MatrixXd &right_hand_sides);

/// A⁻¹ b in complex numbers.
Eigen::VectorXcd solve_complex(const Eigen::MatrixXcd &matrix, const Eigen::VectorXcd &side);

bool has_positive_determinant(const Eigen::MatrixXd &matrix);

/// The X that minimises |A X − B|, by QR with column pivoting.
Eigen::MatrixXd least_squares(const Eigen::MatrixXd &matrix,
                              const Eigen::MatrixXd &right_hand_sides);

/// Fixed columns that have a share in every eigenvector of any matrix that is met in practice.
Eigen::MatrixXd generic_vectors(Eigen::Index rows, Eigen::Index columns = 1);

} // namespace kickbeam::dense
