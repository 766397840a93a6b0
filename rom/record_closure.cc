#include "record_closure.h"

#include "attachment_works.h"
#include "time_rule.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/rom/analyser.h>

#include <cmath>

namespace kickbeam::rom {
namespace {

/// Calls @p visit with the time since the start of the @p segment, its weight in an integral, and
/// the motion.
template <typename Visit>
void for_each_sample(const hybrid::Trajectory &trajectory, const hybrid::Segment &segment,
                     const Visit &visit) {
  const Quadrature rule = time_rule(trajectory, segment);
  for (Eigen::Index i = 0; i < rule.points.size(); ++i)
    visit(rule.points[i], rule.weights[i], segment.motion(rule.points[i]));
}

std::size_t map_index(const Embedding &embedding, const hybrid::Motion &motion) {
  return embedding.maps.size() == 1 ? 0 : static_cast<std::size_t>(basis_number(motion));
}

/// Those of R q. They are summed in whichever coordinates are fewer: the model's or the space's.
Moments moments_of(const hybrid::Trajectory &trajectory, const Embedding &embedding) {
  const std::vector<Eigen::MatrixXd> &maps = embedding.maps;
  const bool maps_first = maps[0].rows() < maps[0].cols();
  std::vector<MomentSum> sums(maps.size(), MomentSum(std::min(maps[0].rows(), maps[0].cols())));
  for (const hybrid::Segment &segment : trajectory.segments)
    for_each_sample(trajectory, segment, [&](double, double weight, const hybrid::Motion &motion) {
      const std::size_t i = map_index(embedding, motion);
      const double kick = weight * segment.tip_force;
      if (maps_first)
        sums[i].add(maps[i] * motion.position, maps[i] * motion.velocity, weight, kick);
      else
        sums[i].add(motion.position, motion.velocity, weight, kick);
    });
  const auto total = [&](std::size_t i) {
    return maps_first ? sums[i].total() : sums[i].total().mapped(maps[i]);
  };
  return maps.size() == 1 ? total(0) : total(0).joined(total(1));
}

/// The others are scaled to the first.
Moments pooled(const std::vector<Moments> &all) {
  Moments sum = all.front();
  const double norm = sum.displacement_factor.norm();
  for (std::size_t i = 1; i < all.size(); ++i) {
    const Eigen::Index size = sum.forced_velocity.size();
    sum = sum.joined(all[i].mapped(norm / all[i].displacement_factor.norm() *
                                   Eigen::MatrixXd::Identity(size, size)));
  }
  return sum;
}

/// Those losses whose forces depend on more than the speed of their port, over a short @p move.
void add_varying_forces(AttachmentWorks &works, const hybrid::Layout &layout,
                        const hybrid::Segment &segment, double time, const Eigen::VectorXd &move) {
  for (std::size_t law = 0; law < layout.laws.size(); ++law) {
    const hybrid::PlacedLaw &placed = layout.laws[law];
    const hybrid::LawState &state = placed.law.states[segment.attachments[law].state];
    if (state.coefficient != 0.0)
      works.add_impulse(move, placed.port, force_at(layout, segment, law, time));
    if (!state.smooth || !state.smooth->has_losses)
      continue;
    const std::array forces =
        state.smooth->losses(smooth_inputs(layout, segment, law, time)).forces;
    works.add_impulse(move, placed.port, forces[0]);
    if (placed.second_port)
      works.add_impulse(move, *placed.second_port, forces[1]);
  }
}

/// A beam in two planes has the same shapes in both. These are its @p moments along one, as if the
/// second plane's motion followed the first's.
Moments in_one_plane(const Moments &moments) {
  const Eigen::Index size = moments.forced_velocity.size() / 2;
  const auto plane = [&](int index) {
    return moments.mapped(
        hybrid::in_plane(Eigen::MatrixXd::Identity(size, size), index).transpose());
  };
  Moments both = plane(0).joined(plane(1));
  both.duration = moments.duration;
  return both;
}

/// Each of some @p modes in the first plane, and then in the second.
Eigen::MatrixXd in_both_planes(const Eigen::MatrixXd &modes) {
  Eigen::MatrixXd both(2 * modes.rows(), 2 * modes.cols());
  for (const int plane : {0, 1})
    both(Eigen::all, Eigen::seqN(plane, modes.cols(), 2)) = hybrid::in_plane(modes, plane);
  return both;
}

/// That of one record, for these @p shapes of the space.
Closure closure_of(const hybrid::Trajectory &trajectory, const Moments &moments,
                   const Embedding &embedding, const Eigen::MatrixXd &shapes,
                   const Eigen::VectorXd &displacements) {
  const hybrid::Layout &layout = trajectory.model.layout();
  const Eigen::MatrixXd projection = (embedding.space.root() * shapes).transpose();
  std::vector<Eigen::MatrixXd> projections;
  for (const Eigen::MatrixXd &map : embedding.maps)
    projections.emplace_back(projection * map);
  const double frequency = layout.description.forcing.frequency;

  AttachmentWorks works({embedding.space.equations().structure, layout}, layout, shapes);
  for (const hybrid::Segment &segment : trajectory.segments) {
    if (&segment != trajectory.segments.data())
      for (const hybrid::Impulse &impulse : segment.impulses) {
        const hybrid::Segment &before = *std::prev(&segment);
        works.add_impulse(projections[0] *
                              Eigen::VectorXd(before.motion(before.duration).velocity +
                                              segment.motion(0.0).velocity) /
                              2,
                          layout.laws[impulse.attachment].port, impulse.value);
      }
    if (works.needs_samples(segment.attachments))
      for_each_sample(trajectory, segment,
                      [&](double time, double weight, const hybrid::Motion &motion) {
                        const Eigen::VectorXd velocity =
                            projections[map_index(embedding, motion)] * motion.velocity;
                        works.add(velocity, segment.angle + frequency * time,
                                  segment.signal_time + time, segment.attachments, weight);
                        add_varying_forces(works, layout, segment, time, weight * velocity);
                      });
  }
  works.add_moments(moments.mapped(projection));
  // What a spring holds at a release is lost whatever the velocity, and so is a surface's own way.
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(trajectory);
  works.loss += ledger.contact - works.dampers;
  if (layout.has_sensors()) {
    works.loss += ledger.friction - works.friction - works.impulses;
    works.input += ledger.surfaces;
  }

  const int planes = hybrid::planes_of(layout.description);
  const auto whole = Eigen::seqN(planes - 1, displacements.size(), planes);
  Closure closure = tabulate_closure(displacements, works.input(whole), works.loss(whole));
  closure.stored = ledger.final_energy - ledger.initial_energy - ledger.spring_jumps;
  const double scale = std::max(std::abs(ledger.input), ledger.dissipated);
  const double missed = std::max(std::abs(closure.input - ledger.input),
                                 std::abs(closure.dissipated - ledger.dissipated));
  for (ClosureErrors &row : closure.errors)
    row.uncertainty = missed == 0.0 ? 0.0 : missed / scale;
  return closure;
}

void include_record(Closure &worst, const Closure &other) {
  worst.input += other.input;
  worst.dissipated += other.dissipated;
  worst.stored += other.stored;
  for (std::size_t i = 0; i < worst.errors.size(); ++i)
    for (const auto member : {&ClosureErrors::input_error, &ClosureErrors::dissipation_error,
                              &ClosureErrors::uncertainty})
      worst.errors[i].*member = std::max(worst.errors[i].*member, other.errors[i].*member);
}

} // namespace

ClosureAndModes record_closure(const Embedding &embedding,
                               std::span<const hybrid::Trajectory> records) {
  std::vector<Moments> moments;
  for (const hybrid::Trajectory &record : records)
    moments.push_back(moments_of(record, embedding));
  const int planes = hybrid::planes_of(records[0].model.description());
  const Decomposition decomposition(planes == 1 ? pooled(moments) : in_one_plane(pooled(moments)));
  const Eigen::MatrixXd all = embedding.space.shapes_of(
      planes == 1 ? decomposition.modes : in_both_planes(decomposition.modes));
  const Eigen::MatrixXd shapes = all(Eigen::all, Eigen::seqN(0, all.cols() / planes, planes));
  const auto of_record = [&](std::size_t i) {
    return closure_of(records[i], moments[i], embedding, all, decomposition.displacements);
  };
  Closure closure = of_record(0);
  for (std::size_t i = 1; i < records.size(); ++i)
    include_record(closure, of_record(i));
  embedding.space.store_shapes(closure, shapes);
  return {std::move(closure), shapes};
}

Analyser::Analyser(const hybrid::Model &model)
    : embedding_(std::make_shared<const Embedding>(embedding_of(model))) {}

Closure Analyser::analyse(const hybrid::Trajectory &trajectory) const {
  return record_closure(*embedding_, {&trajectory, 1}).closure;
}

} // namespace kickbeam::rom
