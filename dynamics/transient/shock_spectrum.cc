#include <kickbeam/dynamics/shock_spectrum.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

namespace kickbeam::dynamics {
namespace {

/// The usual twelve up to Q = 10, and more for the narrower peaks beyond.
double frequencies_per_octave(double quality) {
  return 12 * std::min(std::ceil(quality / 10), 5.0);
}

/// A parabola through three samples then finds the peak of a sine to 10⁻⁴.
constexpr double cells_per_period = 24;

/// A spectrum has levelled off at this multiple of the frequencies in its motion.
constexpr double reach = 20;

Eigen::Vector3d first_legendre(double share) {
  const double x = 2 * share - 1;
  return {1.0, x, 1.5 * x * x - 0.5};
}

/// The cells may cost about a second, or else as much as reading the record does.
double most_cells(const hybrid::Layout &layout, double duration, std::size_t probes) {
  constexpr double budget = 2e6, fewest = 4096, samples_per_period = 20;
  constexpr std::size_t few_probes = 8;
  return std::max({budget / static_cast<double>(probes + 2), fewest,
                   probes <= few_probes
                       ? samples_per_period * duration / layout.time_scale_of_signals()
                       : 0.0});
}

} // namespace

ShockSpectrometer::ShockSpectrometer(const hybrid::Model &model, double duration, double quality)
    : spectra_{.quality = quality} {
  const hybrid::Layout &layout = model.layout();
  for (std::size_t i = 0; i < layout.description.probes.size(); ++i)
    if (hybrid::quantity_of(layout.description.probes[i]) == "acceleration")
      spectra_.probes.push_back(i);
  if (spectra_.probes.empty())
    return;

  const double shortest =
      std::min({layout.time_scale_of_signals(), model.system().statics().natural_period, duration});
  const double affordable =
      most_cells(layout, duration, spectra_.probes.size()) / cells_per_period / duration;
  spectra_.is_cut_short = reach / shortest > affordable;
  const double per_octave = frequencies_per_octave(quality);
  const double lowest = std::floor(per_octave * std::log2(1 / duration));
  const double highest = std::floor(per_octave * std::log2(std::min(reach / shortest, affordable)));
  const auto count = static_cast<Eigen::Index>(highest - lowest) + 1;
  spectra_.frequencies =
      Eigen::VectorXd::LinSpaced(count, lowest, highest).unaryExpr([per_octave](double k) {
        return std::exp2(k / per_octave);
      });
  cell_count_ =
      std::lround(std::ceil(cells_per_period * spectra_.frequencies[count - 1] * duration));
  cell_length_ = duration / static_cast<double>(cell_count_);

  const double ratio = 1 / (2 * quality);
  const std::complex<double> direction(-ratio, std::sqrt(1 - ratio * ratio));
  const Eigen::ArrayXd omegas = 2 * std::numbers::pi * spectra_.frequencies;
  rates_ = direction * omegas;
  decays_ = (cell_length_ * rates_).exp();
  // Twice the residue of (2ζωs + ω²)/(s² + 2ζωs + ω²) at λ.
  const Eigen::ArrayXcd gains =
      (2 * ratio * direction + 1.0) / std::complex(0.0, direction.imag()) * omegas;
  const hybrid::PanelRule &rule = hybrid::PanelRule::with(8);
  for (int k = 0; k < std::ssize(responses_); ++k) {
    responses_[k].setZero(count);
    for (int i = 0; i < rule.count(); ++i)
      responses_[k] += (2 * k + 1) * rule.weights[i] * first_legendre(rule.points[i])[k] * gains *
                       ((1 - rule.points[i]) * cell_length_ * rates_).exp();
  }
  const Eigen::Index probes = std::ssize(spectra_.probes);
  moments_.setZero(3, probes);
  states_.setZero(count, probes);
  earlier_.setZero(count, probes);
  spectra_.peaks.setZero(count, probes);
}

/// Of the part of a panel between two times, which lies in the present cell.
void ShockSpectrometer::add_moments(const MeteredPanel &metered, double from, double to) {
  // Four points integrate a quarter of a panel, in which no term turns by much over a radian.
  static const std::array rules{gauss_rule({0.0, 1.0}, 4), gauss_rule({0.0, 1.0}, 8)};
  const hybrid::Panel &panel = metered.panel;
  const Quadrature &rule = rules[4 * (to - from) < panel.length ? 0 : 1];
  for (Eigen::Index i = 0; i < rule.points.size(); ++i) {
    const double time = std::lerp(from, to, rule.points[i]);
    const auto weights = panel.rule->weights_at((time - panel.start) / panel.length);
    const Eigen::Vector3d tests = rule.weights[i] * (to - from) *
                                  first_legendre(time / cell_length_ - static_cast<double>(cell_));
    for (Eigen::Index j = 0; j < moments_.cols(); ++j)
      moments_.col(j) +=
          weights.dot(panel.values.col(metered.probes[spectra_.probes[j]].first)) * tests;
  }
}

void ShockSpectrometer::finish_cell() {
  for (Eigen::Index j = 0; j < states_.cols(); ++j)
    for (Eigen::Index i = 0; i < states_.rows(); ++i) {
      std::complex<double> &state = states_(i, j);
      const double middle = state.real();
      const double before = std::exchange(earlier_(i, j), middle);
      state = std::complex(decays_[i].real() * middle - decays_[i].imag() * state.imag(),
                           decays_[i].real() * state.imag() + decays_[i].imag() * middle) +
              moments_(0, j) * responses_[0][i] + moments_(1, j) * responses_[1][i] +
              moments_(2, j) * responses_[2][i];
      const double after = state.real();
      if ((middle - before) * (middle - after) > 0.0)
        spectra_.peaks(i, j) = std::max(
            spectra_.peaks(i, j),
            std::abs(middle - std::pow(after - before, 2) / (8 * (before + after - 2 * middle))));
    }
  moments_.setZero();
  ++cell_;
}

void ShockSpectrometer::listen(const MeteredPanel &metered) {
  const double end = metered.panel.time_at(1.0);
  for (double from = metered.panel.start; from < end && cell_ < cell_count_;) {
    const double cell_end = static_cast<double>(cell_ + 1) * cell_length_;
    const double to = std::min(end, cell_end);
    if (to > from)
      add_moments(metered, from, to);
    if (cell_end <= end)
      finish_cell();
    from = std::max(from, to);
  }
}

ShockSpectra ShockSpectrometer::spectra() {
  while (cell_ < cell_count_)
    finish_cell();
  // The free vibration that is left peaks where λz exp(λt) is first imaginary.
  constexpr double pi = std::numbers::pi;
  for (Eigen::Index j = 0; j < states_.cols(); ++j)
    for (Eigen::Index i = 0; i < states_.rows(); ++i) {
      const std::complex<double> state = states_(i, j);
      const double time = std::fmod(2.5 * pi - std::arg(rates_[i] * state), pi) / rates_[i].imag();
      spectra_.peaks(i, j) = std::max({spectra_.peaks(i, j), std::abs(state.real()),
                                       std::abs((state * std::exp(rates_[i] * time)).real())});
    }
  return spectra_;
}

} // namespace kickbeam::dynamics
