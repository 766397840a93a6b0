#include "results/sample_times.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::io {

std::vector<double> sample_times(const hybrid::Trajectory &trajectory, double longest_step,
                                 int least_per_phase) {
  std::vector<double> times;
  const double end = trajectory.duration();
  for (const hybrid::Segment &segment : trajectory.segments) {
    const long count =
        std::max<long>(least_per_phase, std::lround(std::ceil(segment.duration / longest_step)));
    for (long i = 0; i < count; ++i) {
      const double time = segment.start_time + segment.duration * i / count;
      if (time < end && (times.empty() || time > times.back()))
        times.push_back(time);
    }
  }
  if (!trajectory.segments.empty())
    times.push_back(end);
  return times;
}

} // namespace kickbeam::io
