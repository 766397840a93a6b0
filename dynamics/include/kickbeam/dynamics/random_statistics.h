#pragma once

#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::dynamics {

/// How each sample is recorded.
struct RandomPlan {
  /// So many probes get a density, a distribution and a table of cycles.
  static constexpr std::size_t most_curves = 256;

  /// That to which the probes are read. No statistic has more digits, and it halves the work.
  static constexpr double tolerance = 1e-5;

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

/// Those of one probe under random loads.
struct ProbeStatistics {
  std::string name{};
  /// The RMS is about zero. The standard deviation and the kurtosis are about the mean.
  Statistic mean{}, rms{}, deviation{}, kurtosis{};
  /// Over all samples. The error is the scatter of one sample's own.
  Statistic least{}, greatest{};
  /// Rainflow cycles per time, and Miner's sum per time if the probe has a fatigue curve.
  Statistic cycle_rate{};
  std::optional<Statistic> damage_rate{};
  /// The rise of the mean square from the first half of the records to the second, over its mean.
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

/// In the order of the case's probes, and of Model::attachment_names().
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

} // namespace kickbeam::dynamics
