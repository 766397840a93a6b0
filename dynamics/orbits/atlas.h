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
  Atlas(MapRange &maps, OrbitOptions options) : maps_(maps), options_(std::move(options)) {}

  /// Adds the branch through @p seed, and all that can be reached from it. No branch takes over
  /// half of the Budget, and once one has been cut short for that, only those of period 1 are
  /// begun.
  void explore(Solution seed);

  /// Goes on with all that explore() has left, until the Budget is spent.
  void complete();

  /// For the user: what is still left, if anything.
  std::vector<std::string> missing() const;

  /// Whether any branch, of at most this @p period, has an orbit at this value of the parameter.
  bool covers(double coordinate, int period) const;

  /// The orbits at which branches have left the range since the last call.
  std::vector<Solution> take_exits() { return std::exchange(exits_, {}); }

  std::vector<Curve> &curves() { return curves_; }

  OrbitDiagram diagram() const;

private:
  /// The solution at one side of a curve, which heads away from it.
  struct LooseEnd {
    std::size_t curve = 0;
    std::size_t side = 0;
    Solution last;
  };

  void work_off_queues(bool takes_side_branches);
  void resume(const LooseEnd &end, double share);
  bool is_known(const Solution &solution);
  void follow_both_ways(const Solution &seed);
  void follow_from(const Solution &flip);
  /// The @p origin is the flip at which the branch splits off, if it does.
  Trace follow(const LooseEnd &end, const Solution *origin = nullptr, double share = 0.5);

  MapRange &maps_;
  OrbitOptions options_;
  std::vector<Curve> curves_;
  /// Their bifurcations.
  std::vector<Solution> landmarks_;
  std::vector<Solution> exits_;
  std::deque<Solution> waiting_seeds_;
  std::deque<Solution> waiting_flips_;
  std::deque<LooseEnd> loose_ends_;
  /// Those whose new branch has been traced, from there or to there.
  std::vector<Solution> joined_flips_;
  /// The values of those that were left alone.
  std::vector<double> narrow_windows_;
  std::vector<std::string> warnings_;
  bool is_full_ = false;
};

} // namespace kickbeam::dynamics
