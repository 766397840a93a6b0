#pragma once

#include <kickbeam/dynamics/rainflow.h>
#include <kickbeam/dynamics/random_sample.h>
#include <kickbeam/hybrid/panel.h>

#include <array>
#include <map>

namespace kickbeam::dynamics {

/// The time that a signal spends in each of some bins, which double their width as its range grows.
class GrowingHistogram {
public:
  static constexpr long most_bins = 128;

  void add(const hybrid::PanelRule::Values &values, const Eigen::VectorXd &weights, double length);
  Histogram histogram() const;

private:
  void cover(double least, double greatest);
  double &weight(long bin) { return weights_[static_cast<std::size_t>(bin) % weights_.size()]; }

  long level_ = 0;
  /// The inverse of the width. It is zero before the first value.
  double scale_ = 0.0;
  long first_ = 0;
  long last_ = 0;
  std::array<double, most_bins> weights_{};
};

/// The moments, the cycles and the distribution of one probe, as its panels go by.
class ProbeCounter {
public:
  /// It stays where it is made. Without @p curves it keeps no histograms.
  ProbeCounter(const Entry &probe, bool curves);
  ProbeCounter(const ProbeCounter &) = delete;
  ProbeCounter &operator=(const ProbeCounter &) = delete;
  ~ProbeCounter() = default;

  void add(const hybrid::Panel &panel, const hybrid::Panel::Signal &signal);

  /// Counts the cycles that are still open at the end of the record.
  void finish();

  /// Those since the last call, but for the extremes.
  using Sums = Eigen::Matrix<double, RandomSums::of_probe, 1>;
  Sums take_sums();

  Histogram distribution() const { return distribution_.histogram(); }
  Histogram cycles() const;

private:
  void find_turns(const hybrid::PanelRule &rule, const hybrid::PanelRule::Values &values);
  void count(const Rainflow::Cycle &cycle);

  bool has_curves_;
  /// Those of its fatigue curve; zero if it has none.
  double exponent_ = 0.0;
  double strength_ = 0.0;
  Sums sums_ = Sums::Zero();
  bool has_begun_ = false;
  /// The last value, and whether the signal rose to it.
  double last_ = 0.0;
  bool rises_ = false;
  Rainflow rainflow_;
  GrowingHistogram distribution_;
  std::map<long, double> cycles_;
};

} // namespace kickbeam::dynamics
