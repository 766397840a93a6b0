#pragma once

#include "return_map.h"

#include <kickbeam/dynamics/orbits.h>

#include <Eigen/Core>

#include <complex>
#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// |z|, to which distances are compared. A motion may vanish with its load, so it has a floor.
inline double size_of(const Eigen::VectorXd &point) {
  constexpr double least_size = 1e-3;
  return std::max(point.norm(), least_size);
}

/// A fixed point of the map along one itinerary, as continuation sees it.
struct Solution {
  Itinerary itinerary;
  /// (z, u): the point of the section, then the coordinate of the parameter.
  Eigen::VectorXd place{};
  /// The unit tangent of the branch.
  Eigen::VectorXd tangent{};
  /// Of the map along the itinerary, which may be half a cycle; by falling modulus.
  std::vector<std::complex<double>> multipliers{};
  /// Whether det(I − J) > 0.
  bool has_positive_determinant = true;
  /// As in ReturnMap::Image.
  bool is_linear = false;
  double duration = 0.0;
  std::vector<hybrid::Event> events{};
  std::vector<hybrid::Crossing> crossings{};
  std::vector<hybrid::PointMotion> other_ports{};
  /// On the section, wherever the itinerary starts.
  hybrid::State state{};
  std::optional<BifurcationKind> bifurcation{};
  /// Whether a multiplier passes −1 here, or has just jumped past it, so that a branch of twice the
  /// length splits off.
  bool is_flip = false;

  Eigen::VectorXd point() const { return place.head(place.size() - 1); }
  double coordinate() const { return place(place.size() - 1); }

  /// du/ds along the tangent.
  double slope() const { return tangent(tangent.size() - 1); }

  double size() const { return size_of(point()); }

  /// The determinant changes its sign where the branch turns back, at a corner as at a fold. So
  /// this is the same all along a branch, unless another crosses it.
  bool orientation() const { return has_positive_determinant == (slope() > 0.0); }

  /// The modulus of a multiplier; zero for those too small to be listed.
  double modulus(std::size_t index) const;

  /// The number of multipliers outside the unit circle by more than neutral_margin.
  std::size_t unstable_count() const;

  /// The distance from @p target to the nearest multiplier.
  double multiplier_distance(double target) const;
};

/// The same with its tangent turned round.
Solution reversed(Solution solution);

/// A speed that is the same from any crossing, and for both twins. All ports have a share in it,
/// since the output point may not move at all. That has a double share, which tells apart the twins
/// of a symmetric structure, as when either of two equal blades vibrates more.
double sum_of_speeds(const Solution &solution);

/// The same orbit, taken twice along its itinerary.
Solution doubled(const Solution &solution);

/// Two solutions of one orbit agree to this share of its size, even beside a bifurcation.
inline constexpr double same_orbit_share = 1e-6;

/// Whether both are one orbit, seen from any of its entries, or mirror twins.
bool is_same_orbit(const Solution &first, const Solution &second,
                   double tolerance = same_orbit_share);

PeriodicOrbit periodic_orbit(const Solution &solution);

} // namespace kickbeam::dynamics
