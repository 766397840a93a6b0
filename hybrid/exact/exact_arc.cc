#include "exact/exact_arc.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

/// (eˣ − 1)/x, given eˣ.
std::complex<double> mean_exponential(std::complex<double> x, std::complex<double> exponential) {
  const double square = std::norm(x);
  if (square > 0.01)
    return (exponential - 1.0) * std::conj(x) / square;
  std::complex<double> series = 1.0;
  for (int k = 10; k > 1; --k)
    series = 1.0 + series * x / static_cast<double>(k);
  return series;
}

} // namespace

ExactArc::ExactArc(std::shared_ptr<const Spectra> owner, std::shared_ptr<const Spectrum> spectrum,
                   const Kernels &kernels, Support support, Eigen::VectorXd amplitudes,
                   Eigen::VectorXd forces, double duration)
    : owner_(std::move(owner)), spectrum_(std::move(spectrum)), kernels_(kernels),
      support_(support), amplitudes_(std::move(amplitudes)), forces_(std::move(forces)),
      duration_(duration) {}

Eigen::VectorXd ExactArc::amplitudes_at(double time) const {
  const Eigen::Index alive = spectrum_->alive(time);
  Eigen::VectorXd result = Eigen::VectorXd::Zero(amplitudes_.size());
  kernels_.exponentials(spectrum_->rates(), alive, time, result.data());
  kernels_.scale(amplitudes_.data(), spectrum_->size, alive, result.data());
  return result;
}

Motion ExactArc::motion(double time) const {
  Eigen::VectorXd coordinates(spectrum_->synthesis.rows());
  spectrum_->synthesize(kernels_, amplitudes_at(time).data(), spectrum_->alive(time),
                        forces_.data(), coordinates.data());
  const Eigen::Index size = spectrum_->mode_count;
  return {support_, coordinates.head(size), coordinates.segment(size, size)};
}

Tip ExactArc::port(std::size_t index, double time) const {
  return spectrum_->port(index, amplitudes_at(time).data(), forces_.data());
}

// Equal steps multiply by the same exponentials.
std::vector<Tip> ExactArc::port_samples(std::size_t index, std::span<const double> breaks,
                                        int steps) const {
  const Spectrum &terms = *spectrum_;
  std::vector<Tip> samples{port(index, breaks.front())};
  Eigen::VectorXd amplitudes;
  Eigen::VectorXd factors = Eigen::VectorXd::Zero(amplitudes_.size());
  double length = 0.0;
  for (std::size_t i = 1, uses = 0; i < breaks.size(); ++i, ++uses) {
    const Eigen::Index alive = terms.alive(breaks[i - 1]);
    // Round-off grows with each product.
    if (const double next = breaks[i] - breaks[i - 1];
        uses == 8 || std::abs(next - length) > 1e-15 * breaks[i] || i == 1) {
      length = next;
      uses = 0;
      amplitudes = amplitudes_at(breaks[i - 1]);
      kernels_.exponentials(terms.rates(), alive, length / steps, factors.data());
    }
    for (int k = 0; k < steps; ++k) {
      kernels_.scale(factors.data(), terms.size, alive, amplitudes.data());
      samples.push_back(terms.port(index, amplitudes.data(), forces_.data()));
    }
  }
  return samples;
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
  // is 10⁻¹⁰ for h = 3 r^(−1/8)/|λ|. Terms below 10⁻⁶ do not count.
  return breaks_for(1e-6, 1.0 / 8);
}

std::vector<double> ExactArc::fine_breaks() const {
  return breaks_for(1e-11, 0.0);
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
    const double shortest = std::clamp(time, 1e-9 * duration_, duration_ / 4096);
    times.push_back(std::min(time + std::max(std::exp(log_step), shortest), duration_));
  } while (times.back() < duration_);
  return times;
}

} // namespace kickbeam::hybrid::exact
