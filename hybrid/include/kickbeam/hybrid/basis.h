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

  /// Where a beam bends in two planes, the members above are about the first, and this basis about
  /// the second. Otherwise it is null.
  virtual const Basis *second_plane() const { return nullptr; }

  /// This one, and that of the second plane if there is one.
  std::vector<const Basis *> planes() const;

  /// What evaluate() gives in each plane, one below the other.
  Eigen::MatrixXd in_all_planes(const Eigen::VectorXd &points, int derivative,
                                const Eigen::MatrixXd &coordinates) const;

  /// The same for the shapes themselves: a column for each.
  Eigen::MatrixXd shapes(const Eigen::VectorXd &points, int derivative = 0) const;
};

} // namespace kickbeam::hybrid
