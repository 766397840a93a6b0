#pragma once

#include <kickbeam/hybrid/guard.h>
#include <kickbeam/hybrid/state.h>
#include <kickbeam/hybrid/waveform.h>

#include <Eigen/Core>

#include <array>
#include <functional>
#include <span>

namespace kickbeam::hybrid {

/// The Gauss points on [0, 1], and the polynomials through values there.
class PanelRule {
public:
  static constexpr int most_points = 16;
  /// Those of Legendre's polynomials, which are zero beyond the number of points.
  using Series = std::array<double, most_points>;

  /// One for each point.
  using Values = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_points>;

  /// With 8 or 16 points.
  static const PanelRule &with(int count);

  int count() const { return static_cast<int>(points.size()); }

  /// That of the polynomial through some @p values.
  Series series(const double *values) const;

  /// The value of a @p series at a @p share of the interval.
  double value(const Series &series, double share) const;

  /// What each point's value adds to the polynomial at a @p share of the interval.
  Values weights_at(double share) const;

  /// Those of a @p piece on an interval of this @p length, which begins so long after it.
  Values values_of(const Piece &piece, double elapsed, double length) const;

  Eigen::VectorXd points, weights;
  /// weights_at() 0 and 1.
  Eigen::MatrixX2d ends;

private:
  explicit PanelRule(int count);

  Eigen::MatrixXd analysis_;
};

/// A stretch of time on which some signals are polynomials, to the tolerance of a Readout.
struct Panel {
  double start = 0.0;
  double length = 0.0;
  const PanelRule *rule = nullptr;
  /// A row for each point of the rule, and a column for each signal.
  Eigen::MatrixXd values{};
  /// Whether its accelerations are only their means over it, as in a step of the implicit flow.
  bool has_mean_accelerations = false;

  double time_at(double share) const { return start + share * length; }

  /// The value of one signal, or the Euclidean norm of @p count consecutive ones.
  struct Signal {
    Eigen::Index first = 0;
    Eigen::Index count = 1;
  };

  /// At the start, at the points of the rule, and at the end.
  using Outline = std::array<double, PanelRule::most_points + 2>;
  Outline outline(const Signal &signal) const;

  /// The share of the length at one of those.
  double share_of(int index) const {
    return index == 0 ? 0.0 : index > rule->count() ? 1.0 : rule->points[index - 1];
  }

  /// Raises the @p best to the greatest of @p side × a signal, which has this @p outline.
  void raise(Extremum &best, const Signal &signal, const Outline &outline, double side) const;

  /// ∫ signal² dt
  double square_integral(const Signal &signal) const {
    return length *
           rule->weights.dot(values.middleCols(signal.first, signal.count).rowwise().squaredNorm());
  }
};

/// The signals of a motion that are wanted, in the order of a panel's columns.
struct Readout {
  /// A column e for each signal eᵀq, then for each eᵀq̇, and for each eᵀq̈. It may be null.
  const std::array<Eigen::MatrixXd, 3> *rows = nullptr;
  /// And then the gaps of these. Those on a sensor weigh only its position.
  std::span<const Guard> gaps{};
  /// The share of a signal's size by which a panel may miss it.
  static constexpr double finest_tolerance = 1e-12;
  double tolerance = finest_tolerance;

  Eigen::Index row_count() const {
    return rows == nullptr ? 0 : (*rows)[0].cols() + (*rows)[1].cols() + (*rows)[2].cols();
  }
};

/// It may change the values.
using PanelVisitor = std::function<void(Panel &)>;

} // namespace kickbeam::hybrid
