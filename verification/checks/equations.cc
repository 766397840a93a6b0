// Whether the motions of any structure obey its equations and its laws.

#include "checks/measures.h"
#include "checks/plain_structure.h"
#include "checks/trials.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/verification/portraits.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

using Residual = double (*)(const PlainStructure &, const hybrid::Trajectory &);

Measurement worst_residual(Study &study, Solver solver, Residual residual) {
  const PlainStructure &plain =
      study.cached("plain " + name(solver), [&] { return PlainStructure(study.model(solver)); });
  return worst_over(trial_motions(study, solver), std::bind_front(residual, std::cref(plain)));
}

double works_residual(const PlainStructure &plain, const hybrid::Trajectory &record) {
  const bool has_kick = record.model.description().oscillator.has_value();
  Eigen::Vector3d works = Eigen::Vector3d::Zero();
  double surfaces = 0.0;
  for_each_plain_sample(plain, record, [&](const PlainSample &sample) {
    const Eigen::VectorXd &velocity = sample.motion.velocity;
    const double kick =
        has_kick ? sample.segment->tip_force * plain.rows.col(0).dot(velocity) : 0.0;
    works << works[0] +
                 sample.weight * (plain.load(sample.angle, sample.clock).dot(velocity) + kick),
        works[1] + sample.weight * velocity.dot(plain.damping * velocity), sample.friction;
    surfaces = sample.surfaces;
  });
  works[0] += surfaces;
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  return share_of(largest_magnitude(
                      works - Eigen::Vector3d(ledger.input,
                                              ledger.dissipated - ledger.contact - ledger.friction,
                                              ledger.friction)),
                  std::max({std::abs(ledger.input), ledger.dissipated, ledger.largest_energy}));
}

double extremes_residual(const PlainStructure &plain, const hybrid::Trajectory &record) {
  constexpr int steps = 128;
  const dynamics::Extremes found = dynamics::extremes_of(record);
  double least = found.greatest;
  double greatest = found.least;
  Eigen::VectorXd peaks = Eigen::VectorXd::Zero(plain.rows.cols());
  for (const hybrid::Segment &segment : record.segments) {
    const std::vector<double> breaks = segment.arc->fine_breaks();
    for (std::size_t panel = 1; panel < breaks.size(); ++panel)
      for (int step = 0; step <= steps; ++step) {
        const double time = std::lerp(breaks[panel - 1], breaks[panel], 1.0 * step / steps);
        least = std::min(least, segment.output_motion(time).position);
        greatest = worse(greatest, segment.output_motion(time).position);
        for (Eigen::Index i = 0; i < peaks.size(); ++i)
          peaks[i] = worse(peaks[i], std::abs(record.force(segment, i, time)));
      }
  }
  double residual = share_of(
      worse(std::abs(least - found.least), std::abs(greatest - found.greatest)), greatest - least);
  for (Eigen::Index i = 0; i < peaks.size(); ++i)
    residual = worse(residual, relative_difference(found.peak_forces[i], peaks[i]));
  return residual;
}

/// Those of the first transient are what a baseline holds of the case's own motion. It has too few
/// events to magnify round-off.
Measurement measure_extremes(Study &study) {
  constexpr std::size_t most_of_a_kind = 8;
  constexpr double drift = 1e-5;
  Measurement result = worst_residual(study, study.primary(), extremes_residual);
  const hybrid::Trajectory &record = trial_transients(study, study.primary()).front();
  const auto hold = [&](const std::string &what, double value, double scale) {
    result.quantities.push_back({what + " in the first transient", value, drift * scale});
  };
  // Friction that never slips may leave nothing but round-off.
  if (record.model.layout().has_rigid_laws && record.events.empty())
    return result;
  const auto [least, greatest, peaks] = dynamics::extremes_of(record);
  // The output point may stand still by symmetry, while other points move.
  const hybrid::Motion &last = record.last_state.motion;
  hold("swing of the output point", greatest - least,
       std::max(
           greatest - least,
           largest_magnitude(record.model.system().ports_of(last).transpose() * last.position)));
  for (std::size_t i = 0; i < std::min(peaks.size(), most_of_a_kind); ++i)
    hold("peak force in " + record.model.attachment_names()[i], peaks[i], std::ranges::max(peaks));
  return result;
}

Measurement measure_equations(Study &study, Solver solver) {
  Measurement result = worst_residual(study, solver, momentum_residual);
  if (solver == study.primary())
    result.figures = {{"transient.svg", "The beginning of the motion.",
                       motion_figure(trial_transients(study, solver).front())}};
  return result;
}

Measurement measure_laws(Study &study, Solver solver) {
  if (study.model(solver).layout().laws.empty())
    throw Skip("No attachment switches.");
  return worst_residual(study, solver, law_residual);
}

constexpr const char *panels_reason = "The rule in time is limited to 4096 panels between events, "
                                      "which fast modes that ring on may outrun.";

