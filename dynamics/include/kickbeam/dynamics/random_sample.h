#pragma once

// One of the independent records from which the statistics of a random vibration are estimated.

#include <kickbeam/general/progress.h>
#include <kickbeam/hybrid/model.h>

#include <Eigen/Core>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::dynamics {

/// How each sample is recorded.
struct RandomPlan {
  /// So many probes get a density, a distribution and a table of cycles.
  static constexpr std::size_t most_curves = 256;

  /// That to which the probes are read. No statistic has more digits, and it halves the work.
  static constexpr double tolerance = 1e-7;

  /// The motion has this start, and its record begins so long after the last random signal does.
  hybrid::PointMotion start{};
  double settle = 0.0;
  double duration = 0.0;
  /// It is summed up in so many equal stretches, which show whether it is stationary.
  int stretches = 2;
  /// The densities come from segments with so many cells of time, a power of two, of this length.
  Eigen::Index cells = 0;
  double cell = 0.0;
  /// Each density is a mean over the bins of a segment from one of these to the next.
  std::vector<Eigen::Index> band_edges{};

  Eigen::Index band_count() const { return std::ssize(band_edges) - 1; }

  /// In hertz: the distance of the bins, and the middle of each band.
  double resolution() const { return 1 / (static_cast<double>(cells) * cell); }
  Eigen::VectorXd frequencies() const;
};

/// How slowly a case with random loads forgets, as rates in exp(−σt).
struct Forgetting {
  /// That of the slowest free vibration which the loads can excite.
  double of_start = 0.0;
  /// That of the response, which is slower under a narrow band.
  double of_response = 0.0;
  /// Whether the damping is too light for a run of any length, so that these are only guesses.
  bool is_guessed = false;
};

/// Its @p model has random loads, and the exact or the rk45 flow.
Forgetting forgetting_of(const hybrid::Model &model);

/// What is not given is chosen: time to forget the start, and a record that resolves each
/// resonance. Throws InputError if the @p duration is too short for any density.
RandomPlan plan_random(const hybrid::Model &model, const Forgetting &forgetting,
                       std::optional<double> duration = {}, std::optional<double> settle = {});

/// The length of the shortest pieces of any random load, which is a measure of the work.
double step_of_random_loads(const hybrid::Layout &layout);

/// Weights in consecutive bins.
struct Histogram {
  /// A bin of a distribution has the width 2ˡᵉᵛᵉˡ, and bin 0 begins at zero.
  long level = 0;
  long first = 0;
  std::vector<double> weights{};

  /// Bin k of the cycles has the amplitudes from 2^(k/this) on.
  static constexpr int bins_per_octave = 16;
};

/// Sums over a stretch of time, which add up. The extremes do not.
struct RandomSums {
  /// The first are ∫(x − origin)ᵏ dt for k from 1 to 4.
  enum OfProbe { first, second, third, fourth, cycles, damage, origin, least, greatest, of_probe };
  enum OfContact { count, time_in_contact, dissipated, wear_work, peak_force, of_contact };

  double duration = 0.0;
  /// The work of the loads, and all that is dissipated.
  double input = 0.0;
  double loss = 0.0;
  /// A column for each probe, and for each attachment that switches.
  Eigen::Matrix<double, of_probe, Eigen::Dynamic> probes{};
  Eigen::Matrix<double, of_contact, Eigen::Dynamic> contacts{};
};

struct RandomSample {
  /// From 0.
  std::size_t index = 0;
  std::vector<RandomSums> stretches{};
  /// For each of the first probes: its density in each band, the time that it has spent in each
  /// bin, and its cycles.
  Eigen::MatrixXd densities{};
  std::vector<Histogram> distributions{};
  std::vector<Histogram> cycles{};

  /// One line of numbers. The sums read back exactly, and the curves to five digits.
  std::string to_text() const;

  /// None unless the @p text is that of a sample of this model and plan.
  static std::optional<RandomSample> from_text(std::string_view text, const hybrid::Model &model,
                                               const RandomPlan &plan);
};

/// The state in which the record of a @p model's own sample begins.
hybrid::State settled_state(const hybrid::Model &model, const RandomPlan &plan);

/// The sample that is @p index further on than that of the @p model, in memory that does not grow
/// with its length. It depends on nothing but its arguments.
RandomSample record_sample(const hybrid::Model &model, const RandomPlan &plan, std::size_t index,
                           const Progress &progress = {});

} // namespace kickbeam::dynamics
