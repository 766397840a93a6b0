#include "draw/vtk/attachment_frames.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/phase.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::io {
namespace {

/// The strokes of one attachment.
struct Pen {
  void draw(const Eigen::Vector3d &from, const Eigen::Vector3d &to, bool is_force = false) const {
    frame.x.insert(frame.x.end(), {from.x(), to.x()});
    frame.y.insert(frame.y.end(), {from.y(), to.y()});
    frame.z.insert(frame.z.end(), {from.z(), to.z()});
    frame.scalars[0].values.resize(frame.x.size(), force);
    frame.scalars[1].values.resize(frame.x.size(), number);
    frame.scalars[2].values.resize(frame.x.size(), is_force ? 1.0 : 0.0);
  }

  Curve &frame;
  double force, number;
};

/// The deflections of the point of a @p port, and of what it acts against.
Eigen::Vector2d heights_of(const hybrid::Model &model, const hybrid::Motion &motion,
                           const hybrid::Port &port) {
  const Eigen::Vector2d both = model.basis_of(motion).planes()[port.plane]->evaluate(
      Eigen::Vector2d(port.at, port.against.value_or(port.at)), 0, motion.position);
  return {both[0], port.against ? both[1] : 0.0};
}

/// A circle about the @p centre, and the force on the @p point within it.
void draw_ring(const Pen &pen, const Eigen::Vector3d &centre, const Eigen::Vector3d &point,
               double gap, double length_of_force) {
  constexpr int sides = 48;
  const auto corner = [&](int i) -> Eigen::Vector3d {
    const double angle = 2 * std::numbers::pi * i / sides;
    return centre + gap * Eigen::Vector3d(0.0, std::cos(angle), std::sin(angle));
  };
  for (int i = 0; i < sides; ++i)
    pen.draw(corner(i), corner(i + 1));
  pen.draw(point, point + length_of_force * (point - centre).normalized(), true);
}

} // namespace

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
  const Eigen::Vector3d half_width(hybrid::far_end(layout.description) / 30, 0.0, 0.0);
  const std::vector<hybrid::AttachmentState> states =
      attachments_at(layout, segment, time - segment.start_time);
  Curve frame{.scalars = {{"force"}, {"attachment"}, {"is_force"}},
              .notes = {{"TimeValue", {time}}},
              .is_in_strokes = true};
  for (std::size_t i = 0; i < layout.laws.size(); ++i) {
    const hybrid::PlacedLaw &placed = layout.laws[i];
    const hybrid::Port &port = layout.ports[placed.port];
    const Pen pen{frame, trajectory_.force(segment, i, time - segment.start_time),
                  static_cast<double>(i + 1)};
    const double length_of_force = pen.force * length_per_force_;
    const Eigen::Vector2d heights = heights_of(model, motion, port);
    frame.text_notes.emplace_back("attachment_" + std::to_string(i + 1), placed.label);
    if (placed.second_port) {
      const Eigen::Vector2d depths = heights_of(model, motion, layout.ports[*placed.second_port]);
      draw_ring(pen, {port.at, heights[1], depths[1]}, {port.at, heights[0], depths[0]},
                layout.description.attachments[placed.source.value()].number("gap"),
                length_of_force);
      continue;
    }
    const auto point = [&port](double height) -> Eigen::Vector3d {
      return port.at * Eigen::Vector3d::UnitX() + height * Eigen::Vector3d::Unit(1 + port.plane);
    };
    const double rest = heights[0] - placed.law.stretch(states[i], heights[0] - heights[1]);
    for (const hybrid::Guard &guard : placed.law.states[placed.law.enter({}).state].guards) {
      // Rigid friction has no play, and is drawn at its point.
      const Eigen::Vector3d middle =
          point(guard.position == 0.0 ? heights[0] : rest + guard.level / guard.position);
      pen.draw(middle - half_width, middle + half_width);
    }
    pen.draw(point(heights[0]), point(heights[0] + length_of_force), true);
  }
  return frame;
}

} // namespace kickbeam::io
