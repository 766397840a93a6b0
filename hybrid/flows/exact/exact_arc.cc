#include "flows/exact/exact_arc.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

/// (eˣ − 1)/x, given eˣ.
std::complex<double> mean_exponential(std::complex<double> x, std::complex<double> exponential) {
  const double square = std::norm(x);
  // Below |x| = 0.1 the difference would lose a digit, and ten terms of the series are exact.
  constexpr double least_square = 0.01;
  if (square > least_square)
    return (exponential - 1.0) * std::conj(x) / square;
  std::complex<double> series = 1.0;
  for (int k = 10; k > 1; --k)
    series = 1.0 + series * x / static_cast<double>(k);
  return series;
}

} // namespace

ExactArc::ExactArc(std::shared_ptr<const Spectra> owner, std::shared_ptr<const Spectrum> spectrum,
                   const Kernels &kernels, TipSupport support, Eigen::VectorXd amplitudes,
                   Eigen::VectorXd forces, double duration)
    : owner_(std::move(owner)), spectrum_(std::move(spectrum)), kernels_(kernels),
      support_(support), amplitudes_(std::move(amplitudes)), forces_(std::move(forces)),
      duration_(duration) {}

Eigen::VectorXd ExactArc::amplitudes_at(double time) const {
  const Eigen::Index alive = spectrum_->alive(time);
  Eigen::VectorXd result = Eigen::VectorXd::Zero(amplitudes_.size());
  kernels_.exponentials(spectrum_->rates(), alive, time, result.data());
  kernels_.scale(amplitudes_.data(), result.data(), spectrum_->size, alive, result.data());
  return result;
}

Motion ExactArc::motion(double time) const {
  Eigen::VectorXd coordinates(spectrum_->synthesis.rows());
  spectrum_->synthesize(kernels_, amplitudes_at(time).data(), spectrum_->alive(time),
                        forces_.data(), coordinates.data());
  const Eigen::Index size = spectrum_->mode_count;
  return {support_, coordinates.head(size), coordinates.segment(size, size)};
}

PointMotion ExactArc::port(std::size_t index, double time) const {
  return spectrum_->port(index, amplitudes_at(time).data(), forces_.data());
}

// Bisection, which drops an interval once the signal cannot exceed the best value in it. A sum
// differs from its linear interpolant by at most Σ rⱼ min(|λⱼ|²h²/8, 2).
Extremum ExactArc::greatest(const Guard &signal, double known) const {
  struct Sample : Extremum {
    double slope;
    /// rⱼ
    Eigen::ArrayXd sizes;
  };
  const Spectrum &terms = *spectrum_;
  const Eigen::Index size = terms.size;
  const auto column = static_cast<Eigen::Index>(signal.port);
  Eigen::VectorXd coefficients = signal.position * terms.port_weights[0].col(column) +
                                 signal.velocity * terms.port_weights[1].col(column);
  kernels_.scale(amplitudes_.data(), coefficients.data(), size, terms.terms, coefficients.data());
  const double constant = signal.gap({terms.equilibrium(signal.port, forces_.data()), 0.0});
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
  std::vector<Sample> ahead{sample(duration_)};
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
      if (step > finest * std::clamp(left.time, earliest * duration_, latest * duration_) &&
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

Works ExactArc::works() const {
  // With βⱼ = αⱼ exp(λⱼt), each power is a quadratic form in Re β and Im β, whose products are the
  // real and imaginary parts of βⱼβₖ and βⱼβ̄ₖ: single exponentials.
  const Spectrum &terms = *spectrum_;
  const std::array<Eigen::MatrixXd, 3> &forms = terms.powers();
  std::vector<std::complex<double>> exponents;
  std::vector<std::complex<double>> growths;
  for (Eigen::Index j = 0; j < terms.terms; ++j) {
    exponents.push_back(terms.entry(terms.rate_values.data(), j) * duration_);
    growths.push_back(std::exp(exponents.back()));
  }
  std::array<double, 3> sums{};
  for (Eigen::Index k = 0; k < terms.terms; ++k)
    for (Eigen::Index j = 0; j <= k; ++j) {
      const auto first = terms.entry(amplitudes_.data(), j);
      const auto second = terms.entry(amplitudes_.data(), k);
      const auto direct =
          first * second * mean_exponential(exponents[j] + exponents[k], growths[j] * growths[k]);
      const auto crossed = first * std::conj(second) *
                           mean_exponential(exponents[j] + std::conj(exponents[k]),
                                            growths[j] * std::conj(growths[k]));
      const Eigen::Index j_imaginary = terms.size + j;
      const Eigen::Index k_imaginary = terms.size + k;
      for (std::size_t i = 0; i < forms.size(); ++i)
        if (const Eigen::MatrixXd &form = forms[i]; form.size() > 0)
          sums[i] +=
              (j == k ? 0.5 : 1.0) * (form(j, k) * (crossed + direct).real() +
                                      form(j_imaginary, k_imaginary) * (crossed - direct).real() +
                                      form(j, k_imaginary) * (direct - crossed).imag() +
                                      form(j_imaginary, k) * (direct + crossed).imag());
    }
  return {sums[0] * duration_, sums[1] * duration_, sums[2] * duration_};
}

std::vector<double> ExactArc::breaks() const {
  // Eight Gauss points miss the square of a term of relative size r by 2·10⁻¹⁸ r² (|λ|h)¹⁶, which
  // is 10⁻¹⁰ for h = 3 r^(−1/8)/|λ|. The square of a smaller term is below that anyway.
  constexpr double least_size = 1e-6;
  return breaks_for(least_size, 1.0 / 8);
}

std::vector<double> ExactArc::fine_breaks() const {
  // Smaller terms are lost in the round-off of the amplitudes.
  constexpr double least_size = 1e-11;
  return breaks_for(least_size, 0.0);
}

std::vector<double> ExactArc::breaks_for(double least, double power) const {
  const Spectrum &terms = *spectrum_;
  const double negligible = std::log(least);
  const double norm = amplitudes_.norm();
  std::vector<double> log_sizes;
  std::vector<double> log_steps;
  for (Eigen::Index j = 0; j < terms.terms; ++j) {
    log_sizes.push_back(std::log(std::abs(terms.entry(amplitudes_.data(), j)) / norm));
    log_steps.push_back(std::log(3.0 / terms.rate_moduli[j]));
  }
  std::vector<double> times{0.0};
  do {
    const double time = times.back();
    double log_step = std::log(duration_);
    for (Eigen::Index j = 0; j < terms.terms; ++j)
      if (const double log_size = log_sizes[j] + terms.rate_values[j] * time; log_size > negligible)
        log_step = std::min(log_step, log_steps[j] - power * log_size);
    // High modes that do not decay would ask for millions of panels, and hold next to no energy.
    // So panels at least double, from the first share of the arc to the second.
    constexpr double first_panel = 1e-9, usual_panel = 1.0 / 4096;
    const double shortest = std::clamp(time, first_panel * duration_, usual_panel * duration_);
    times.push_back(std::min(time + std::max(std::exp(log_step), shortest), duration_));
  } while (times.back() < duration_);
  return times;
}

} // namespace kickbeam::hybrid::exact
