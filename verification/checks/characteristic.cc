#include "checks/characteristic.h"

#include <cmath>

namespace kickbeam::verification {

Eigen::VectorXd newton_corrections(const Eigen::VectorXd &frequencies,
                                   const hybrid::Oscillator &oscillator, hybrid::Support support,
                                   const hybrid::Beam &beam) {
  const long double mass = oscillator.tip_mass / (beam.mass_per_length(0.0) * beam.length());
  const long double spring = (support == hybrid::Support::sprung ? oscillator.tip_stiffness : 0.0) *
                             std::pow(beam.length(), 3) / beam.bending_stiffness(0.0);
  // For β = √ω in the dimensionless problem, divided by cosh β.
  const auto residual = [&](long double beta) {
    return std::pow(beta, 3) * (std::cos(beta) + 1 / std::cosh(beta)) +
           (mass * std::pow(beta, 4) - spring) *
               (std::cos(beta) * std::tanh(beta) - std::sin(beta));
  };
  return frequencies.unaryExpr([&](double frequency) {
    const long double beta = std::sqrt(static_cast<long double>(frequency) * beam.time_scale());
    const long double step = 1e-7L * beta;
    const long double slope = (residual(beta + step) - residual(beta - step)) / (2 * step);
    return static_cast<double>(std::abs(2 * residual(beta) / slope / beta));
  });
}

} // namespace kickbeam::verification
