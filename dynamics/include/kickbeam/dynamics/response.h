#pragma once

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/readings.h>
#include <kickbeam/hybrid/trajectory.h>

#include <optional>
#include <string>
#include <vector>

namespace kickbeam::dynamics {

/// The size of a steady motion of the output point.
struct Vibration {
  /// Half the distance from the least to the greatest deflection.
  double amplitude = 0.0;
  /// About zero, not about the mean.
  double rms = 0.0;
  double least = 0.0;
  double greatest = 0.0;
  /// Of each attachment that switches.
  std::vector<double> peak_forces{};
  /// In the mean over a forcing period.
  double events_per_period = 0.0;
  /// In degrees above −180 and up to 180: the part at the forcing's frequency is sin(ωt + phase).
  double phase = 0.0;
  std::vector<ProbeReading> probes{};
};

/// Over so many forcing @p periods from a @p state.
Vibration vibration_of(const hybrid::Model &model, const hybrid::State &state, int periods);

/// What a simulation does at a frequency where no orbit is known to be stable.
struct SimulatedResponse {
  double value = 0.0;
  Regime regime = Regime::unsettled;
  int period = 0;
  Vibration vibration{};
};

/// The response of the structure with each attachment held in one state.
struct LinearResponse {
  /// For the user: "linear", or "linear, stuck".
  std::string label{};
  std::vector<double> values{};
  std::vector<double> amplitudes{};
};

/// The range of frequencies of frequency_response().
struct ResponseOptions {
  /// "forcing.frequency", or "forcing.frequency_hz": the unit of all values.
  std::string parameter = "forcing.frequency";
  /// The ends of the range, in either order.
  double from = 0.0;
  double to = 0.0;
  /// No subharmonic of more forcing periods is followed.
  int max_period = 2;
  /// A factor on every load that varies.
  double level = 1.0;
  /// A start to try besides the usual ones.
  std::optional<hybrid::PointMotion> start{};
  Progress progress{};
  /// As in OrbitOptions. If not, nothing is simulated for display either.
  bool is_thorough = true;
  /// As in OrbitOptions.
  std::vector<OrbitSeed> seeds{};
};

/// Indices into OrbitDiagram::branches and that branch's points.
struct PointIndex {
  std::size_t branch = 0;
  std::size_t point = 0;
};

/// A response curve: the periodic orbits over the frequency, and how strongly each vibrates.
struct Response {
  double level = 1.0;
  OrbitDiagram orbits{};
  /// For each point of each branch.
  std::vector<std::vector<Vibration>> vibrations{};
  /// The greatest amplitude on any branch, located; none without a branch.
  std::optional<PointIndex> peak{};
  /// Whether orbits of period 1 lead from one end of the range to the other.
  bool is_complete = false;
  std::vector<SimulatedResponse> simulations{};
  std::vector<LinearResponse> linear{};

  const BranchPoint &point(PointIndex index) const {
    return orbits.branches[index.branch].points[index.point];
  }
  const Vibration &vibration(PointIndex index) const {
    return vibrations[index.branch][index.point];
  }
};

/// The periodic orbits over the forcing's frequency. Throws InputError as continue_orbits() does,
/// and if the case has no harmonic load.
Response frequency_response(const hybrid::Model &model, const ResponseOptions &options);

/// Throws InputError unless the case has a periodic load, and none that does not repeat.
void require_harmonic_load(const Case &description);

/// The case with every load that varies multiplied by @p level.
Case at_forcing_level(Case description, double level);

/// Up to @p count points for spot checks, evenly spread along a curve: well away from bifurcations,
/// and stable and with events if any are.
std::vector<PointIndex> typical_points(const Response &curve, std::size_t count);

/// The amplitude of the output point from (K − ω²M + iωC) q = f for each harmonic of the model's
/// frequency, while the attachments stay as they are in this @p state.
double linear_amplitude(const hybrid::Model &model, const hybrid::State &state);

} // namespace kickbeam::dynamics
