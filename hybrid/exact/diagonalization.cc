#include "exact/diagonalization.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <numbers>
#include <optional>

namespace kickbeam::hybrid::exact {
namespace {

using Complex = std::complex<double>;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXcd;

/// A⁻¹ for A = [0 Ω; −Ω −C]. Material damping makes the norm of A grow as ω², which would swamp the
/// low modes in round-off; in the inverse it is they that set the norm.
MatrixXd inverse_system_matrix(const Eigen::VectorXd &frequencies, const MatrixXd &damping) {
  const Index n = frequencies.size();
  MatrixXd inverse = MatrixXd::Zero(2 * n, 2 * n);
  for (Index j = 0; j < n; ++j) {
    inverse(j, n + j) = -1.0 / frequencies[j];
    inverse(n + j, j) = 1.0 / frequencies[j];
    for (Index i = 0; i < n; ++i)
      inverse(i, j) = -damping(i, j) / (frequencies[i] * frequencies[j]);
  }
  return inverse;
}

VectorXcd combine(const Eigen::VectorXd &first, Complex first_factor, const Eigen::VectorXd &second,
                  Complex second_factor) {
  return first_factor * first + second_factor * second;
}

/// With J = diag(I, −I), J A is symmetric, so J v is the left eigenvector that goes with v, and
/// vᵀJ v is the inverse of its condition number: √|1 − ζ²| for a single mode. The second sum tells
/// apart the complex pairs that round-off makes of nearly equal real eigenvalues.
bool is_nearly_defective(const VectorXcd &vector) {
  const Index n = vector.size() / 2;
  Complex bilinear = 0.0;
  double hermitian = 0.0;
  for (Index i = 0; i < n; ++i) {
    bilinear += vector[i] * vector[i] - vector[n + i] * vector[n + i];
    hermitian += std::norm(vector[i]) - std::norm(vector[n + i]);
  }
  return std::max(std::abs(bilinear), std::abs(hermitian)) < 0.01;
}

/// A real eigenvalue, a conjugate pair, or the two eigenvalues of a nearly critically damped mode:
/// one or two columns of the real eigenvector matrix.
struct Block {
  Index first;
  std::optional<Index> second;
  bool is_critical;
};

std::vector<Block> find_blocks(const dense::Eigenpairs &pairs) {
  std::vector<Block> blocks;
  std::vector<Index> single;
  for (Index j = 0; j < pairs.values.size(); ++j) {
    if (pairs.values[j].imag() == 0.0) {
      single.push_back(j);
      continue;
    }
    blocks.push_back({j, j + 1, is_nearly_defective(pairs.vectors.col(j))});
    ++j;
  }
  // The two real eigenvalues of a critical mode are neighbours.
  std::ranges::sort(single, {}, [&](Index j) { return pairs.values[j].real(); });
  for (std::size_t i = 0; i < single.size(); ++i) {
    const bool is_critical = i + 1 < single.size() &&
                             is_nearly_defective(pairs.vectors.col(single[i])) &&
                             is_nearly_defective(pairs.vectors.col(single[i + 1]));
    if (is_critical) {
      blocks.push_back({single[i], single[i + 1], true});
      ++i;
    } else {
      blocks.push_back({single[i], std::nullopt, false});
    }
  }
  return blocks;
}

/// An orthonormal basis of the invariant plane of the two eigenvalues around @p centre, whose
/// eigenvectors are nearly parallel, by inverse iteration.
MatrixXd invariant_plane(const MatrixXd &matrix, double centre, const VectorXcd &eigenvector) {
  const Index size = matrix.rows();
  const MatrixXd identity = MatrixXd::Identity(size, size);
  const MatrixXd resolvent = dense::solve(matrix - 1.025 * centre * identity, identity);
  MatrixXd plane(size, 2);
  plane.col(0) = eigenvector.real() + eigenvector.imag();
  plane.col(1) = plane.col(0);
  plane.col(1).tail(size / 2) *= -1.0;
  for (int iteration = 0; iteration < 100; ++iteration)
    plane = dense::qr_decomposition(resolvent * plane).orthonormal;
  return plane;
}

/// Eigenvectors in real form, with an invariant plane for each critical block.
MatrixXd block_basis(const MatrixXd &inverse, const dense::Eigenpairs &pairs,
                     const std::vector<Block> &blocks) {
  MatrixXd basis = pairs.vectors.real();
  for (const Block &block : blocks) {
    if (block.is_critical) {
      const double centre = (pairs.values[block.first] + pairs.values[*block.second]).real() / 2;
      const MatrixXd plane = invariant_plane(inverse, centre, pairs.vectors.col(block.first));
      basis.col(block.first) = plane.col(0);
      basis.col(*block.second) = plane.col(1);
    } else if (block.second) {
      basis.col(*block.second) = pairs.vectors.col(block.first).imag();
    }
  }
  return basis;
}

/// λ from its inverse. Where round-off hides the real part, it is −uᴴC u, with u the velocity half
/// of the unit eigenvector: never positive, and exactly zero without damping.
Complex rate_of(Complex inverse, double largest_inverse, const VectorXcd &vector,
                const MatrixXd &damping) {
  const bool is_noise = std::abs(inverse) < 1e-13 * largest_inverse;
  if (!is_noise && inverse.real() < -1e-3 * std::abs(inverse))
    return 1.0 / inverse;
  const Eigen::VectorXd real = vector.tail(damping.rows()).real();
  const Eigen::VectorXd imaginary = vector.tail(damping.rows()).imag();
  const double decay = real.dot(damping * real) + imaginary.dot(damping * imaginary);
  return {-std::max(decay, 0.0), is_noise ? 0.0 : (1.0 / inverse).imag()};
}

Complex tip_from_positions(const NormalModes &modes, const VectorXcd &shape) {
  Complex tip = 0.0;
  for (Index i = 0; i < modes.tip.size(); ++i)
    tip += modes.tip[i] / modes.frequencies[i] * shape[i];
  return tip;
}

/// From whichever half of the eigenvector is the larger, and so the more accurate.
Complex tip_of_eigenvector(const NormalModes &modes, Complex rate, const VectorXcd &shape) {
  const Index n = modes.tip.size();
  if (shape.tail(n).squaredNorm() < 0.8)
    return tip_from_positions(modes, shape);
  return Complex(modes.tip.dot(shape.tail(n).real()), modes.tip.dot(shape.tail(n).imag())) / rate;
}

/// At critical damping the motion holds t·exp(λt), which is no sum over eigenvalues. But for the
/// 2×2 block B, exp(Bt) = ∮ exp(st)(s − B)⁻¹ ds/2πi, and the trapezoid rule on a circle around both
/// eigenvalues turns that into ordinary terms. The radius is a tenth of the centre's modulus and
/// ten times the eigenvalues' distance from it, so 16 points leave an error of 10⁻¹⁶ at all times.
void append_contour_terms(const NormalModes &modes, const MatrixXd &inverse, const MatrixXd &plane,
                          const MatrixXd &rows, std::vector<Term> &terms) {
  constexpr int points = 16;
  const MatrixXd projected = rows * MatrixXd(inverse * plane);
  const MatrixXd block = dense::solve(projected, MatrixXd::Identity(2, 2));
  const double centre = block.trace() / 2;
  for (int k = 0; k < points / 2; ++k) {
    const Complex arm = std::polar(-centre / 10, std::numbers::pi * (2 * k + 1) / points);
    const Complex node = centre + arm;
    const Complex determinant =
        (node - block(0, 0)) * (node - block(1, 1)) - block(0, 1) * block(1, 0);
    const Complex weight = 2.0 * arm / (determinant * static_cast<double>(points));
    for (Index i = 0; i < 2; ++i) {
      const VectorXcd shape = plane.col(i);
      terms.push_back({node, shape,
                       combine(rows.row(i), weight * (node - block(1 - i, 1 - i)), rows.row(1 - i),
                               weight * block(i, 1 - i)),
                       tip_from_positions(modes, shape)});
    }
  }
}

} // namespace

std::vector<Term> diagonalize(const NormalModes &modes) {
  const MatrixXd damping = modes.damping_matrix();
  const MatrixXd inverse = inverse_system_matrix(modes.frequencies, damping);
  const dense::Eigenpairs pairs = dense::eigenpairs(inverse);
  const std::vector<Block> blocks = find_blocks(pairs);
  const MatrixXd basis = block_basis(inverse, pairs, blocks);
  const MatrixXd rows = dense::solve(basis, MatrixXd::Identity(basis.rows(), basis.rows()));
  const double largest = pairs.values.cwiseAbs().maxCoeff();

  std::vector<Term> terms;
  for (const Block &block : blocks) {
    if (block.is_critical) {
      const std::array both{block.first, *block.second};
      append_contour_terms(modes, inverse, basis(Eigen::all, both), rows(both, Eigen::all), terms);
      continue;
    }
    const VectorXcd shape = pairs.vectors.col(block.first);
    const Complex rate = rate_of(pairs.values[block.first], largest, shape, damping);
    // a Re v + b Im v = Re((a − ib) v)
    const VectorXcd row = combine(rows.row(block.first), 1.0, rows.row(block.second.value_or(0)),
                                  block.second ? Complex(0.0, -1.0) : 0.0);
    terms.push_back({rate, shape, row, tip_of_eigenvector(modes, rate, shape)});
  }
  std::ranges::stable_sort(terms, {}, [](const Term &term) { return -term.rate.real(); });
  return terms;
}

} // namespace kickbeam::hybrid::exact
