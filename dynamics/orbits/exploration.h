#pragma once

#include "atlas.h"
#include "map_range.h"
#include "seeds.h"

#include <vector>

namespace kickbeam::dynamics {

/// That of a whole search, at the usual effort.
inline constexpr double search_budget = 30 * Budget::second;

/// Seeks orbits over a range, and follows their branches.
class Exploration {
public:
  /// Throws as continue_orbits() does.
  Exploration(const hybrid::Model &model, const OrbitOptions &options);
  Exploration(const Exploration &) = delete;
  Exploration &operator=(const Exploration &) = delete;

  /// Goes on with the search, with this @p share of the Budget that is left. The branches of one
  /// period that plain starts lead to come first.
  void search(double share);

  /// The next search() begins with the branches that these lead to.
  void add(std::vector<Sighting> sightings);

  /// For the user: something that the budget did not allow.
  void note_missing(std::string what) { missing_.push_back(std::move(what)); }

  /// What it has taken to find an attractor, in the mean.
  double cost_of_a_look() const { return cost_of_a_look_; }

  MapRange &maps() { return maps_; }
  std::vector<Curve> &curves() { return atlas_.curves(); }
  OrbitDiagram diagram() const;

private:
  /// One that is cut short is begun again by the next search().
  struct Stage {
    std::string name;
    std::function<void()> run;
  };

  void plan(const hybrid::Model &model);
  void plan_survey(const std::string &starts, const std::function<Survey(double)> &survey,
                   bool is_again = false);
  void explore_sightings();
  void cover_with_first_harmonic();

  OrbitOptions options_;
  MapRange maps_;
  Atlas atlas_;
  std::deque<Stage> stages_;
  std::deque<Sighting> sightings_;
  std::vector<std::string> missing_;
  double cost_of_a_look_ = 0.0;
  bool has_motion_ = false;
  bool has_chaos_ = false;
};

} // namespace kickbeam::dynamics
