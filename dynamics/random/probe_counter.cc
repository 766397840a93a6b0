#include "probe_counter.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::dynamics {
namespace {

/// The height of the parabola through three values, of which the middle one is the highest or
/// lowest.
double vertex_through(const double *times, const double *values) {
  const double before = (values[1] - values[0]) / (times[1] - times[0]);
  const double after = (values[2] - values[1]) / (times[2] - times[1]);
  const double bend = (after - before) / (times[2] - times[0]);
  const double slope = before + bend * (times[1] - times[0]);
  return bend == 0.0 ? values[1] : values[1] - slope * slope / (4 * bend);
}

} // namespace

void GrowingHistogram::cover(double least, double greatest) {
  // The first bins are far narrower than any vibration, and their numbers fit into a long.
  constexpr int first_digits = 40, lowest_level = -400;
  if (scale_ == 0.0) {
    level_ = std::max(std::ilogb(std::abs(least)), lowest_level) - first_digits;
    scale_ = std::exp2(-level_);
    first_ = last_ = std::lround(std::floor(least * scale_));
  }
  const auto lowest = [&] {
    return std::min(std::floor(least * scale_), static_cast<double>(first_));
  };
  const auto highest = [&] {
    return std::max(std::floor(greatest * scale_), static_cast<double>(last_));
  };
  while (highest() - lowest() >= most_bins) {
    const Histogram finer = histogram();
    weights_.fill(0.0);
    for (long bin = first_; bin <= last_; ++bin)
      weight(bin >> 1) += finer.weights[bin - first_];
    first_ >>= 1;
    last_ >>= 1;
    ++level_;
    scale_ /= 2;
  }
  first_ = std::lround(lowest());
  last_ = std::lround(highest());
}

void GrowingHistogram::add(const hybrid::PanelRule::Values &values, const Eigen::VectorXd &weights,
                           double length) {
  const double least = values.minCoeff();
  const double greatest = values.maxCoeff();
  if (scale_ == 0.0 || least * scale_ < static_cast<double>(first_) ||
      greatest * scale_ >= static_cast<double>(last_ + 1))
    cover(least, greatest);
  for (Eigen::Index i = 0; i < values.size(); ++i)
    weight(first_ + static_cast<long>(values[i] * scale_ - static_cast<double>(first_))) +=
        length * weights[i];
}

Histogram GrowingHistogram::histogram() const {
  Histogram all{level_, first_};
  for (long bin = first_; bin <= last_; ++bin)
    all.weights.push_back(weights_[static_cast<std::size_t>(bin) % weights_.size()]);
  return all;
}

ProbeCounter::ProbeCounter(const Entry &probe, bool curves)
    : has_curves_(curves), rainflow_([this](const Rainflow::Cycle &cycle) { count(cycle); }) {
  if (probe.has("fatigue_exponent")) {
    exponent_ = probe.number("fatigue_exponent");
    strength_ = probe.number("fatigue_strength");
  }
}

void ProbeCounter::add(const hybrid::Panel &panel, const hybrid::Panel::Signal &signal) {
  const hybrid::PanelRule &rule = *panel.rule;
  hybrid::PanelRule::Values values = panel.values.col(signal.first);
  if (signal.count > 1)
    values = panel.values.middleCols(signal.first, signal.count).rowwise().norm();
  if (!values.allFinite())
    throw ComputationError("the motion grows without bound, and is no longer finite");
  if (!std::exchange(has_begun_, true))
    // Moments about a value of the signal keep their digits, however large its mean is.
    rainflow_.add(sums_[RandomSums::origin] = last_ = values[0]);
  Eigen::Array4d moments = Eigen::Array4d::Zero();
  for (int i = 0; i < rule.count(); ++i) {
    const double change = values[i] - sums_[RandomSums::origin];
    const double square = change * change;
    moments += rule.weights[i] * Eigen::Array4d(change, square, square * change, square * square);
  }
  sums_.head<4>() += panel.length * moments.matrix();
  find_turns(rule, values);
  if (has_curves_)
    distribution_.add(values, rule.weights, panel.length);
}

// At the ends of a panel the points lie so close that a turn there needs no parabola. The signal
// may jump between two panels, where one would overshoot.
void ProbeCounter::find_turns(const hybrid::PanelRule &rule,
                              const hybrid::PanelRule::Values &values) {
  for (int i = 0; i < rule.count(); ++i) {
    if (values[i] != last_ && (values[i] > last_) != rises_) {
      rainflow_.add(i < 2 ? last_ : vertex_through(&rule.points[i - 2], &values[i - 2]));
      rises_ = !rises_;
    }
    last_ = values[i];
  }
}

void ProbeCounter::count(const Rainflow::Cycle &cycle) {
  const double amplitude = cycle.range / 2;
  sums_[RandomSums::cycles] += cycle.count;
  if (exponent_ > 0.0)
    sums_[RandomSums::damage] += cycle.count * std::pow(amplitude / strength_, exponent_);
  if (has_curves_ && amplitude > 0.0)
    cycles_[std::lround(std::floor(Histogram::bins_per_octave * std::log2(amplitude)))] +=
        cycle.count;
}

void ProbeCounter::finish() {
  rainflow_.add(last_);
  rainflow_.finish();
}

ProbeCounter::Sums ProbeCounter::take_sums() {
  Sums taken = sums_;
  sums_.head<RandomSums::origin>().setZero();
  return taken;
}

Histogram ProbeCounter::cycles() const {
  // Cycles that are smaller still, by 2⁻¹², are counted with the smallest.
  constexpr long most_bins = 12L * Histogram::bins_per_octave;
  if (cycles_.empty())
    return {};
  const long last = cycles_.rbegin()->first;
  Histogram all{.first = std::max(cycles_.begin()->first, last - most_bins)};
  all.weights.resize(last + 1 - all.first);
  for (const auto &[bin, count] : cycles_)
    all.weights[std::max(bin - all.first, 0L)] += count;
  return all;
}

} // namespace kickbeam::dynamics
