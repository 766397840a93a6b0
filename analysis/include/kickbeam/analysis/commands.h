#pragma once

// A function for each command of the program, whose flags are the members of its options.

#include <kickbeam/analysis/model.h>
#include <kickbeam/analysis/result.h>
#include <kickbeam/analysis/state.h>
#include <kickbeam/dynamics/backbone.h>
#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/linear_random.h>
#include <kickbeam/dynamics/map.h>
#include <kickbeam/dynamics/random_statistics.h>
#include <kickbeam/dynamics/readings.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/rom/reduce.h>

namespace kickbeam::analysis {

/// What simulate() records.
struct SimulateOptions {
  /// So many returns of the steady motion are discarded, and so many recorded.
  std::optional<long> transient{};
  std::optional<long> returns{};
  /// In their place, the length of a transient. Under loads that do not repeat it has a default.
  std::optional<double> duration{};
  /// In the place of the case's start. A transient goes on from its time.
  std::optional<State> start{};
  /// Whether to write an animation, and to sample the fields at so many points and this rate. The
  /// rate is that of the probes' table too.
  bool vtk = false;
  bool snapshots = false;
  std::optional<long> points{};
  std::optional<double> rate{};
  /// Q = 1/2ζ of the shock response spectra; 10 by default.
  std::optional<double> q{};
  /// If not, the trajectory of a transient has no segments or events, and memory does not grow.
  bool keeps_trajectory = true;
};

/// A steady motion or a transient.
struct Simulation : Result {
  /// Its own clock begins at 0, which is this time. Only a transient that goes on has another.
  hybrid::Trajectory trajectory;
  double start_time = 0.0;
  /// None for a transient.
  std::optional<dynamics::Attractor> attractor{};
  /// At the end of the record.
  State state{};
  /// Of the output point's motion on the section, or at the end of a transient.
  hybrid::PointMotion output_error{};
  /// None for the paper's oscillator alone.
  std::optional<dynamics::Extremes> extremes{};
  std::optional<dynamics::Extremes> extreme_errors{};
  /// Those of the probes and of the attachments that switch, and their errors.
  dynamics::Readings readings{};
  dynamics::Readings reading_errors{};
};

/// The steady motion and its regime, or a transient.
Simulation simulate(const Model &model, const SimulateOptions &options = {},
                    const RunOptions &run = {});

inline constexpr long max_random_samples = 10'000;

/// The samples of random(). What is left out is chosen for an RMS that is good to 1 %.
struct RandomOptions {
  /// So many independent records of this length, each after that time from the start.
  std::optional<long> samples{};
  std::optional<double> duration{};
  std::optional<double> settle{};
  /// Whether to go on with the samples in the folder RunOptions::out.
  bool resume = false;
};

/// The stationary response to random loads.
struct RandomVibration : Result {
  dynamics::RandomPlan plan{};
  dynamics::RandomStatistics statistics{};
  /// That of the linear structure, whose densities are at the frequencies of the plan.
  dynamics::LinearRandomResponse linear{};
};

/// Statistics, spectral densities, fatigue and wear under random loads, each with its standard
/// error.
RandomVibration random(const Model &model, const RandomOptions &options = {},
                       const RunOptions &run = {});

/// How many modes() finds.
struct ModesOptions {
  std::optional<long> count{};
};

/// Undamped modes.
struct Modes : Result {
  /// The angular frequencies and their errors: a column with all that switches open, and one with
  /// the spring of the paper's tip law, if there is one.
  Eigen::MatrixXd frequencies{};
  Eigen::MatrixXd errors{};
  /// For each column.
  std::vector<std::shared_ptr<const hybrid::Basis>> shapes{};
};

/// Natural frequencies and mode shapes.
Modes modes(const Model &model, const ModesOptions &options = {}, const RunOptions &run = {});

/// The values of sweep().
struct SweepOptions {
  /// By default the forcing's frequency, or else the kick.
  std::optional<std::string> parameter{};
  double from = 0.0;
  double to = 0.0;
  std::optional<double> step{};
  /// If given, each value gets one transient of this length from the start.
  std::optional<double> duration{};
};

/// The attractor at each value, or else its transient.
struct Sweep : Result {
  /// One transient. Its numbers are NaN if it could not be followed.
  struct Run {
    double value = 0.0;
    dynamics::Extremes extremes{};
    std::vector<dynamics::ProbeReading> probes{};
  };

