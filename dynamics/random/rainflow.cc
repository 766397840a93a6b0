#include <kickbeam/dynamics/rainflow.h>

#include <cmath>

namespace kickbeam::dynamics {

void Rainflow::add(double value) {
  const std::size_t size = points_.size();
  if (size > 0 && value == points_.back())
    return;
  if (size > 1 && (value > points_.back()) == (points_.back() > points_[size - 2])) {
    points_.back() = value;
    return;
  }
  close_cycles();
  points_.push_back(value);
}

// A range is counted once the next is at least as large: as half a cycle if it holds the start.
void Rainflow::close_cycles() {
  while (points_.size() > 2) {
    const auto first = points_.end() - 3;
    if (std::abs(first[2] - first[1]) < std::abs(first[1] - first[0]))
      return;
    const bool holds_start = first == points_.begin();
    count(first[0], first[1], holds_start ? 0.5 : 1.0);
    points_.erase(first, first + (holds_start ? 1 : 2));
  }
}

void Rainflow::finish() {
  close_cycles();
  for (std::size_t i = 1; i < points_.size(); ++i)
    count(points_[i - 1], points_[i], 0.5);
  points_.clear();
}

void Rainflow::count(double from, double to, double share) const {
  take_({std::abs(to - from), (from + to) / 2, share});
}

} // namespace kickbeam::dynamics
