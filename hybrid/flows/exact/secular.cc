#include "secular.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid::exact {
namespace {

/// The round-off of a damping matrix that was summed from some hundred products.
constexpr double coupling_round_off = 1e-13;

/// Aberth's method converges cubically. Roots that need more passes are left to the dense method.
constexpr int most_aberth_passes = 40;

/// A smaller share of its offset is what the iteration leaves of a real root's imaginary part.
constexpr double imaginary_residue = 1e-9;

/// A worse eigenvalue would cost over two digits, which the dense method's clusters do not.
constexpr double least_inverse_condition = 1e-2;

/// The round-off of well-conditioned terms. With more, the dense method does better.
constexpr double secular_incompleteness = 1e-12;

/// Without the library's care for overflow, which costs ten times as much.
std::complex<double> reciprocal(std::complex<double> value) {
  return std::conj(value) * (1.0 / (value.real() * value.real() + value.imag() * value.imag()));
}

double taxicab_norm(std::complex<double> value) {
  return std::abs(value.real()) + std::abs(value.imag());
}

/// The c of C = D − c e eᵀ, if that holds to round-off.
std::optional<double> coupling_along(const Eigen::VectorXd &port, const Eigen::MatrixXd &damping) {
  const Eigen::VectorXd roots = damping.diagonal().cwiseAbs().cwiseSqrt();
  // It is read from the entry that shows it best.
  Eigen::VectorXd shares = (roots.array() > 0.0).select(port.cwiseAbs().cwiseQuotient(roots), 0.0);
  Eigen::Index first = 0;
  Eigen::Index second = 0;
  shares.maxCoeff(&first);
  shares[first] = 0.0;
  const double coupling =
      shares.maxCoeff(&second) > 0.0 ? -damping(first, second) / (port[first] * port[second]) : 0.0;
  for (Eigen::Index j = 0; j < port.size(); ++j)
    for (Eigen::Index i = 0; i < j; ++i)
      if (!(std::abs(damping(i, j) + coupling * port[i] * port[j]) <=
            coupling_round_off * roots[i] * roots[j]))
        return std::nullopt;
  return coupling;
}

/// In partial fractions, 1 = Σ rₖ/(λ − pₖ), where the poles 2j and 2j + 1 belong to mode j. Each
/// root is kept as its offset from a pole: the slow roots of overdamped modes crowd so closely that
/// their differences would otherwise have no digits.
class SecularEquation {
public:
  SecularEquation(const Eigen::VectorXd &frequencies, const Eigen::VectorXd &diagonal,
                  const Eigen::VectorXd &port, double coupling)
      : frequencies_(frequencies), port_(port), poles_(2 * port.size()), residues_(poles_.size()) {
    for (Eigen::Index j = 0; j < port.size(); ++j) {
      const double half = diagonal[j] / 2;
      const double omega = frequencies[j];
      const double root = std::sqrt(std::abs((half - omega) * (half + omega)));
      if (half < omega)
        poles_.segment<2>(2 * j) << std::complex(-half, -root), std::complex(-half, root);
      else
        poles_.segment<2>(2 * j) << -half - root, -omega * omega / (half + root);
    }
    for (Eigen::Index k = 0; k < poles_.size(); ++k)
      residues_[k] =
          coupling * port[k / 2] * port[k / 2] * poles_[k] * reciprocal(poles_[k] - poles_[k ^ 1]);
    // Off the real axis, so that two real poles can give a conjugate pair.
    constexpr double tilt = 1e-3;
    offsets_ = residues_ * std::complex(1.0, tilt);
  }

  /// By Aberth's method, in which the roots repel each other, so that none is found twice.
  bool solve() {
    std::vector<bool> is_found(poles_.size(), false);
    for (int pass = 0; pass < most_aberth_passes; ++pass) {
      for (Eigen::Index k = 0; k < poles_.size(); ++k)
        is_found[k] = is_found[k] || improve(k);
      if (std::find(is_found.begin(), is_found.end(), false) == is_found.end())
        return true;
    }
    return false;
  }

