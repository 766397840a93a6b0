#pragma once

// The paper's problem once more, as plainly as it can be written. It uses nothing of the event
// layer: neither its modes, flows and start, nor its switching rule and ledger.

#include "checks/plain_structure.h"

namespace kickbeam::verification {

/// exp(A h/2ʲ) − I for j = 0 to @p halvings, by squaring from a step so short that two terms of the
/// series give it. Without the identity, slow terms keep their digits beside fast ones.
std::vector<Eigen::MatrixXd> exponential_steps(const Eigen::MatrixXd &matrix, double step,
                                               int halvings = 64);

struct PlainMotion {
  /// Only their times, kinds and tips are set.
  std::vector<hybrid::Event> events{};
  /// Up to the last event. The dissipated work is what the energy lacks.
  double input = 0.0;
  double dissipated = 0.0;
};

/// The first @p count events, or those within the @p duration. It takes fixed steps of the matrix
/// exponential, and halves those in which something may happen, so the shapes should be few.
PlainMotion plain_motion(const PlainStructure &plain, const hybrid::Oscillator &oscillator,
                         const hybrid::PointMotion &start, std::size_t count, double duration);

} // namespace kickbeam::verification
