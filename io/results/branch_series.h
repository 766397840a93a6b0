#pragma once

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/io/figure.h>

#include <functional>
#include <map>
#include <vector>

namespace kickbeam::io {

/// The ordinates at which one point of a branch is drawn.
using Heights = std::function<std::vector<double>(std::size_t branch, std::size_t point)>;

/// Adds to a line the stretches of one @p branch that have the given stability.
void add_stretches(Series &series, const dynamics::OrbitDiagram &orbits, std::size_t branch,
                   bool is_stable, const Heights &heights);

/// A series of markers for each kind of located point.
class BifurcationMarks {
public:
  void add(const dynamics::OrbitDiagram &orbits, const Heights &heights);
  void draw_in(Panel &panel) const;

private:
  std::map<dynamics::BifurcationKind, Series> by_kind_;
};

} // namespace kickbeam::io
