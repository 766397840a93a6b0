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

ExactArc::ExactArc(std::shared_ptr<const Spectra> spectra, const Kernels &kernels, const Load &load,
                   Eigen::VectorXd amplitudes, double duration)
    : spectra_(std::move(spectra)), kernels_(kernels), load_(load),
      amplitudes_(std::move(amplitudes)), duration_(duration) {}

Eigen::VectorXd ExactArc::amplitudes_at(double time) const {
  const Eigen::Index alive = spectrum().alive(time);
  Eigen::VectorXd result = Eigen::VectorXd::Zero(amplitudes_.size());
  kernels_.exponentials(spectrum().rates(), alive, time, result.data());
  kernels_.scale(amplitudes_.data(), spectrum().size, alive, result.data());
  return result;
}

Motion ExactArc::motion(double time) const {
  return spectrum().motion(kernels_, amplitudes_at(time).data(), spectrum().alive(time), load_);
}

Tip ExactArc::tip(double time) const {
  const Eigen::VectorXd amplitudes = amplitudes_at(time);
  return {load_.tip_force * spectrum().compliance + spectrum().tip_sum(0, amplitudes.data()),
          spectrum().tip_sum(1, amplitudes.data())};
}

double ExactArc::dissipated_work() const {
  // With βⱼ = αⱼ exp(λⱼt), the rate is a quadratic form in Re β and Im β, whose products are the
  // real and imaginary parts of βⱼβₖ and βⱼβ̄ₖ: single exponentials.
  const Spectrum &terms = spectrum();
  const Eigen::MatrixXd &form = terms.dissipation;
  std::vector<std::complex<double>> exponents;
  std::vector<std::complex<double>> growths;
  for (Eigen::Index j = 0; j < terms.terms; ++j) {
    exponents.push_back(terms.entry(terms.rate_values, j) * duration_);
    growths.push_back(std::exp(exponents.back()));
  }
  double sum = 0.0;
  for (Eigen::Index k = 0; k < terms.terms; ++k)
    for (Eigen::Index j = 0; j <= k; ++j) {
      const auto first = terms.entry(amplitudes_, j);
      const auto second = terms.entry(amplitudes_, k);
      const auto direct =
          first * second * mean_exponential(exponents[j] + exponents[k], growths[j] * growths[k]);
      const auto crossed = first * std::conj(second) *
                           mean_exponential(exponents[j] + std::conj(exponents[k]),
                                            growths[j] * std::conj(growths[k]));
      const Eigen::Index j_imaginary = terms.size + j;
      const Eigen::Index k_imaginary = terms.size + k;
      sum += (j == k ? 0.5 : 1.0) * (form(j, k) * (crossed + direct).real() +
                                     form(j_imaginary, k_imaginary) * (crossed - direct).real() +
                                     form(j, k_imaginary) * (direct - crossed).imag() +
                                     form(j_imaginary, k) * (direct + crossed).imag());
    }
  return sum * duration_;
}

std::vector<double> ExactArc::breaks() const {
  // Eight Gauss points miss the square of a term of relative size r by 2·10⁻¹⁸ r² (|λ|h)¹⁶, which
  // is 10⁻¹⁰ for h = 3 r^(−1/8)/|λ|. Terms below 10⁻⁶ do not count.
  const Spectrum &terms = spectrum();
  const double negligible = std::log(1e-6);
  const double norm = amplitudes_.norm();
  std::vector<double> log_sizes;
  std::vector<double> log_steps;
  for (Eigen::Index j = 0; j < terms.terms; ++j) {
    log_sizes.push_back(std::log(std::abs(terms.entry(amplitudes_, j)) / norm));
    log_steps.push_back(std::log(3.0 / terms.rate_moduli[j]));
  }
  std::vector<double> times{0.0};
  do {
    const double time = times.back();
    double log_step = std::log(duration_);
    for (Eigen::Index j = 0; j < terms.terms; ++j)
      if (const double log_size = log_sizes[j] + terms.rate_values[j] * time; log_size > negligible)
        log_step = std::min(log_step, log_steps[j] - log_size / 8);
    // High modes that do not decay would ask for millions of panels, and hold next to no energy.
    const double shortest = std::clamp(time, 1e-9 * duration_, duration_ / 4096);
    times.push_back(std::min(time + std::max(std::exp(log_step), shortest), duration_));
  } while (times.back() < duration_);
  return times;
}

} // namespace kickbeam::hybrid::exact
