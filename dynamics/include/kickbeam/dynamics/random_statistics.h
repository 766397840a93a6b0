#pragma once

#include <kickbeam/dynamics/random_sample.h>

#include <limits>

namespace kickbeam::dynamics {

/// A statistic, and one standard error of it.
struct Statistic {
  double value = std::numeric_limits<double>::quiet_NaN();
  double error = std::numeric_limits<double>::quiet_NaN();
};

/// A statistic for each of some bins, with its standard error. That is NaN from a single sample.
struct BinnedStatistics {
  /// The ends of the bins, so one more than there are values.
  Eigen::VectorXd edges{};
  Eigen::VectorXd values{};
  Eigen::VectorXd errors{};
};

struct ProbeStatistics {
  std::string name{};
  /// The RMS is about zero. The standard deviation and the kurtosis are about the mean.
  Statistic mean{}, rms{}, deviation{}, kurtosis{};
  /// Over all samples. The error is the scatter of one sample's own.
  Statistic least{}, greatest{};
  /// Rainflow cycles per time, and Miner's sum per time if the probe has a fatigue curve.
  Statistic cycle_rate{};
  std::optional<Statistic> damage_rate{};
  /// The mean square in the later half of the records over that in the earlier half, less 1.
  Statistic drift{};
  /// The RMS of each sample.
  std::vector<double> sample_rms{};

  /// These are empty beyond RandomPlan::most_curves. The first is the spectral density per hertz,
  /// the second the probability density, and the third the cycles per time by their amplitude.
  BinnedStatistics density{}, distribution{}, cycles{};

  /// The time in which the damage reaches 1. It needs a rate of damage.
  Statistic life() const {
    const auto [rate, error] = damage_rate.value();
    return {1 / rate, error / rate / rate};
  }
};

/// The same for an attachment that switches.
struct ContactStatistics {
  std::string name{};
  /// Contacts or slips per time, and the share of the time in which it exerts a force.
  Statistic rate{}, share_in_contact{};
  Statistic peak_force{}, dissipated_power{};
  /// For friction, as in ContactReading.
  std::optional<Statistic> work_rate{};
};

struct RandomStatistics {
  std::size_t samples = 0;
  /// That of all of them.
  double duration = 0.0;
  std::vector<ProbeStatistics> probes{};
  std::vector<ContactStatistics> contacts{};
  /// The mean powers of the loads and of all losses, and the first less the second.
  Statistic input_power{}, dissipated_power{}, power_imbalance{};

  /// The largest standard error of a probe's RMS, over that RMS.
  double relative_error() const;
};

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
