#pragma once

#include <kickbeam/verification/accuracy.h>

#include <memory>

namespace kickbeam::verification {

/// Undamped modes.
struct ModeSet {
  /// ω, ascending, and zero for a rigid motion.
  Eigen::VectorXd frequencies{};
  /// It has at least as many.
  std::shared_ptr<const hybrid::Basis> shapes{};
};

struct NaturalModes {
  /// With all that switches open, and then, if there is a tip law, with its spring.
  std::vector<ModeSet> sets{};
  std::vector<std::string> warnings{};
};

/// The lowest @p count modes of a case, or all if the model has fewer. A default mesh grows with
/// the count.
NaturalModes natural_modes(const Discretisation &discretisation, const Case &description,
                           int count);

/// The errors of their frequencies, set after set, all of which are main values.
Accuracy frequency_accuracy(const Discretisation &discretisation, const Case &description,
                            const NaturalModes &modes);

} // namespace kickbeam::verification
