#include "diagonalization.h"

#include "clusters.h"
#include "secular.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::hybrid::exact {
namespace {

using Complex = std::complex<double>;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXcd;
using Eigen::VectorXd;

VectorXcd complex_product(const MatrixXd &matrix, const VectorXcd &vector) {
  VectorXcd result(matrix.rows());
  result.real() = matrix * VectorXd(vector.real());
  result.imag() = matrix * VectorXd(vector.imag());
  return result;
}

/// Finds the terms in the coordinates (W q, q̇), where W is the frequencies, but at least the origin
/// σ of the eigenvalues. That is zero unless a frequency is below the slow rate, or may be.
class Diagonalizer {
public:
  Diagonalizer(const VectorXd &frequencies, const MatrixXd &damping, const MatrixXd &ports,
               double slow_rate, const MatrixXd &skew)
      : frequencies_(frequencies), damping_(damping), skew_(skew), ports_(ports.transpose()),
        size_(frequencies.size()),
        origin_(frequencies[0] < 2 * slow_rate || skew.size() > 0 ? slow_rate : 0.0),
        slow_rate_(slow_rate), weights_(frequencies.cwiseMax(origin_)), inverse_(shifted_inverse()),
        pairs_(dense::eigenpairs(inverse_)), largest_(pairs_.values.cwiseAbs().maxCoeff()) {}

  Diagonalization run() {
    VectorXcd rates(2 * size_);
    MatrixXd basis = pairs_.vectors.real();
    for (Index j = 0; j < rates.size(); ++j) {
      rates[j] = origin_ + 1.0 / pairs_.values[j];
      if (pairs_.values[j].imag() < 0.0)
        basis.col(j) = pairs_.vectors.col(j - 1).imag();
    }
    const std::vector<Cluster> clusters = find_clusters(rates, pairs_.vectors, origin_);
    std::vector<bool> is_clustered(rates.size(), false);
    for (const Cluster &cluster : clusters) {
      basis(Eigen::all, cluster.members) = invariant_subspace(inverse_, origin_, cluster);
      for (const Index j : cluster.members)
        is_clustered[j] = true;
    }
    const MatrixXd rows = dense::solve(basis, MatrixXd::Identity(basis.rows(), basis.rows()));

    result_.lowest_frequency = frequencies_[0];
    for (const Cluster &cluster : clusters)
      add_circle(cluster, basis(Eigen::all, cluster.members), rows(cluster.members, Eigen::all));
    for (Index j = 0; j < rates.size(); ++j)
      if (!is_clustered[j] && pairs_.values[j].imag() >= 0.0)
        add_eigenvalue(j, rows);
    for (Term &term : result_.terms) {
      term.shape.head(size_).array() /= weights_.array();
      term.row.head(size_).array() *= weights_.array();
      if (skew_.size() > 0 && term.rate.real() > 0.0)
        result_.horizon = std::min(result_.horizon, circle_reach / term.rate.real());
    }
    require_completeness();
    return std::move(result_);
  }

private:
  /// (A − σ)⁻¹ for A = [0 W; −Ω²W⁻¹ −C]. Material damping makes the norm of A grow as ω², which
  /// would swamp the low modes in round-off; in the inverse it is they that set the norm.
  MatrixXd shifted_inverse() const {
    const MatrixXd identity = MatrixXd::Identity(size_, size_);
    const VectorXd scales = weights_.cwiseInverse();
    // The inverse of the dynamic stiffness Ω² + σC + σ², times W.
    MatrixXd flexibility = scales.asDiagonal();
    if (origin_ > 0.0) {
      MatrixXd stiffness = origin_ * (damping_ + origin_ * identity);
      stiffness.diagonal() += frequencies_.cwiseAbs2();
      if (skew_.size() > 0)
        stiffness += skew_;
      flexibility =
          dense::solve(scales.asDiagonal() * stiffness * scales.asDiagonal(), flexibility);
    }
    MatrixXd inverse(2 * size_, 2 * size_);
    inverse.topLeftCorner(size_, size_) =
        -flexibility * MatrixXd((damping_ + origin_ * identity) * scales.asDiagonal());
    inverse.topRightCorner(size_, size_) = -flexibility;
    inverse.bottomRows(size_) = (origin_ * scales).asDiagonal() * inverse.topRows(size_);
    inverse.bottomLeftCorner(size_, size_).diagonal() += scales;
    return inverse;
  }

