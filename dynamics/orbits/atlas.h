#pragma once

#include "map_range.h"
#include "solution.h"
#include "trace.h"

#include <array>
#include <deque>
#include <string>
#include <utility>
#include <vector>

namespace kickbeam::dynamics {

struct Curve {
  std::vector<Solution> solutions{};
  std::array<BranchEnd, 2> ends{};
};

/// The branches found so far. It traces each once, however often and as whichever twin it is met.
class Atlas {
public:
  /// One that only @p scouts locates nothing, and serves to find where branches lead.
  Atlas(MapRange &maps, OrbitOptions options, bool scouts = false)
      : maps_(maps), options_(std::move(options)), scouts_(scouts) {}

  /// Adds the branch through @p seed, and all that can be reached from it.
  void explore(Solution seed);

  /// Whether any branch, of at most this @p period, has an orbit at this value of the parameter.
  bool covers(double coordinate, int period) const;

  /// The orbits at which branches have left the range since the last call.
  std::vector<Solution> take_exits() { return std::exchange(exits_, {}); }

  std::vector<Curve> &curves() { return curves_; }

  OrbitDiagram diagram() const;

private:
  bool is_known(const Solution &solution);
  void follow_both_ways(const Solution &seed);
  void follow_from(const Solution &flip);
  /// The @p origin is the flip at which the branch splits off, if it does.
  Trace follow(const Solution &start, const Solution *origin = nullptr);

  MapRange &maps_;
  OrbitOptions options_;
  bool scouts_;
  std::vector<Curve> curves_;
  /// Their bifurcations.
  std::vector<Solution> landmarks_;
  std::vector<Solution> exits_;
  std::deque<Solution> waiting_seeds_;
  std::deque<Solution> waiting_flips_;
  /// Those whose new branch has been traced, from there or to there.
  std::vector<Solution> joined_flips_;
  /// The values of those that were left alone.
  std::vector<double> narrow_windows_;
  std::vector<std::string> warnings_;
  bool is_full_ = false;
};

} // namespace kickbeam::dynamics
