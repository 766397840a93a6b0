#include "draw/vtk/attachment_frames.h"
#include "draw/vtk/drawing_points.h"
#include "draw/vtk/stress_envelope.h"
#include "draw/vtk/vtk_file.h"
#include "results/sample_times.h"

#include <kickbeam/hybrid/field_sampler.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/stress.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <functional>
#include <optional>

namespace kickbeam::io {
namespace {

constexpr std::size_t max_frames = 50'000;
/// Frames times points: about a gigabyte.
constexpr std::size_t max_animation_points = 20'000'000;

/// 0 outside the zone, 1 in a kick and 2 with the spring alone: the paper's models A, B and C.
double phase_number(hybrid::TipPhase phase) {
  if (phase == hybrid::TipPhase::spring)
    return 2.0;
  return phase == hybrid::TipPhase::kick_above || phase == hybrid::TipPhase::kick_below ? 1.0 : 0.0;
}

/// The energies, and the forces of the case's attachments.
std::vector<NamedValues> frame_notes(const hybrid::Trajectory &trajectory, double time) {
  const hybrid::Model &model = trajectory.model;
  const hybrid::Layout &layout = model.layout();
  const hybrid::Segment &segment = trajectory.segment_at(time);
  const hybrid::Motion motion = trajectory.motion(time);
  std::vector<NamedValues> notes;
  const std::vector<hybrid::AttachmentState> states =
      attachments_at(layout, segment, time - segment.start_time);
  double stored = 0.0;
  for (std::size_t i = 0; i < layout.laws.size(); ++i) {
    const hybrid::PlacedLaw &placed = layout.laws[i];
    stored += stored_energy(placed, states[i], model.system().ports_of(motion), motion.position);
    if (placed.source)
      notes.push_back(
          {placed.label + ".force", {trajectory.force(segment, i, time - segment.start_time)}});
  }
  const double total = model.total_energy(motion, states);
  const double kinetic = model.kinetic_energy(motion);
  notes.insert(notes.begin(), {{"kinetic_energy", {kinetic}},
                               {"bending_energy", {total - kinetic - stored}},
                               {"spring_energy", {stored}},
                               {"total_energy", {total}}});
  if (layout.description.oscillator)
    notes.insert(notes.end(),
                 {{"phase", {phase_number(segment.phase)}}, {"tip_force", {segment.tip_force}}});
  notes.push_back({"TimeValue", {time}});
  return notes;
}

void add_bending_fields(Curve &frame, const hybrid::Model &model, const hybrid::Motion &motion,
                        hybrid::FieldSampler &fields) {
  const Eigen::VectorXd &points = fields.points();
  const Case &description = model.description();
  const hybrid::Oscillator own = description.oscillator.value_or(
      hybrid::Oscillator{.viscous_damping = 0.0, .material_damping = 0.0});
  const Eigen::VectorXd velocity = fields.velocity(motion);
  const Eigen::VectorXd curvature = fields.displacement(motion, 2);
  const Eigen::VectorXd curvature_rate = fields.velocity(motion, 2);
  NamedValues moment{"bending_moment"};
  NamedValues dissipation{"dissipation_density"};
  for (Eigen::Index i = 0; i < points.size(); ++i) {
    const double stiffness = model.beam().bending_stiffness(points[i]);
    const double viscous = own.viscous_damping + description.damping.mass_proportional *
                                                     model.beam().mass_per_length(points[i]);
    const double material = own.material_damping + description.damping.stiffness_proportional;
    moment.values.push_back(stiffness * curvature[i]);
    dissipation.values.push_back(viscous * velocity[i] * velocity[i] +
                                 material * stiffness * curvature_rate[i] * curvature_rate[i]);
  }
  frame.scalars.push_back(moment);
  // The loss by a damping ratio has no place along the beam.
  if (description.damping.ratio + description.damping.assembled_ratio == 0.0)
    frame.scalars.push_back(dissipation);
}

/// It bends along z. Its dissipation is added to that of the first.
void add_second_plane(Curve &frame, const hybrid::Model &model, const hybrid::Motion &motion,
                      hybrid::FieldSampler &fields) {
  const hybrid::Motion other = second_plane_of(motion);
  frame.z = to_values(fields.displacement(other));
  Curve own{
      .scalars = {{"displacement", frame.z}, {"velocity", to_values(fields.velocity(other))}}};
  add_bending_fields(own, model, other, fields);
  for (std::size_t i = 0; i < own.scalars.size(); ++i)
    if (std::vector<double> &values = own.scalars[i].values;
        own.scalars[i].name == "dissipation_density")
      std::ranges::transform(values, frame.scalars[i].values, frame.scalars[i].values.begin(),
                             std::plus());
    else
      frame.scalars.push_back({own.scalars[i].name + "_2", std::move(values)});
}

Curve beam_frame(const hybrid::Trajectory &trajectory, hybrid::FieldSampler &fields, double time) {
  const hybrid::Model &model = trajectory.model;
  const hybrid::Motion motion = trajectory.motion(time);
  const std::vector<double> displacement = to_values(fields.displacement(motion));
  Curve frame{
      .x = to_values(fields.points()),
      .y = displacement,
      .scalars = {{"displacement", displacement}, {"velocity", to_values(fields.velocity(motion))}},
      .notes = frame_notes(trajectory, time)};
  if (!model.description().matrices)
    add_bending_fields(frame, model, motion, fields);
  if (model.basis().second_plane() != nullptr)
    add_second_plane(frame, model, motion, fields);
  if (model.description().oscillator)
    frame.text_notes = {{"phase_name", std::string(name(trajectory.segment_at(time).phase))}};
  return frame;
}

/// NAME.pvd, with its frames in NAME/. VTK has no writer for ParaView's collections.
void write_series(OutputFolder &folder, const std::string &name, std::string_view extension,
                  const std::vector<double> &times,
                  const std::function<void(std::ostream &, double)> &write_frame,
                  const Progress &progress) {
  std::string collection = "<?xml version=\"1.0\"?>\n"
                           "<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  folder.replace_series(name);
  // VTK would wake all threads for the range of each array, to spin for longer than a frame takes.
  const tbb::global_control serial(tbb::global_control::max_allowed_parallelism, 1);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const std::string file = fmt::format("{}/frame_{:05}.{}", name, i, extension);
    folder.write(file, [&](std::ostream &stream) { write_frame(stream, times[i]); });
    collection += fmt::format("    <DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n",
                              format_number(times[i]), file);
    if (progress)
      progress(i + 1, times.size());
  }
  folder.write(name + ".pvd", collection + "  </Collection>\n</VTKFile>\n");
}

/// The first two scalars of the @p frame, less those of a @p reference.
void add_error_fields(Curve &frame, const hybrid::Trajectory &reference,
                      hybrid::FieldSampler &fields, double time) {
  // The two records may differ in length by round-off.
  const hybrid::Motion theirs = reference.motion(std::min(time, reference.duration()));
  const auto add_error = [&frame](std::size_t scalar, const Eigen::VectorXd &expected) {
    const NamedValues &own = frame.scalars[scalar];
    frame.scalars.push_back(
        {own.name + "_error",
         to_values(Eigen::VectorXd::Map(own.values.data(), expected.size()) - expected)});
  };
  add_error(0, fields.displacement(theirs));
  add_error(1, fields.velocity(theirs));
}

void write_mesh_frame(std::ostream &stream, const Geometry &geometry,
                      const hybrid::Trajectory &trajectory, const hybrid::Trajectory *reference,
                      const Eigen::VectorXd &points, const std::optional<StressField> &stress,
                      double time) {
  const auto field_of = [&](const hybrid::Trajectory &record) -> Eigen::VectorXd {
    return geometry.displacements *
           record.model.displacement(record.motion(std::min(time, record.duration())), points);
  };
  const Eigen::VectorXd field = field_of(trajectory);
  std::vector<MeshField> fields{{"displacement", to_values(field)}};
  if (reference != nullptr)
    fields.push_back({"displacement_error", to_values(field - field_of(*reference))});
  if (stress)
    std::ranges::move(stress->frame(trajectory.motion(time).position), std::back_inserter(fields));
  write_mesh_vtu(stream, geometry, fields, frame_notes(trajectory, time));
}

constexpr double frames_per_slow_period = 100.0;

Eigen::VectorXd animated_points(const hybrid::Model &model) {
  return drawing_points(model.bases().back()->resolution(), model.description().matrices
                                                                ? std::vector<double>{}
                                                                : model.beam().steps());
}

void require_few_frames(double frames, Eigen::Index points, const Geometry *geometry) {
  // A node of a mesh takes a quarter of the bytes of a point of a beam, or a half with stress.
  const std::size_t weight = geometry != nullptr ? geometry->nodes.size() / 4 + 1 : points;
  if (const std::size_t most = std::min(max_frames, max_animation_points / weight);
      frames > static_cast<double>(most))
    throw InputError(
        fmt::format("the animation would have {:.0f} frames or more, and the limit for "
                    "this model is {}. Record a shorter motion",
                    frames, most));
}

} // namespace