  /// λ from the inverse's eigenvalue. Where round-off hides the real part, it is the rate at which
  /// the eigenvector loses energy. Without a skew that is never positive, and zero without damping.
  Complex rate_of(Complex inverse, const VectorXcd &vector) const {
    // Each eigenvalue has some hundred times the round-off of the largest.
    constexpr double noise = 1e-13;
    // A smaller real part than this share of λ has lost three digits to the imaginary one.
    constexpr double least_damping = 1e-3;
    const bool is_noise = std::abs(inverse) < noise * largest_;
    const Complex rate = origin_ + 1.0 / inverse;
    if (!is_noise &&
        (skew_.size() > 0 ? std::abs(rate.real()) : -rate.real()) > least_damping * std::abs(rate))
      return rate;
    const VectorXcd velocity = vector.tail(size_);
    const double energy = velocity.squaredNorm() + frequencies_.cwiseQuotient(weights_)
                                                       .cwiseProduct(vector.head(size_).cwiseAbs())
                                                       .squaredNorm();
    VectorXcd drag = complex_product(damping_, velocity);
    if (skew_.size() > 0)
      drag += complex_product(skew_, vector.head(size_).array() / weights_.array());
    const double decay = velocity.dot(drag).real() / energy;
    return {skew_.size() > 0 ? -decay : -std::max(decay, 0.0), is_noise ? 0.0 : rate.imag()};
  }

  void add_term(Complex rate, const VectorXcd &shape, const VectorXcd &row, bool by_velocity) {
    const VectorXcd position = by_velocity
                                   ? VectorXcd(shape.tail(size_) / rate)
                                   : VectorXcd(shape.head(size_).array() / weights_.array());
    result_.terms.push_back({rate, shape, row, row.tail(size_), complex_product(ports_, position)});
  }

  void add_eigenvalue(Index j, const MatrixXd &rows) {
    const VectorXcd shape = pairs_.vectors.col(j);
    // a Re v + b Im v = Re((a − ib) v)
    VectorXcd row = rows.row(j).transpose();
    if (pairs_.values[j].imag() > 0.0)
      row.imag() = -rows.row(j + 1).transpose();
    // The ports follow from the velocities where these hold most of the unit eigenvector, and so
    // are the more accurate half. A lightly damped mode has half of it in each.
    constexpr double most_of_it = 0.8;
    add_term(rate_of(pairs_.values[j], shape), shape, row,
             shape.tail(size_).squaredNorm() >= most_of_it);
  }

  /// The rule errs by (spread/radius)¹⁶ and, at the worst time, by (radius/decay)¹⁶. A cluster that
  /// decays too slowly to keep both small gets a circle that holds for a while only.
  double radius_for(const Cluster &cluster) {
    double decay = std::max(-cluster.centre.real(), 0.0);
    if (cluster.centre.imag() > 0.0)
      decay = std::min(decay, 2 * cluster.centre.imag());
    // Its 16th power is beyond the digits of a double.
    constexpr double ample = 10;
    // The geometric mean then leaves both errors at 0.025⁸, or 10⁻¹³.
    constexpr double widest_spread = 0.025;
    // With this many slow rates, the circle holds for a twentieth of their time.
    constexpr double slow_radius = 14;
    double radius = std::max(decay / ample, std::sqrt(cluster.spread * decay));
    if (cluster.spread <= widest_spread * decay && radius > slow_rate_)
      return radius;
    radius = std::max(ample * cluster.spread, slow_radius * slow_rate_);
    result_.horizon = std::min(result_.horizon, circle_reach / radius);
    return radius;
  }

