#include <kickbeam/dynamics/spectrum.h>

#include <unsupported/Eigen/FFT>

#include <cmath>
#include <complex>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// The @p weight is the sum of the squares of the window.
std::vector<double> one_sided_power(const std::vector<double> &signal, double weight) {
  std::vector<std::complex<double>> transform;
  Eigen::FFT<double>().fwd(transform, signal);
  std::vector<double> power(signal.size() / 2 + 1);
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    const double sides = bin == 0 || 2 * bin == signal.size() ? 1.0 : 2.0;
    power[bin] = sides * std::norm(transform[bin]) / (weight * static_cast<double>(signal.size()));
  }
  return power;
}

} // namespace

PowerSpectrum tip_spectrum(const hybrid::Trajectory &trajectory, std::size_t samples,
                           Window window) {
  const double duration = trajectory.duration();
  if (samples < 2 || !(duration > 0.0))
    throw InputError("a spectrum needs a record that lasts, and at least two samples of it");

  std::vector<double> positions;
  std::vector<double> velocities;
  double weight = 0.0;
  for (std::size_t i = 0; i < samples; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(samples);
    const double factor =
        window == Window::hann ? std::pow(std::sin(std::numbers::pi * share), 2) : 1.0;
    const hybrid::PointMotion tip = trajectory.output_motion(share * duration);
    positions.push_back(factor * tip.position);
    velocities.push_back(factor * tip.velocity);
    weight += factor * factor;
  }

  PowerSpectrum spectrum{.displacement = one_sided_power(positions, weight),
                         .velocity = one_sided_power(velocities, weight)};
  for (std::size_t bin = 0; bin < spectrum.velocity.size(); ++bin)
    spectrum.frequencies.push_back(static_cast<double>(bin) / duration);
  return spectrum;
}

} // namespace kickbeam::dynamics
