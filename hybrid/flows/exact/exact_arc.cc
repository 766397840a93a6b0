#include "exact_arc.h"

#include "gauge.h"
#include "panel_maker.h"

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

const Kernels &shared_kernels() {
  static const Kernels kernels = best_kernels();
  return kernels;
}

/// What follows from the amplitudes at any time.
class ArcOfAmplitudes : public Arc {
public:
  explicit ArcOfAmplitudes(PhaseRecord phase) : phase_(std::move(phase)) {}

  Motion motion(double time) const final {
    const Spectrum &terms = *phase_.spectrum;
    Eigen::VectorXd coordinates(terms.synthesis.rows());
    terms.synthesize(kernels_, amplitudes_at(time).data(), terms.terms, phase_.forces.data(),
                     coordinates.data());
    const Eigen::Index size = terms.mode_count;
    return {phase_.support, coordinates.head(size), coordinates.segment(size, size)};
  }

  PointMotion port(std::size_t index, double time) const final {
    if (!is_sensor(index))
      return phase_.spectrum->port(index, amplitudes_at(time).data(), phase_.forces.data());
    const Gauge gauge(*phase_.spectrum,
                      phase_.sensors[index - phase_.spectrum->loads().ports.cols()]);
    PointMotion sum = gauge.read(amplitudes_at(time).data(), phase_.forces.data());
    sum.position += gauge.constant + fed(gauge.feeds, time);
    return sum;
  }

  std::vector<double> breaks() const final {
    // Eight Gauss points miss the square of a term of relative size r by 2·10⁻¹⁸ r² (|λ|h)¹⁶, which
    // is 10⁻¹⁰ for h = 3 r^(−1/8)/|λ|. The square of a smaller term is below that anyway.
    constexpr double least_size = 1e-6;
    return breaks_for(least_size, 1.0 / 8);
  }

  std::vector<double> fine_breaks() const final {
    // Smaller terms are lost in the round-off of the amplitudes.
    constexpr double least_size = 1e-11;
    return breaks_for(least_size, 0.0);
  }

protected:
  /// They hold until this thread asks again. Several ports are often read at one time.
  const Eigen::VectorXd &amplitudes_at(double time) const {
    thread_local Eigen::VectorXd amplitudes;
    thread_local std::pair<std::size_t, double> known;
    if (known != std::pair(number_, time)) {
      amplitudes.resize(phase_.amplitudes.size());
      compute_amplitudes(time, amplitudes.data());
      known = {number_, time};
    }
    return amplitudes;
  }

  bool is_sensor(std::size_t port) const {
    return static_cast<Eigen::Index>(port) >= phase_.spectrum->loads().ports.cols();
  }

  virtual void compute_amplitudes(double time, double *result) const = 0;

  /// The product of some @p feeds with the waveforms.
  virtual double fed(const Eigen::VectorXd & /*feeds*/, double /*time*/) const { return 0.0; }

  /// See breaks_of().
  virtual std::vector<double> breaks_for(double least, double power) const = 0;

  const Kernels &kernels_ = shared_kernels();
  PhaseRecord phase_;
  /// No other arc has it.
  std::size_t number_ = ++arcs_made_;

private:
  static inline std::atomic<std::size_t> arcs_made_ = 0;
};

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

class DrivenArc final : public ArcOfAmplitudes {
public:
  DrivenArc(PhaseRecord phase, double time, Eigen::VectorXd last)
      : ArcOfAmplitudes(std::move(phase)), time_(time), last_(std::move(last)) {}

  /// Their quadrature comes with any reading, whose panels it shares.
  Works works() const override {
    if (const std::lock_guard lock(mutex_); works_) {
      Works sum = phase_.spectrum->work_forms().change(kernels_, phase_.amplitudes, last_);
      sum.add(*works_);
      return sum;
    }
    read({}, {});
    return works();
  }

  void read(const Readout &readout, const PanelVisitor &visitor) const override {
    PanelMaker maker(phase_, kernels_, readout, visitor);
    for_each_piece([&maker](DrivenMotion &motion, double length) { maker.show(motion, length); });
    const std::lock_guard lock(mutex_);
    works_ = works_.value_or(maker.works());
  }

private:
  double fed(const Eigen::VectorXd &feeds, double time) const override {
    double sum = 0.0;
    for (Eigen::Index k = 0; k < feeds.size(); ++k)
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

  /// Calls @p visit with the motion on each piece, and with how much of that belongs to the arc.
  template <typename Visit>
  void for_each_piece(const Visit &visit) const {
    DrivenMotion motion(kernels_);
    for (restart(motion); !reaches(motion, phase_.duration); motion.next_piece())
      visit(motion, motion.piece().length);
    visit(motion, std::clamp(phase_.duration - motion.elapsed(), 0.0, motion.piece().length));
  }

  void compute_amplitudes(double time, double *result) const override {
    if (time == 0.0 || time == phase_.duration) {
      std::ranges::copy(time == 0.0 ? phase_.amplitudes : last_, result);
      return;
    }
    thread_local DrivenMotion motion(kernels_);
    thread_local std::size_t followed = 0;
    if (std::exchange(followed, number_) != number_ || time < motion.elapsed())
      restart(motion);
    while (!reaches(motion, time))
      motion.next_piece();
    motion.amplitudes_at(std::max(time - motion.elapsed(), 0.0), result);
  }

  std::vector<double> breaks_for(double least, double power) const override {
    std::vector<double> times{0.0};
    const Eigen::Index rows = phase_.amplitudes.size();
    for_each_piece([&](DrivenMotion &motion, double length) {
      const double norm =
          std::max(motion.first().head(rows).norm(), motion.last().head(rows).norm());
      for (const double time : breaks_of(*phase_.spectrum, motion.form().rest.data(), norm, length,
                                         phase_.duration, least, power))
        if (time > 0.0 && motion.elapsed() + time > times.back())
          times.push_back(motion.elapsed() + time);
    });
    times.resize(std::max<std::size_t>(times.size(), 2));
    times.back() = phase_.duration;
    return times;
  }

  double time_;
  Eigen::VectorXd last_;
  mutable std::mutex mutex_;
  mutable std::optional<Works> works_;
};

} // namespace

std::shared_ptr<const Arc> make_exact_arc(PhaseRecord phase) {
  return std::make_shared<ExactArc>(std::move(phase));
}

std::shared_ptr<const Arc> make_driven_arc(PhaseRecord phase, double time, Eigen::VectorXd last) {
  return std::make_shared<DrivenArc>(std::move(phase), time, std::move(last));
}

} // namespace kickbeam::hybrid::exact
