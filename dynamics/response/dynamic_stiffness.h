#pragma once

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/structure.h>

#include <Eigen/Core>

#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// Those of the attachments that switch, in the undeflected structure: stops are open, and friction
/// sticks unless it is to be @p sliding.
std::vector<hybrid::AttachmentState> states_at_rest(const hybrid::Layout &layout,
                                                    bool sliding = false);

/// K − ω²M + iωC of a model whose attachments stay in some states.
class DynamicStiffness {
public:
  /// Smooth laws are linearised about this @p position, which by default is undeflected.
  DynamicStiffness(const hybrid::Model &model, const std::vector<hybrid::AttachmentState> &states,
                   const Eigen::VectorXd &position = {});

  hybrid::UndampedModes modes() const;

  /// The complex amplitudes under a @p load of this angular @p frequency.
  Eigen::VectorXcd response(double frequency, const Eigen::VectorXcd &load) const;

  /// For each undamped mode its ω, and the σ of exp(−σt) that its own share of the damping gives.
  struct Resonance {
    double frequency = 0.0;
    double decay = 0.0;
  };
  std::vector<Resonance> resonances() const;

private:
  Eigen::VectorXcd free_response(double frequency, const Eigen::VectorXcd &load) const;

  /// If ports are held, the motions that leave them still. The matrices are then of those.
  std::optional<Eigen::MatrixXd> free_;
  Eigen::MatrixXd mass_, root_, stiffness_, damping_;
};

} // namespace kickbeam::dynamics
