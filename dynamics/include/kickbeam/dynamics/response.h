#pragma once

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/vibration.h>

#include <optional>
#include <string>
#include <vector>

namespace kickbeam::dynamics {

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
  double effort = 1.0;
  /// If not, only the peak is located, and there is no linear response.
  bool locates = true;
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
  /// For a curve of vary_response(), the value of the number that was varied.
  std::optional<double> varied{};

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

/// Response curves for some values of another number of the case, such as a damper's limit.
struct VariedResponse {
  std::string parameter{};
  std::vector<double> values{};
  /// For each value, the main branch and what splits from it.
  std::vector<Response> curves{};
  /// Where the highest peak is least, located between those values. Its curve is searched in full.
  double best_value = 0.0;
  Response best{};
  /// The peak of that curve's main branch, which is lower if the search has found an isolated one.
  double main_peak = 0.0;
};

/// The @p values must rise or fall. Throws as frequency_response() does, and ComputationError if no
/// curve has an orbit.
VariedResponse vary_response(const hybrid::Model &model, const ResponseOptions &options,
                             const std::string &parameter, const std::vector<double> &values);

/// For each point of each branch of a diagram of this @p model.
std::vector<std::vector<Vibration>> vibrations_of(const hybrid::Model &model,
                                                  const OrbitDiagram &orbits);

/// Throws InputError unless the case has a periodic load, and none that does not repeat.
void require_harmonic_load(const Case &description);

/// The case with every load that varies multiplied by @p level.
Case at_forcing_level(Case description, double level);

/// Up to @p count points for spot checks, evenly spread along a curve: well away from bifurcations,
/// and stable if any are. If it @p prefers_events, they have events if any have.
std::vector<PointIndex> typical_points(const Response &curve, std::size_t count,
                                       bool prefers_events = true);

/// The amplitude of the output point from (K − ω²M + iωC) q = f for each harmonic of the model's
/// frequency, while the attachments stay as they are in this @p state.
double linear_amplitude(const hybrid::Model &model, const hybrid::State &state);

} // namespace kickbeam::dynamics
