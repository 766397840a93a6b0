#pragma once

#include "orbits/recent_values.h"

#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/structure.h>

namespace kickbeam::dynamics {

/// A structure without the loads that vary, and its state of rest. One serves one thread.
class FreeStructure {
public:
  /// Throws InputError if a formula holds the time.
  explicit FreeStructure(const hybrid::Model &given);

  const hybrid::Model &model() const { return model_; }
  const hybrid::State &rest() const { return rest_; }

  /// Whether no motion gains or loses energy.
  bool is_conservative() const { return is_conservative_; }

  /// The model with the damping −feed·M added, whose forcing period is that of this @p frequency.
  hybrid::Model fed(double feed, double frequency);

  /// Kinetic and potential, above that of rest. The attachments must be in their true states.
  double energy(const hybrid::State &state) const;

  /// The modes of small motions about rest. If the rigid laws are @p loose, they hold nothing.
  hybrid::UndampedModes modes(bool loose = false) const;

private:
  hybrid::Model model_;
  hybrid::State rest_;
  Eigen::VectorXd load_;
  double rest_energy_ = 0.0;
  bool is_conservative_;
  /// Each feed costs an eigenvalue problem for each pattern, so the latest models are kept.
  RecentValues<double, hybrid::Model> recent_;
};

} // namespace kickbeam::dynamics
