#include "draw/vtk/attachment_frames.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/phase.h>

#include <algorithm>

namespace kickbeam::io {

AttachmentFrames::AttachmentFrames(const hybrid::Trajectory &trajectory) : trajectory_(trajectory) {
  const dynamics::Extremes extremes = dynamics::extremes_of(trajectory);
  if (const double peak = std::ranges::max(extremes.peak_forces); peak > 0.0)
    length_per_force_ = std::max(-extremes.least, extremes.greatest) / peak;
}

Curve AttachmentFrames::at(double time) const {
  const hybrid::Model &model = trajectory_.model;
  const hybrid::Layout &layout = model.layout();
  const hybrid::Segment &segment = trajectory_.segment_at(time);
  const hybrid::Motion motion = trajectory_.motion(time);
  const double half_width = hybrid::far_end(layout.description) / 30;
  const std::vector<hybrid::AttachmentState> states =
      attachments_at(layout, segment, time - segment.start_time);
  Curve frame{.scalars = {{"force"}, {"attachment"}, {"is_force"}},
              .notes = {{"TimeValue", {time}}},
              .is_in_strokes = true};
  for (std::size_t i = 0; i < layout.laws.size(); ++i) {
    const hybrid::PlacedLaw &placed = layout.laws[i];
    const hybrid::Port &port = layout.ports[placed.port];
    const Eigen::VectorXd heights =
        model.displacement(motion, Eigen::Vector2d(port.at, port.against.value_or(port.at)));
    const double base = port.against ? heights[1] : 0.0;
    const double force = trajectory_.force(segment, i, time - segment.start_time);
    const auto stroke = [&](double x, double width, double y, double height) {
      frame.x.insert(frame.x.end(), {x - width, x + width});
      frame.y.insert(frame.y.end(), {y, y + height});
      frame.scalars[0].values.resize(frame.x.size(), force);
      frame.scalars[1].values.resize(frame.x.size(), static_cast<double>(i + 1));
      frame.scalars[2].values.resize(frame.x.size(), width == 0.0 ? 1.0 : 0.0);
    };
    const double slider = heights[0] - base - placed.law.stretch(states[i], heights[0] - base);
    for (const hybrid::Guard &guard : placed.law.states[placed.law.enter({}).state].guards)
      // Rigid friction has no play, and is drawn at its point.
      stroke(port.at, half_width,
             guard.position == 0.0 ? heights[0] : base + slider + guard.level / guard.position,
             0.0);
    stroke(port.at, 0.0, heights[0], force * length_per_force_);
    frame.text_notes.emplace_back("attachment_" + std::to_string(i + 1), placed.label);
  }
  return frame;
}

} // namespace kickbeam::io