  std::optional<std::vector<Term>> terms(const Eigen::MatrixXd &ports) const {
    std::vector<Term> all;
    all.reserve(poles_.size());
    for (Eigen::Index k = 0; k < poles_.size(); ++k) {
      std::complex<double> offset = offsets_[k];
      const double frequency = (poles_[k] + offset).imag();
      if (std::abs(frequency) <= imaginary_residue * taxicab_norm(offset))
        offset.imag(-poles_[k].imag());
      else if (frequency > 0.0)
        continue;
      std::optional<Term> term = term_at(k, offset, ports);
      if (!term)
        return std::nullopt;
      all.push_back(std::move(*term));
    }
    return all;
  }

private:
  /// One step on g(δ) = δ (1 − Σ rᵢ/(λ − pᵢ)) − rₖ, where the sum leaves out k. Returns whether the
  /// residual was round-off already.
  bool improve(Eigen::Index k) {
    const std::complex<double> offset = offsets_[k];
    std::complex<double> sum = 0.0;
    std::complex<double> slope = 0.0;
    std::complex<double> repulsion = 0.0;
    double size = 1.0;
    for (Eigen::Index i = 0; i < poles_.size(); ++i) {
      if (i == k)
        continue;
      const std::complex<double> distance = (poles_[k] - poles_[i]) + offset;
      const std::complex<double> inverse = reciprocal(distance);
      const std::complex<double> summand = residues_[i] * inverse;
      sum += summand;
      size += taxicab_norm(summand);
      slope += summand * inverse;
      repulsion += inverse - reciprocal(distance - offsets_[i]);
    }
    const std::complex<double> residual = offset * (1.0 - sum) - residues_[k];
    offsets_[k] -= residual * reciprocal(1.0 - sum + offset * slope + residual * repulsion);
    return taxicab_norm(residual) <=
           sum_round_off * taxicab_norm(offset) * (size + taxicab_norm(offset * slope));
  }

  /// The problem is symmetric, so the shape (x, λx) has the row (−Ω²x/λ, x), up to a factor.
  std::optional<Term> term_at(Eigen::Index k, std::complex<double> offset,
                              const Eigen::MatrixXd &ports) const {
    const Eigen::Index size = port_.size();
    const std::complex<double> rate = poles_[k] + offset;
    const auto over = [&](Eigen::Index i) { return reciprocal((poles_[k] - poles_[i]) + offset); };
    Eigen::VectorXcd position(size);
    for (Eigen::Index j = 0; j < size; ++j)
      position[j] = port_[j] * (j == k / 2 ? over(k ^ 1) : offset * over(2 * j) * over(2 * j + 1));
    position /= std::sqrt(
        position.cwiseAbs2().dot((frequencies_.array().square() + std::norm(rate)).matrix()));

    Term term{rate, Eigen::VectorXcd(2 * size), Eigen::VectorXcd(2 * size), {}, {}};
    term.shape << position, rate * position;
    term.row << -reciprocal(rate) * frequencies_.cwiseAbs2().cwiseProduct(position), position;
    const std::complex<double> product = term.row.cwiseProduct(term.shape).sum();
    if (!(std::abs(product * rate) > least_inverse_condition))
      return std::nullopt;
    term.row *= (rate.imag() == 0.0 ? 1.0 : 2.0) * reciprocal(product);
    term.gain = term.row.tail(size);
    term.ports = ports.transpose().lazyProduct(position);
    return term;
  }

  const Eigen::VectorXd &frequencies_;
  const Eigen::VectorXd &port_;
  Eigen::VectorXcd poles_;
  Eigen::VectorXcd residues_;
  Eigen::VectorXcd offsets_;
};

} // namespace

std::optional<std::vector<Term>> secular_terms(const Eigen::VectorXd &frequencies,
                                               const Eigen::MatrixXd &damping,
                                               const Eigen::MatrixXd &ports) {
  for (const Eigen::VectorXd port : ports.colwise()) {
    const std::optional<double> coupling = coupling_along(port, damping);
    if (!coupling)
      continue;
    const Eigen::VectorXd diagonal = damping.diagonal() + *coupling * port.cwiseAbs2();
    // The poles are not made for a mode that runs away without swinging.
    if ((diagonal + frequencies).minCoeff() < 0.0)
      return std::nullopt;
    SecularEquation equation(frequencies, diagonal, port, *coupling);
    std::optional<std::vector<Term>> terms =
        equation.solve() ? equation.terms(ports) : std::nullopt;
    return terms && incompleteness(*terms, frequencies) < secular_incompleteness ? std::move(terms)
                                                                                 : std::nullopt;
  }
  return std::nullopt;
}

} // namespace kickbeam::hybrid::exact
