#pragma once

#include <kickbeam/hybrid/trajectory.h>

#include <array>
#include <string>
#include <vector>

namespace kickbeam::dynamics {

/// The path of a point within its ring.
struct RingOrbit {
  std::string name{};
  double gap = 0.0;
  std::array<std::size_t, 2> ports{};
  /// In the ring's two directions.
  std::array<std::vector<double>, 2> deflections{};
};

/// Keeps the orbits of the first few rings. Of a long motion it keeps the end, since more would
/// only fill the rings.
class RingTracer final : public hybrid::Observer {
public:
  RingTracer(const hybrid::Model &model, double duration);

  void see_segment(const hybrid::Segment &segment) override;

  std::vector<RingOrbit> orbits;
  /// When they begin.
  double from;

private:
  double step_;
  long next_ = 0;
};

} // namespace kickbeam::dynamics