  void add_circle(const Cluster &cluster, const MatrixXd &subspace, const MatrixXd &rows) {
    const Index count = subspace.cols();
    const MatrixXd identity = MatrixXd::Identity(count, count);
    const MatrixXd block =
        dense::solve(rows * MatrixXd(inverse_ * subspace), identity) + origin_ * identity;
    const double radius = radius_for(cluster);
    // The other points, or the conjugate cluster, give the conjugate terms.
    const int points = cluster.centre.imag() > 0.0 ? circle_points : circle_points / 2;
    MatrixXd sides = MatrixXd::Zero(2 * count, rows.cols());
    sides.topRows(count) = rows;
    for (int k = 0; k < points; ++k) {
      const Complex arm = radius * circle_point(k);
      const Complex node = cluster.centre + arm;
      MatrixXd real_form(2 * count, 2 * count);
      real_form << node.real() * identity - block, -node.imag() * identity, node.imag() * identity,
          node.real() * identity - block;
      const MatrixXd residues = dense::solve(real_form, sides);
      for (Index i = 0; i < count; ++i) {
        VectorXcd row = residues.row(i).transpose();
        row.imag() = residues.row(count + i).transpose();
        // Each term's velocity is the rate of its position, as with an eigenvector. Then a constant
        // force adds no constant to the velocity, even where it drives a damped drift.
        VectorXcd shape = subspace.col(i);
        shape.tail(size_) = node * shape.head(size_).array() / weights_.array();
        add_term(node, shape, row * (2.0 * arm / static_cast<double>(circle_points)), false);
      }
    }
  }

  void require_completeness() const {
    // Half the digits. Every event adds such an error, and no estimate covers it.
    constexpr double tolerated = 1e-8;
    if (const double error = incompleteness(result_.terms, weights_); !(error < tolerated))
      throw ComputationError(
          fmt::format("with some stops or friction engaged, the damped modes lie too close to be "
                      "told apart, and leave an error of {:.1e}. Change the damping by a per cent, "
                      "or use another integrator",
                      error));
  }

  const VectorXd &frequencies_;
  const MatrixXd &damping_;
  const MatrixXd &skew_;
  MatrixXd ports_;
  Index size_;
  double origin_;
  double slow_rate_;
  VectorXd weights_;
  MatrixXd inverse_;
  dense::Eigenpairs pairs_;
  double largest_;
  Diagonalization result_;
};

} // namespace

std::complex<double> circle_point(int k) {
  return std::polar(1.0, std::numbers::pi * (2 * k + 1) / circle_points);
}

Diagonalization diagonalize_densely(const VectorXd &frequencies, const MatrixXd &damping,
                                    const MatrixXd &ports, double slow_rate, const MatrixXd &skew) {
  return Diagonalizer(frequencies, damping, ports, slow_rate, skew).run();
}

Diagonalization diagonalize(const VectorXd &frequencies, const MatrixXd &damping,
                            const MatrixXd &ports, double slow_rate, bool may_be_negative) {
  if (frequencies[0] >= 2 * slow_rate)
    if (std::optional<std::vector<Term>> terms = secular_terms(frequencies, damping, ports)) {
      double growth = 0.0;
      for (const Term &term : *terms)
        growth = std::max(growth, term.rate.real());
      if (growth == 0.0 || may_be_negative)
        return {std::move(*terms), frequencies[0], circle_reach / growth};
    }
  // A skew, even of zero, lets terms grow.
  return diagonalize_densely(frequencies, damping, ports, slow_rate,
                             may_be_negative ? MatrixXd(0.0 * damping) : MatrixXd());
}

Diagonalization in_coordinates(Diagonalization modal, const MatrixXd &shapes,
                               const MatrixXd &momenta, const MatrixXd &tests) {
  const Index size = shapes.cols();
  const auto transform = [&](VectorXcd Term::*member, const MatrixXd &basis) {
    // A column for the real and for the imaginary part of each half of each term.
    const Index halves = (modal.terms.front().*member).size() / size;
    MatrixXd parts(halves * size, 2 * std::ssize(modal.terms));
    for (Index j = 0; j < std::ssize(modal.terms); ++j)
      parts.middleCols<2>(2 * j) << (modal.terms[j].*member).real(),
          (modal.terms[j].*member).imag();
    const MatrixXd images =
        dense::product(basis, MatrixXd::Map(parts.data(), size, parts.size() / size));
    const auto whole = MatrixXd::Map(images.data(), halves * basis.rows(), parts.cols());
    for (Index j = 0; j < std::ssize(modal.terms); ++j) {
      modal.terms[j].*member = whole.col(2 * j);
      (modal.terms[j].*member).imag() = whole.col(2 * j + 1);
    }
  };
  transform(&Term::shape, shapes);
  transform(&Term::row, momenta);
  transform(&Term::gain, tests);
  return modal;
}

} // namespace kickbeam::hybrid::exact
