#include <kickbeam/dynamics/ring_orbits.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>

#include <algorithm>

namespace kickbeam::dynamics {

RingTracer::RingTracer(const hybrid::Model &model, double duration) {
  constexpr std::size_t most_rings = 8;
  constexpr double most_periods = 8, points = 4000;
  from = std::max(duration - most_periods * model.slow_period(), 0.0);
  step_ = (duration - from) / points;
  for (const hybrid::PlacedLaw &placed : model.layout().laws)
    if (placed.second_port && orbits.size() < most_rings)
      orbits.push_back({placed.label,
                        model.description().attachments[placed.source.value()].number("gap"),
                        {placed.port, *placed.second_port}});
}

void RingTracer::see_segment(const hybrid::Segment &segment) {
  for (; step_ > 0.0 && !orbits.empty(); ++next_) {
    const double elapsed = from + step_ * static_cast<double>(next_) - segment.start_time;
    if (elapsed > segment.duration)
      return;
    for (RingOrbit &orbit : orbits)
      for (const std::size_t side : {0, 1})
        orbit.deflections[side].push_back(
            segment.arc->port(orbit.ports[side], std::max(elapsed, 0.0)).position);
  }
}

} // namespace kickbeam::dynamics
