#pragma once

#include "draw/vtk/vtk_file.h"

namespace kickbeam::io {

/// Draws the attachments that switch, as strokes: a level one wherever a law leaves the state that
/// it has at rest, such as a stop's face, and an upright one from its point for its force.
class AttachmentFrames {
public:
  explicit AttachmentFrames(const hybrid::Trajectory &trajectory);

  Curve at(double time) const;

private:
  const hybrid::Trajectory &trajectory_;
  /// The largest force is drawn as long as the largest deflection.
  double length_per_force_ = 0.0;
};

} // namespace kickbeam::io