std::vector<double> frame_times(const hybrid::Trajectory &trajectory) {
  return sample_times(trajectory, trajectory.model.slow_period() / frames_per_slow_period, 8);
}

void require_animation_fits(const hybrid::Model &model, double duration, const Geometry *geometry) {
  require_few_frames(frames_per_slow_period * duration / model.slow_period(),
                     animated_points(model).size(), geometry);
}

void write_animation(OutputFolder &folder, const hybrid::Trajectory &trajectory,
                     const hybrid::Trajectory *reference, const Progress &progress,
                     const Geometry *geometry) {
  const hybrid::Model &model = trajectory.model;
  const Eigen::VectorXd points = animated_points(model);
  const std::vector<double> times = frame_times(trajectory);
  require_few_frames(static_cast<double>(times.size()), points.size(), geometry);

  hybrid::FieldSampler fields(model, points);
  hybrid::FieldSampler reference_fields(reference != nullptr ? reference->model : model, points);
  std::optional<StressField> stress;
  if (geometry != nullptr && why_no_stress(*geometry).empty()) {
    stress.emplace(*geometry, model.basis());
    folder.write("stress_envelope.vtu", [&](std::ostream &stream) {
      write_mesh_vtu(stream, *geometry, stress_envelope(*stress, trajectory, times), {});
    });
  }
  const auto write_frame = [&](std::ostream &stream, double time) {
    if (geometry != nullptr)
      return write_mesh_frame(stream, *geometry, trajectory, reference, points, stress, time);
    Curve frame = beam_frame(trajectory, fields, time);
    if (reference != nullptr)
      add_error_fields(frame, *reference, reference_fields, time);
    write_curve_vtp(stream, frame);
  };
  write_series(folder, "beam", geometry != nullptr ? "vtu" : "vtp", times, write_frame, progress);
  if (is_tip_of_oscillator(model.layout()) || model.layout().laws.empty() ||
      hybrid::imported_of(model.description()) != nullptr)
    return;
  const AttachmentFrames attachments(trajectory);
  write_series(
      folder, "attachments", "vtp", times,
      [&](std::ostream &stream, double time) { write_curve_vtp(stream, attachments.at(time)); },
      progress);
}

} // namespace kickbeam::io
