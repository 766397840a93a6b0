#include <kickbeam/dynamics/diagram_distance.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

namespace kickbeam::dynamics {
namespace {

/// All that a diagram has at one value.
struct Column {
  std::vector<double> velocities;
  /// The same, with each aperiodic motion's points split into an earlier and a later half.
  std::array<std::vector<double>, 2> halves;
  std::set<std::pair<Regime, int>> kinds;
};

std::map<double, Column> columns_of(const Diagram &diagram) {
  std::map<double, Column> columns;
  for (const SweepPoint &point : diagram.points) {
    Column &column = columns[point.value];
    if (point.regime != Regime::unsettled)
      column.kinds.emplace(point.regime, point.period);
    for (std::size_t i = 0; i < point.velocities.size(); ++i) {
      column.velocities.push_back(point.velocities[i]);
      const bool is_whole = point.period == std::ssize(point.velocities);
      for (const std::size_t half : {0, 1})
        if (is_whole || half == 2 * i / point.velocities.size())
          column.halves[half].push_back(point.velocities[i]);
    }
  }
  return columns;
}

double cloud_distance(const std::vector<double> &first, const std::vector<double> &second,
                      double range) {
  if (first.empty() || second.empty())
    return first.size() == second.size() ? 0.0 : 1.0;
  const auto directed = [range](const std::vector<double> &from, const std::vector<double> &to) {
    double sum = 0.0;
    for (const double velocity : from) {
      double nearest = range;
      for (const double other : to)
        if (const double distance = std::abs(velocity - other);
            distance < nearest || std::isnan(distance))
          nearest = distance;
      sum += nearest;
    }
    return sum / static_cast<double>(from.size());
  };
  return (directed(first, second) + directed(second, first)) / (2 * range);
}

/// At least a fifth of the speeds, as in the paper's diagram. Otherwise the least error in a speed
/// would count as large where a diagram is flat.
double velocity_range(const Diagram &diagram) {
  double low = 0.0;
  double high = -std::numeric_limits<double>::infinity();
  for (const SweepPoint &point : diagram.points)
    for (const double velocity : point.velocities) {
      low = std::min(low, velocity);
      high = std::max(high, velocity);
    }
  return std::max(high - low, -low / 5);
}

} // namespace

DiagramDistance diagram_distance(const Diagram &reference, const Diagram &other) {
  const std::map<double, Column> ours = columns_of(reference);
  const std::map<double, Column> theirs = columns_of(other);
  const auto value = [](const auto &entry) { return entry.first; };
  if (ours.empty() || reference.parameter != other.parameter ||
      !std::ranges::equal(ours, theirs, {}, value, value))
    throw InputError("two diagrams can be compared only on the same values of one parameter");

  const double range = velocity_range(reference);
  const double weight = 1.0 / static_cast<double>(ours.size());
  DiagramDistance distance;
  double settled = 0.0;
  double mismatches = 0.0;
  for (const auto &[at, column] : ours) {
    const Column &opposite = theirs.at(at);
    distance.cloud += weight * cloud_distance(column.velocities, opposite.velocities, range);
    distance.sampling += weight * cloud_distance(column.halves[0], column.halves[1], range);
    if (column.kinds.empty() || opposite.kinds.empty())
      continue;
    ++settled;
    if (std::ranges::find_first_of(column.kinds, opposite.kinds) == column.kinds.end())
      ++mismatches;
  }
  distance.regime_mismatch = mismatches / settled;
  return distance;
}

} // namespace kickbeam::dynamics
