#pragma once

// Figures of a recorded motion.

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/io/figure.h>

namespace kickbeam::verification {

/// The displacement and velocity at one place on the beam, with every event among the times.
struct History {
  std::vector<double> times{};
  std::vector<double> positions{};
  std::vector<double> velocities{};
};

History history_at(const hybrid::Trajectory &record, double place);

/// The output point and the forces of some @p laws against time, and the output's phase plane. By
/// default those are the first eight.
io::Figure motion_figure(const hybrid::Trajectory &record, std::vector<std::size_t> laws = {});

/// The tip's phase plane with the zone and the two regions of the kick, and no motion yet. The
/// paper's numbers of the regions are placed for a motion as large as @p extent.
io::Panel phase_plane(const hybrid::Oscillator &oscillator, const History &extent,
                      std::string title);

} // namespace kickbeam::verification
