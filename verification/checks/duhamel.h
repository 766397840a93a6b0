#pragma once

// The linear response to any load, by the matrix exponential. It uses no modes and no flow.

#include "checks/plain_structure.h"

namespace kickbeam::verification {

/// The motion from rest at the ends of some panels of time.
struct PlainResponse {
  /// Since the beginning.
  std::vector<double> times{};
  std::vector<Eigen::VectorXd> positions{};
};

/// z(t) = ∫ exp(A(t − s)) f(s) ds from the time @p begin on, at which ωt is the @p angle. It ends
/// after the @p duration, or earlier if that would take more than about a second.
PlainResponse duhamel_response(const PlainStructure &plain, double frequency, double angle,
                               double begin, double duration);

} // namespace kickbeam::verification
