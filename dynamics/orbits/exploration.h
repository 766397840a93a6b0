#pragma once

#include "atlas.h"
#include "map_range.h"
#include "seeds.h"

#include <vector>

namespace kickbeam::dynamics {

/// Seeks orbits over a range, and follows their branches.
class Exploration {
public:
  /// Does the search. Throws as continue_orbits() does.
  Exploration(const hybrid::Model &model, const OrbitOptions &options);
  Exploration(const Exploration &) = delete;
  Exploration &operator=(const Exploration &) = delete;

  /// Adds the branches that these lead to.
  void explore(std::vector<Sighting> sightings);

  MapRange &maps() { return maps_; }
  std::vector<Curve> &curves() { return atlas_.curves(); }
  OrbitDiagram diagram() const;

private:
  void cover_with_first_harmonic();

  OrbitOptions options_;
  MapRange maps_;
  Atlas atlas_;
  bool has_motion_ = false;
  bool has_chaos_ = false;
};

} // namespace kickbeam::dynamics