Check equations_check(Solver solver, Scope scope) {
  return {
      .id = "problem.equations_" + name(solver),
      .what = "What the motion leaves unbalanced of momentum and impulse, as a deflection over "
              "the largest.",
      .why =
          "The solvers share the code for masses, springs, damping and loads. This builds each "
          "again from its key, and would reveal one that is missing, misplaced or scaled wrongly.",
      .sources = {"the " + title(solver), "plain quadrature of the case's equations"},
      .tolerance = 1e-6,
      .tolerance_reason = panels_reason,
      .hint = "Fast modes may ring for longer than the rule resolves, which "
              "damping.stiffness_proportional cures. Otherwise the fault is in the assembly.",
      .measure = [solver](Study &study) { return measure_equations(study, solver); },
      .scope = scope};
}

Check laws_check(Solver solver, Scope scope) {
  return {.id = "problem.laws_" + name(solver),
          .what = "The largest departure of an attachment's force from its formula, over its peak.",
          .why = "It would reveal a stop that pulls or is passed through, a wrong rebound, "
                 "friction beyond its limit, and any event that is missed, doubled or late.",
          .sources = {"the states and events of the " + title(solver),
                      "each law as a formula without states"},
          .tolerance = 1e-7,
          .tolerance_reason = "A deflection is allowed a round-off of 1e-10, and a slider gathers "
                              "that of every reversal.",
          .hint = "The fault is in a law's table or in the event search.",
          .measure = [solver](Study &study) { return measure_laws(study, solver); },
          .scope = scope,
          .oscillator_id = "integrators.event_location"};
}

} // namespace

double momentum_residual(const PlainStructure &plain, const hybrid::Trajectory &record) {
  const double rate =
      std::max(2 * std::numbers::pi / record.model.slow_period(), 1 / record.duration());
  const Eigen::MatrixXd response =
      dense::solve(plain.stiffness / rate + plain.damping + rate * plain.mass,
                   Eigen::MatrixXd::Identity(plain.mass.rows(), plain.mass.rows()));
  const auto size = [&](const Eigen::VectorXd &field) {
    return std::sqrt(field.dot(plain.mass * field));
  };
  const SparseMatrix stiffness = plain.stiffness.sparseView();
  const hybrid::Motion &first = record.first_state.motion;
  Eigen::VectorXd positions = 0.0 * first.position;
  Eigen::VectorXd impulse = positions;
  Eigen::VectorXd largest_forces = Eigen::VectorXd::Zero(plain.rows.cols());
  double residual = 0.0;
  double scale = 0.0;
  for_each_plain_sample(plain, record, [&](const PlainSample &sample) {
    positions += sample.weight * sample.motion.position;
    impulse += sample.weight * (plain.load(sample.angle, sample.clock) +
                                plain.rows * sample.forces + sample.ring_load);
    if (sample.impulses.size() > 0)
      impulse += plain.rows * sample.impulses;
    largest_forces = largest_forces.cwiseMax(sample.forces.cwiseAbs());
    if (sample.weight > 0.0)
      return;
    const Eigen::VectorXd &position = sample.motion.position;
    const Eigen::VectorXd &velocity = sample.motion.velocity;
    residual = worse(residual, size(response * (plain.mass * (velocity - first.velocity) +
                                                plain.damping * (position - first.position) +
                                                accurate_product(stiffness, positions) - impulse)));
    scale = std::max({scale, size(position), size(response * (plain.mass * velocity)),
                      size(response * impulse)});
  });
  // Rigid laws may hold all of the structure.
  if (constexpr double least_share = 1e-3; record.model.layout().has_links)
    scale = std::max(scale, least_share / rate *
                                size(response * (plain.rows.cwiseAbs() * largest_forces)));
  return share_of(residual, scale);
}

std::vector<Check> equations_checks() {
  const auto on_primary = [](Residual residual) {
    return [residual](Study &study) { return worst_residual(study, study.primary(), residual); };
  };
  // The paper's modal model is left out, since a change of basis moves its tip a little.
  return {
      equations_check(Solver::modal, for_structures),
      equations_check(Solver::fem, for_beams),
      laws_check(Solver::modal, for_structures),
      laws_check(Solver::fem, for_all_beams),
      {.id = "energy.works",
       .what = "The largest difference in the work of the loads, of the damping and of friction, "
               "over the largest energy or work.",
       .why = "The energy balance would also close with a work booked under the wrong name.",
       .sources = {"the energy balance's closed forms", "plain quadrature, and the sliders' ways"},
       .tolerance = 1e-6,
       .tolerance_reason = panels_reason,
       .hint = "The fault is in the energy balance.",
       .measure = on_primary(works_residual),
       .scope = for_structures},
      {.id = "dynamics.extremes",
       .what = "The largest relative difference in the least and greatest deflection and in the "
               "peak forces.",
       .why = "It would reveal a peak that the search passes over.",
       .sources = {"the search for extremes", "dense samples"},
       .tolerance = 1e-4,
       .tolerance_reason = "Samples 1/40 of a radian apart may miss a peak by this much.",
       .hint = "The fault is in the search for extremes.",
       .measure = measure_extremes,
       .scope = for_structures}};
}

} // namespace kickbeam::verification
