#pragma once

// The independent records from which the statistics of a random vibration are estimated.

#include <kickbeam/dynamics/random_statistics.h>
#include <kickbeam/general/progress.h>
#include <kickbeam/hybrid/model.h>

#include <Eigen/Core>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::dynamics {

/// How slowly a case with random loads forgets, as rates in exp(−σt).
struct Forgetting {
  /// That of the slowest free vibration which the loads can excite.
  double of_start = 0.0;
  /// That of the response, which is slower under a narrow band.
  double of_response = 0.0;
  /// Whether the damping is too light for a run of any length, so that these are only guesses.
  bool is_guessed = false;
  /// The least damping ratio of those vibrations, which says how sharp a peak can be.
  double least_ratio = 1.0;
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

/// Pools samples. The errors come from the spread between them, by the jackknife; for a single one,
/// from that between its stretches.
class RandomTally {
public:
  RandomTally(hybrid::Model model, RandomPlan plan)
      : model_(std::move(model)), plan_(std::move(plan)) {}

  /// The last digits of the statistics depend on the order of the samples.
  void add(RandomSample sample);

  std::size_t count() const { return samples_.size(); }

  /// It needs at least one sample.
  RandomStatistics statistics() const;

private:
  ProbeStatistics of_probe(Eigen::Index probe) const;
  ContactStatistics of_contact(Eigen::Index law) const;
  void add_curves(ProbeStatistics &statistics, std::size_t probe) const;

  hybrid::Model model_;
  RandomPlan plan_;
  /// Without their densities, of which only the mean and the summed squares about it are kept.
  std::vector<RandomSample> samples_;
  Eigen::ArrayXXd mean_densities_, density_squares_;
};

/// Those of so many samples, from the @p first on, which are recorded on all threads.
RandomStatistics sample_statistics(const hybrid::Model &model, const RandomPlan &plan,
                                   std::size_t samples, std::size_t first = 0,
                                   const Progress &progress = {});

} // namespace kickbeam::dynamics
