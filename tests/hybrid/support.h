#pragma once

#include "extremes.h"

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/modal/discretize.h>

#include <cmath>
#include <random>
#include <string>

namespace kickbeam::tests {

inline const hybrid::Model &paper_model() {
  static const hybrid::Model model = modal::discretize({});
  return model;
}

inline hybrid::Trajectory run_from(const hybrid::Model &model, const hybrid::PointMotion &start,
                                   double duration) {
  return hybrid::simulate(model, model.start(start), duration);
}

/// The kinds of the events, with a space after each.
inline std::string kinds(const hybrid::Trajectory &trajectory) {
  std::string text;
  for (const hybrid::Event &event : trajectory.events)
    text.append(name(event.kind)).append(" ");
  return text;
}

/// Without a tip mass or material damping the modes decouple, and 2ω damps one critically.
inline hybrid::Oscillator critically_damped(hybrid::TipSupport support, int mode) {
  hybrid::Oscillator oscillator{.tip_mass = 0.0, .tip_stiffness = 20.0, .material_damping = 0.0};
  oscillator.viscous_damping = 2 * modal::normal_modes(oscillator, support).frequencies[mode];
  return oscillator;
}

/// Parameters spread over decades, each zero now and then if it may be. The raw output of the
/// generator is the same in every standard library.
class RandomCases {
public:
  explicit RandomCases(unsigned seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / std::mt19937::max();
  }

  hybrid::Oscillator oscillator() {
    return {size_or_zero(0.01, 100), size_or_zero(1, 1e5), size_or_zero(0.01, 30),
            size_or_zero(1e-6, 0.1), size(0.01, 1),        size_or_zero(1e-3, 1),
            size_or_zero(0.1, 100)};
  }

private:
  double size(double low, double high) { return low * std::pow(high / low, uniform(0, 1)); }
  double size_or_zero(double low, double high) {
    return uniform(0, 1) < 0.15 ? 0.0 : size(low, high);
  }

  std::mt19937 engine_;
};

} // namespace kickbeam::tests
