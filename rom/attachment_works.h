#pragma once

#include "decomposition.h"

#include <kickbeam/hybrid/structure.h>

#include <span>

namespace kickbeam::rom {

/// Sums the works on a structure, with its velocity projected on the first 1, 2, ... shapes.
class AttachmentWorks : public ProjectedWorks {
public:
  /// The @p shapes are in the coordinates of the @p equations. The @p layout must outlive this.
  AttachmentWorks(const hybrid::Equations &equations, const hybrid::Layout &layout,
                  const Eigen::MatrixXd &shapes);

  /// Whether add() has anything to add while the laws are in these @p states.
  bool needs_samples(std::span<const hybrid::AttachmentState> states) const;

  /// One sample of the @p velocity along the shapes, when ωt is the @p angle, at this @p time of
  /// the signals.
  void add(const Eigen::VectorXd &velocity, double angle, double time,
           std::span<const hybrid::AttachmentState> states, double weight);

  /// The same for the @p impulse of a law whose force varies with more than its port.
  void add_impulse(const Eigen::VectorXd &velocity, std::size_t port, double impulse);

  /// The works of the structure's own damping and of the kick, from the @p moments along the
  /// shapes.
  void add_moments(const Moments &moments);

  /// The part of the loss that goes into the attachments' dampers, impulses and friction, with all
  /// shapes.
  double dampers = 0.0;
  double impulses = 0.0;
  double friction = 0.0;

private:
  bool does_work(std::size_t law, const hybrid::AttachmentState &state) const;

  const hybrid::Layout *layout_;
  Eigen::MatrixXd damping_;
  Eigen::MatrixXd ports_;
  hybrid::Loading loading_;
  Eigen::VectorXd constant_;
};

} // namespace kickbeam::rom