  dynamics::Diagram diagram{};
  std::vector<Run> runs{};
};

/// The bifurcation diagram over one parameter, swept up and down; or a study of transients.
Sweep sweep(const Model &model, const SweepOptions &options, const RunOptions &run = {});

/// The axes of map().
struct MapOptions {
  dynamics::MapAxis x{};
  dynamics::MapAxis y{};
  /// Whether to complete the map in the folder RunOptions::out.
  bool resume = false;
};

/// The attractor at each pair of values.
struct Map : Result {
  std::vector<dynamics::MapCell> cells{};
};

/// Regime, period and Lyapunov exponent over two parameters or start values.
Map map(const Model &model, const MapOptions &options, const RunOptions &run = {});

/// The range of orbits().
struct OrbitsOptions {
  /// As for a sweep.
  std::optional<std::string> parameter{};
  double from = 0.0;
  double to = 0.0;
  std::optional<long> max_period{};
  /// A factor on the budget of work.
  std::optional<double> effort{};
};

/// Branches of periodic orbits.
struct Orbits : Result {
  dynamics::OrbitDiagram diagram{};
  /// That of each bifurcation's value.
  std::vector<double> errors{};
  /// For each point of each branch. None for the paper's oscillator alone.
  std::vector<std::vector<dynamics::Vibration>> vibrations{};
};

/// Periodic orbits, stable or not, and their located bifurcations.
Orbits orbits(const Model &model, const OrbitsOptions &options, const RunOptions &run = {});

/// The range of response(), in the case's unit of frequency.
struct ResponseOptions {
  double from = 0.0;
  double to = 0.0;
  /// Factors on the loads that vary.
  std::optional<std::vector<double>> levels{};
  std::optional<long> max_period{};
  /// In the place of levels: a curve for each value of another number, and the one with the lowest
  /// peak.
  std::optional<dynamics::MapAxis> vary{};
  /// Whether to add the backbones of the modes that resonate in the range.
  bool backbone = false;
  /// A factor on the budget of work.
  std::optional<double> effort{};
};

/// A curve for each level, or the best of those that were varied.
struct Response : Result {
  /// The errors of a curve's peak, and of the value of each of its bifurcations.
  struct Errors {
    /// NaN if the output point stands still, since round-off has then placed the peak.
    double peak_value = 0.0;
    double peak_amplitude = 0.0;
    std::vector<double> bifurcations{};
  };

  std::vector<dynamics::Response> curves{};
  std::vector<Errors> errors{};
  std::optional<dynamics::VariedResponse> varied{};
  std::vector<dynamics::Backbone> backbones{};
};

/// The frequency response, with its stability and located points.
Response response(const Model &model, const ResponseOptions &options, const RunOptions &run = {});

/// The mode and the range of backbone().
struct BackboneOptions {
  /// As in dynamics::BackboneOptions; the first by default.
  std::optional<long> mode{};
  /// The last amplitude of the output point.
  double to = 0.0;
  /// A factor on the budget of work.
  std::optional<double> effort{};
};

/// A nonlinear mode.
struct Backbone : Result {
  /// Those of its last point.
  struct Errors {
    double amplitude = 0.0;
    double frequency = 0.0;
    double damping_ratio = 0.0;
    double energy = 0.0;
  };

  dynamics::Backbone curve{};
  Errors errors{};
};

/// How the frequency and the damping of a mode change with its amplitude.
Backbone backbone(const Model &model, const BackboneOptions &options, const RunOptions &run = {});

/// What reduce() trains on, and how many shapes it keeps.
struct ReduceOptions {
  std::optional<double> tolerance{};
  std::optional<long> dimension{};
  /// To train on the largest steady state at each, in the case's unit.
  std::optional<std::vector<double>> frequencies{};
  /// To train on the samples in these files instead, which are laid out as the rest say.
  std::optional<std::string> displacement{}, velocity{}, force{};
  std::optional<std::string> positions{}, times{}, rows{};
  /// To train on a transient of this length, which has a default under loads that do not repeat.
  std::optional<double> duration{};
};

/// A reduced model.
struct Reduction : Result {
  rom::Reduction reduction;
  /// Its relative errors against what it was trained on; NaN if they could not be compared.
  double displacement_error = std::numeric_limits<double>::quiet_NaN();
  double velocity_error = std::numeric_limits<double>::quiet_NaN();
};

/// A reduced model by energy closure, from a steady state, a transient or sampled fields.
Reduction reduce(const Model &model, const ReduceOptions &options = {}, const RunOptions &run = {});

/// The checks of verify().
struct VerifyOptions {
  /// Families or shell patterns of ids. None select all.
  std::vector<std::string> only{};
  /// Whether to list the checks instead of running them.
  bool list = false;
  /// Whether to sweep at the paper's resolution.
  bool full = false;
  /// That of the reduced model.
  std::optional<double> tolerance{};
  /// An earlier report.json, from which nothing may drift.
  std::optional<std::string> baseline{};
  /// A factor on the budget of work.
  std::optional<double> effort{};
};

/// The verdict on a case.
struct Verification : Result {
  /// One that was run. It is neither passed nor failed if it was skipped or cut short.
  struct Check {
    std::string id{};
    std::optional<bool> has_passed{};
    double value = 0.0;
    double tolerance = 0.0;
  };

  bool passed = true;
  std::vector<Check> checks{};
};

/// Solves the case in independent ways, and cross-checks them. A check that fails throws nothing.
Verification verify(const Model &model, const VerifyOptions &options = {},
                    const RunOptions &run = {});

} // namespace kickbeam::analysis
