// What the arcs of the exact flow and of collocation have in common.

#pragma once

#include "gauge.h"
#include "panel_maker.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>

namespace kickbeam::hybrid::exact {

inline const Kernels &shared_kernels() {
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

  PointMotion port(std::size_t index, double time) const override {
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

/// A closed form in pieces, in each of which the drives are polynomials.
class PiecewiseArc : public ArcOfAmplitudes {
public:
  PiecewiseArc(PhaseRecord phase, Eigen::VectorXd last)
      : ArcOfAmplitudes(std::move(phase)), last_(std::move(last)) {}

  /// Their quadrature comes with any reading, whose panels it shares.
  Works works() const override {
    if (const std::lock_guard lock(mutex_); works_) {
      Works sum = phase_.spectrum->work_forms().change(kernels_, phase_.amplitudes, last_);
      sum.add(*works_);
      return sum;
    }
    read({}, {});
    return PiecewiseArc::works();
  }

  void read(const Readout &readout, const PanelVisitor &visitor) const override {
    PanelMaker maker(phase_, kernels_, readout, visitor);
    for_each_piece([&maker](DrivenMotion &motion, double length) { maker.show(motion, length); });
    const std::lock_guard lock(mutex_);
    works_ = works_.value_or(maker.works());
  }

protected:
  /// Calls @p visit with the motion on each piece, and with how much of that belongs to the arc.
  virtual void for_each_piece(const std::function<void(DrivenMotion &, double)> &visit) const = 0;

  /// Takes a @p motion to the piece that holds a @p time. If it @p is_mine, it is on one of this
  /// arc.
  virtual void find_piece(DrivenMotion &motion, bool is_mine, double time) const = 0;

private:
  void compute_amplitudes(double time, double *result) const final {
    if (time == 0.0 || time == phase_.duration) {
      std::ranges::copy(time == 0.0 ? phase_.amplitudes : last_, result);
      return;
    }
    thread_local DrivenMotion motion(kernels_);
    thread_local std::size_t followed = 0;
    find_piece(motion, std::exchange(followed, number_) == number_, time);
    motion.amplitudes_at(std::max(time - motion.elapsed(), 0.0), result);
  }

  std::vector<double> breaks_for(double least, double power) const final {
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

  Eigen::VectorXd last_;
  mutable std::mutex mutex_;
  mutable std::optional<Works> works_;
};

} // namespace kickbeam::hybrid::exact
