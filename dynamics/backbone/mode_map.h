#pragma once

// Free periodic motions as fixed points, so that the continuation of forced orbits follows them.
//
// A point is (z, τ, a, o). z is the state's departure from rest, over a size that grows as exp(u)
// with the coordinate u. The frequency is ω₀ exp(−τ), the damping −2aω₀M is added, and the energy
// at the start is to be E₀ exp(2u + 2o). The offset o only changes where the start is moved along
// the orbit.
//
// The map follows z for the period. It then changes τ and a, to first order, by as much as brings
// the image into phase with z and to that energy. So its fixed points are the periodic motions, and
// its multipliers are theirs without the two along the orbit and across the energy.

#include "free_structure.h"
#include "orbits/map_range.h"
#include "orbits/solution.h"

#include <kickbeam/dynamics/backbone.h>

namespace kickbeam::dynamics {

/// A guess at a free motion: a state on it, ω, and the σ of exp(−σt) at which it would decay.
struct FreeGuess {
  hybrid::State state{};
  double frequency = 0.0;
  double decay = 0.0;
};

/// The maps of all energies. It must outlive them.
class ModeMaps {
public:
  /// The @p guess gives the scales, and has the coordinate origin.
  ModeMaps(FreeStructure &structure, const FreeGuess &guess);
  ModeMaps(const ModeMaps &) = delete;
  ModeMaps &operator=(const ModeMaps &) = delete;

  MapRange &range() { return range_; }

  /// The motion near the guess.
  std::optional<Solution> solve_guess();

  BackbonePoint describe(const Solution &solution);

private:
  class Map;

  /// Continuation measures steps and differences against the coordinate, so that is far from zero.
  static constexpr double origin = 20.0;

  /// How the image moves with τ and with a, and the gradient of the energy, all for z. A row of
  /// gains turns the misses in the phase and in the energy into a change of τ or of a.
  struct Slopes {
    Eigen::VectorXd point{};
    double coordinate = 0.0;
    Itinerary itinerary;
    Eigen::MatrixX2d effects{}, conditions{};
    Eigen::Matrix2d gains{};
  };

  double frequency_of(const Eigen::VectorXd &point) const;
  double feed_of(const Eigen::VectorXd &point) const;
  std::shared_ptr<ReturnMap> flow_map(double feed, double frequency);

  FreeStructure &structure_;
  FreeGuess guess_;
  Eigen::VectorXd weights_, rest_point_;
  double size_ = 0.0;
  double energy_ = 0.0;
  MapRange range_;
  std::optional<Slopes> slopes_;
  RecentValues<std::array<double, 2>, std::shared_ptr<ReturnMap>> recent_;
};

} // namespace kickbeam::dynamics
