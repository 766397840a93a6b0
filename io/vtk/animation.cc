#include "sample_times.h"
#include "vtk/drawing_points.h"
#include "vtk/vtk_file.h"

#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

constexpr std::size_t max_frames = 50'000;
/// Frames times points: about a gigabyte.
constexpr std::size_t max_animation_points = 20'000'000;

/// 0 outside the zone, 1 in a kick and 2 with the spring alone: the paper's models A, B and C.
double phase_number(hybrid::Phase phase) {
  if (phase == hybrid::Phase::spring)
    return 2.0;
  return phase == hybrid::Phase::kick_above || phase == hybrid::Phase::kick_below ? 1.0 : 0.0;
}

std::vector<NamedValues> energy_notes(const hybrid::Model &model, const hybrid::Motion &motion) {
  hybrid::Motion still = motion;
  still.velocity.setZero();
  hybrid::Motion straight = motion;
  straight.position.setZero();
  const double tip = model.tip(motion).position;
  const double spring = motion.support == hybrid::Support::sprung
                            ? model.oscillator().tip_stiffness * tip * tip / 2.0
                            : 0.0;
  return {{"kinetic_energy", {model.energy(straight)}},
          {"bending_energy", {model.energy(still) - spring}},
          {"spring_energy", {spring}},
          {"total_energy", {model.energy(motion)}}};
}

Curve beam_frame(const hybrid::Trajectory &trajectory, const Eigen::VectorXd &points, double time) {
  const hybrid::Model &model = trajectory.model;
  const hybrid::Oscillator &oscillator = model.oscillator();
  const hybrid::Segment &segment = trajectory.segment_at(time);
  const hybrid::Motion motion = trajectory.motion(time);
  const std::vector<double> displacement = to_values(model.displacement(motion, points));
  const std::vector<double> velocity = to_values(model.velocity(motion, points));
  const Eigen::VectorXd curvature = model.displacement(motion, points, 2);
  const Eigen::VectorXd curvature_rate = model.velocity(motion, points, 2);
  NamedValues moment{"bending_moment"};
  NamedValues dissipation{"dissipation_density"};
  for (Eigen::Index i = 0; i < points.size(); ++i) {
    const double stiffness = model.beam().bending_stiffness(points[i]);
    moment.values.push_back(stiffness * curvature[i]);
    dissipation.values.push_back(oscillator.viscous_damping * velocity[i] * velocity[i] +
                                 oscillator.material_damping * stiffness * curvature_rate[i] *
                                     curvature_rate[i]);
  }
  Curve frame{
      .x = to_values(points),
      .y = displacement,
      .scalars = {{"displacement", displacement}, {"velocity", velocity}, moment, dissipation},
      .notes = energy_notes(model, motion),
      .text_notes = {{"phase_name", std::string(name(segment.phase))}}};
  frame.notes.insert(frame.notes.end(), {{"phase", {phase_number(segment.phase)}},
                                         {"tip_force", {segment.tip_force}},
                                         {"TimeValue", {time}}});
  return frame;
}

void add_error_fields(Curve &frame, const hybrid::Trajectory &trajectory,
                      const hybrid::Trajectory &reference, const Eigen::VectorXd &points,
                      double time) {
  const hybrid::Motion ours = trajectory.motion(time);
  // The two records may differ in length by round-off.
  const hybrid::Motion theirs = reference.motion(std::min(time, reference.duration()));
  frame.scalars.push_back(
      {"displacement_error", to_values(trajectory.model.displacement(ours, points) -
                                       reference.model.displacement(theirs, points))});
  frame.scalars.push_back({"velocity_error", to_values(trajectory.model.velocity(ours, points) -
                                                       reference.model.velocity(theirs, points))});
}

} // namespace

std::vector<double> frame_times(const hybrid::Trajectory &trajectory) {
  return sample_times(trajectory, trajectory.model.slow_period() / 100.0, 8);
}

void write_animation(OutputFolder &folder, const hybrid::Trajectory &trajectory,
                     const hybrid::Trajectory *reference, const Progress &progress) {
  const hybrid::Model &model = trajectory.model;
  const Eigen::VectorXd points =
      drawing_points(model.basis(hybrid::Support::sprung).resolution(), model.beam().steps());
  const std::vector<double> times = frame_times(trajectory);
  if (const std::size_t most = std::min(max_frames, max_animation_points / points.size());
      times.size() > most)
    throw InputError(fmt::format("the animation would have {} frames, and the limit for this model "
                                 "is {}. Record a shorter motion",
                                 times.size(), most));

  // VTK has no writer for ParaView's collections.
  std::string collection = "<?xml version=\"1.0\"?>\n"
                           "<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  folder.replace_series("beam");
  for (std::size_t i = 0; i < times.size(); ++i) {
    Curve frame = beam_frame(trajectory, points, times[i]);
    if (reference != nullptr)
      add_error_fields(frame, trajectory, *reference, points, times[i]);
    const std::string file = fmt::format("beam/frame_{:05}.vtp", i);
    folder.write(file, [&](std::ostream &stream) { write_curve_vtp(stream, frame); });
    collection += fmt::format("    <DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n",
                              format_number(times[i]), file);
    if (progress)
      progress(i + 1, times.size());
  }
  folder.write("beam.pvd", collection + "  </Collection>\n</VTKFile>\n");
}

} // namespace kickbeam::io
