#pragma once

#include <Eigen/Core>

#include <vector>

namespace kickbeam::hybrid {

/// Between consecutive @p breaks, which run from 0 to L, every shape of a basis is a polynomial of
/// at most this @p degree, to round-off, and the beam has no step.
struct Resolution {
  std::vector<double> breaks{};
  int degree = 0;
};

/// The shapes φⱼ(x) that turn coordinates into a field, w(x) = Σ qⱼ φⱼ(x). Implementations are
/// immutable and safe to share between threads.
class Basis {
public:
  virtual ~Basis() = default;

  virtual Eigen::Index size() const = 0;

  /// The field (@p derivative 0), its slope (1), its curvature (2) or the slope of that (3): a row
  /// for each of the
  /// @p points, a column for each column of @p coordinates.
  virtual Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                                   const Eigen::MatrixXd &coordinates) const = 0;

  virtual Resolution resolution() const = 0;

  /// The same for the shapes themselves: a column for each.
  Eigen::MatrixXd shapes(const Eigen::VectorXd &points, int derivative = 0) const;
};

} // namespace kickbeam::hybrid
