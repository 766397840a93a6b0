#pragma once

// The whole problem once more, as plainly as it can be written. It uses nothing of the event layer:
// neither its modes, flows and start, nor its switching rule and ledger.

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <array>
#include <vector>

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

/// Takes fixed steps of the matrix exponential, and halves those in which something may happen.
class PlainSolver {
public:
  /// The @p basis should be small, and close to the beam's modes.
  PlainSolver(const hybrid::Basis &basis, const hybrid::Beam &beam,
              const hybrid::Oscillator &oscillator);

  /// The first @p count events, or those within the @p duration.
  PlainMotion run(const hybrid::Tip &start, std::size_t count, double duration) const;

private:
  class Run;

  hybrid::Oscillator oscillator_;
  Eigen::MatrixXd mass_;
  Eigen::MatrixXd bending_;
  Eigen::VectorXd tip_;
  double step_ = 0.0;
  /// For z = (q, q̇, f) without and with the spring: A in ż = A z, and its exponential steps.
  std::array<Eigen::MatrixXd, 2> rates_;
  std::array<std::vector<Eigen::MatrixXd>, 2> steps_;
};

} // namespace kickbeam::verification
