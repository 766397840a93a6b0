#include "exact_arc.h"

#include "amplitude_arc.h"

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

class ExactArc final : public ArcOfAmplitudes {
public:
  using ArcOfAmplitudes::ArcOfAmplitudes;

  Extremum greatest(const Guard &signal, double known) const override;

  Works works() const override {
    return phase_.spectrum->work_forms().works(kernels_, phase_.amplitudes,
                                               amplitudes_at(phase_.duration), phase_.duration);
  }

  void read(const Readout &readout, const PanelVisitor &visitor) const override {
    PanelMaker(phase_, kernels_, readout, visitor).show(phase_.amplitudes, phase_.duration);
  }

private:
  void compute_amplitudes(double time, double *result) const override {
    const Spectrum &terms = *phase_.spectrum;
    const Eigen::Index alive = terms.alive(time);
    kernels_.exponentials(terms.rates(), alive, time, result);
    kernels_.scale(phase_.amplitudes.data(), result, terms.size, alive, result);
  }

  std::vector<double> breaks_for(double least, double power) const override {
    return breaks_of(*phase_.spectrum, phase_.amplitudes.data(), phase_.amplitudes.norm(),
                     phase_.duration, phase_.duration, least, power);
  }

  /// For a time in which the signal has one maximum.
  Extremum peak_between(const Guard &signal, double from, double to) const {
    const auto [share, negated] = boost::math::tools::brent_find_minima(
        [&](double trial) { return -signal.gap(port(signal.port, std::lerp(from, to, trial))); },
        0.0, 1.0, 26);
    return {std::lerp(from, to, share), -negated};
  }
};

// Bisection, which drops an interval once the signal cannot exceed the best value in it. A sum
// differs from its linear interpolant by at most Σ rⱼ min(|λⱼ|²h²/8, 2).
Extremum ExactArc::greatest(const Guard &signal, double known) const {
  struct Sample : Extremum {
    double slope;
    /// rⱼ
    Eigen::ArrayXd sizes;
  };
  if (is_sensor(signal.port))
    return Arc::greatest(signal, known);
  const Spectrum &terms = *phase_.spectrum;
  const Eigen::Index size = terms.size;
  const auto column = static_cast<Eigen::Index>(signal.port);
  Eigen::VectorXd coefficients = signal.position * terms.port_weights[0].col(column) +
                                 signal.velocity * terms.port_weights[1].col(column);
  kernels_.scale(phase_.amplitudes.data(), coefficients.data(), size, terms.terms,
                 coefficients.data());
  const double constant = signal.gap({terms.equilibrium(signal.port, phase_.forces.data()), 0.0});
  Eigen::VectorXd now = Eigen::VectorXd::Zero(2 * size);
  const auto sample = [&](double time) {
    kernels_.exponentials(terms.rates(), terms.alive(time), time, now.data());
    kernels_.scale(coefficients.data(), now.data(), size, terms.alive(time), now.data());
    return Sample{{time, constant + now.head(size).sum()},
                  terms.rate_values.head(size).dot(now.head(size)) -
                      terms.rate_values.tail(size).dot(now.tail(size)),
                  (now.head(size).array().square() + now.tail(size).array().square()).sqrt()};
  };

  Sample left = sample(0.0);
  std::vector<Sample> ahead{sample(phase_.duration)};
  Extremum best = left.value >= ahead[0].value ? left : ahead[0];
  // Smaller terms cannot move the value by more than the digits that results have.
  constexpr double least_share = 1e-12;
  // Terms that turn by fewer radians in an interval leave it one peak at most.
  constexpr double gentle_turn = 0.25;
  // High modes that do not decay would ask for millions of intervals. So none is shorter than a
  // share of its time, which counts as lying between these shares of the arc.
  constexpr double finest = 1e-4, earliest = 1e-6, latest = 0.1;
  const double negligible = least_share * left.sizes.sum();
  while (!ahead.empty()) {
    const Sample &right = ahead.back();
    const double step = right.time - left.time;
    const auto sizes = left.sizes.max(right.sizes);
    const auto turns = step * terms.rate_moduli.head(size).array();
    const double excess = (sizes * (turns.square() / 8).min(2.0)).sum();
    if (std::max(left.value, right.value) + excess > std::max(best.value, known)) {
      if (step > finest *
                     std::clamp(left.time, earliest * phase_.duration, latest * phase_.duration) &&
          (sizes > negligible && turns > gentle_turn).any()) {
        ahead.push_back(sample(left.time + step / 2));
        best = ahead.back().value > best.value ? ahead.back() : best;
        continue;
      }
      if (left.slope >= 0.0 && right.slope < 0.0)
        best = std::ranges::max(best, peak_between(signal, left.time, right.time), {},
                                &Extremum::value);
    }
    left = std::move(ahead.back());
    ahead.pop_back();
  }
  return best;
}

class DrivenArc final : public PiecewiseArc {
public:
  DrivenArc(PhaseRecord phase, double time, Eigen::VectorXd last)
      : PiecewiseArc(std::move(phase), std::move(last)), time_(time) {}

private:
  double fed(const Eigen::VectorXd &feeds, double time) const override {
    double sum = 0.0;
    for (Eigen::Index k = 0; k < std::min(feeds.size(), phase_.spectrum->waveforms); ++k)
      sum += feeds[k] * phase_.spectrum->loads().loading->waveform(k).value_within(
                            time_ + time, time_, time_ + phase_.duration);
    return sum;
  }

  void restart(DrivenMotion &motion) const {
    motion.start(*phase_.spectrum, phase_.amplitudes.data(), time_, phase_.duration);
  }

  /// Whether the piece of a @p motion reaches a @p time, but for the round-off of the clock.
  bool reaches(const DrivenMotion &motion, double time) const {
    return time <= motion.elapsed() + motion.piece().length + clock_round_off(time_ + time);
  }

  void for_each_piece(const std::function<void(DrivenMotion &, double)> &visit) const override {
    DrivenMotion motion(kernels_);
    for (restart(motion); !reaches(motion, phase_.duration); motion.next_piece())
      visit(motion, motion.piece().length);
    visit(motion, std::clamp(phase_.duration - motion.elapsed(), 0.0, motion.piece().length));
  }

  void find_piece(DrivenMotion &motion, bool is_mine, double time) const override {
    if (!is_mine || time < motion.elapsed())
      restart(motion);
    while (!reaches(motion, time))
      motion.next_piece();
  }

  double time_;
};

} // namespace

std::shared_ptr<const Arc> make_exact_arc(PhaseRecord phase) {
  return std::make_shared<ExactArc>(std::move(phase));
}

std::shared_ptr<const Arc> make_driven_arc(PhaseRecord phase, double time, Eigen::VectorXd last) {
  return std::make_shared<DrivenArc>(std::move(phase), time, std::move(last));
}

} // namespace kickbeam::hybrid::exact
