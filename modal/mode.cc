#include "mode.h"

#include <boost/math/quadrature/gauss.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::modal {
namespace {

/// ∫₀¹ cos ax dx
double mean_cosine(double a) {
  return a == 0.0 ? 1.0 : std::sin(a) / a;
}

/// ∫₀¹ sin ax dx
double mean_sine(double a) {
  return std::sin(a / 2) * mean_cosine(a / 2);
}

/// ∫₀¹ exp(−ax) dx
double mean_decay(double a) {
  return a == 0.0 ? 1.0 : -std::expm1(-a) / a;
}

} // namespace

Mode::Mode(const Wavenumber &wavenumber, double tip_mass) : wavenumber_(wavenumber) {
  const double beta = wavenumber.value();
  if (wavenumber.is_small()) {
    series_.emplace(std::pow(beta, 4));
    unscaled_tip_ = (*series_)(1.0, 0);
  } else {
    const double sech = 1 / std::cosh(beta);
    const double decay = std::exp(-beta);
    const double denominator = wavenumber.sine * sech + std::tanh(beta);
    sigma_ = (wavenumber.cosine * sech + 1) / denominator;
    tau_ = (wavenumber.sine - wavenumber.cosine - decay) / ((1 + decay * decay) * denominator);
    unscaled_tip_ = 2 * wavenumber.tip_factor / denominator;
  }
  amplitude_ = 1 / std::sqrt(inner_product(*this, tip_mass));
}

double Mode::operator()(double x, int derivative) const {
  if (x == 1.0 && derivative == 0)
    return tip();
  if (series_)
    return amplitude_ * (*series_)(x, derivative);
  const double beta = wavenumber_.value();
  const double sine = std::sin(beta * x);
  const double cosine = std::cos(beta * x);
  const double from_clamp = clamp_layer() * std::exp(-beta * x);
  const double from_tip = tau_ * std::exp(-beta * (1 - x));
  if (derivative == 1)
    return amplitude_ * beta * (sigma_ * cosine + sine - from_clamp + from_tip);
  if (derivative == 3)
    return amplitude_ * std::pow(beta, 3) * (from_tip - from_clamp - sigma_ * cosine - sine);
  const double wave = sigma_ * sine - cosine;
  return amplitude_ * (derivative == 0 ? from_clamp + from_tip + wave
                                       : beta * beta * (from_clamp + from_tip - wave));
}

double Mode::inner_product(const Mode &other, double tip_mass) const {
  // A series belongs to a first mode, which has less than one wave on the beam.
  const auto product = [&](double x) { return (*this)(x, 0) * other(x, 0); };
  const double beam = series_ || other.series_
                          ? boost::math::quadrature::gauss<double, 15>::integrate(product, 0.0, 1.0)
                          : amplitude_ * other.amplitude_ * unscaled_overlap(other);
  return beam + tip_mass * tip() * other.tip();
}

double Mode::unscaled_overlap(const Mode &other) const {
  return trigonometric_overlap(other) + exponential_overlap(other) + mixed_overlap(other) +
         other.mixed_overlap(*this);
}

double Mode::trigonometric_overlap(const Mode &other) const {
  const double gap = difference(wavenumber_, other.wavenumber_);
  const double sum = wavenumber_.value() + other.wavenumber_.value();
  const double product = sigma_ * other.sigma_;
  return ((1 + product) * mean_cosine(gap) + (other.sigma_ - sigma_) * mean_sine(gap) +
          (1 - product) * mean_cosine(sum) - (other.sigma_ + sigma_) * mean_sine(sum)) /
         2;
}

double Mode::exponential_overlap(const Mode &other) const {
  const double first = wavenumber_.value();
  const double second = other.wavenumber_.value();
  const double same_end = clamp_layer() * other.clamp_layer() + tau_ * other.tau_;
  const double opposite_ends = clamp_layer() * other.tau_ + tau_ * other.clamp_layer();
  return same_end * mean_decay(first + second) +
         opposite_ends * std::exp(-std::min(first, second)) * mean_decay(std::abs(first - second));
}

/// With T'' = −a²T and H'' = b²H, integration by parts gives (a² + b²) ∫TH = [TH' − T'H].
double Mode::mixed_overlap(const Mode &exponential) const {
  const double a = wavenumber_.value();
  const double b = exponential.wavenumber_.value();
  const auto boundary_term = [&](double sine, double cosine, double from_clamp, double from_tip) {
    return (sigma_ * sine - cosine) * b * (from_tip - from_clamp) -
           a * (sigma_ * cosine + sine) * (from_tip + from_clamp);
  };
  const double decay = std::exp(-b);
  const double layer = exponential.clamp_layer();
  return (boundary_term(wavenumber_.sine, wavenumber_.cosine, layer * decay, exponential.tau_) -
          boundary_term(0.0, 1.0, layer, exponential.tau_ * decay)) /
         (a * a + b * b);
}

std::vector<Mode> lowest_modes(const TipLoad &load, int count) {
  std::vector<Mode> modes;
  for (const Wavenumber &root : wavenumbers(load, count))
    modes.emplace_back(root, load.mass);
  return modes;
}

} // namespace kickbeam::modal
