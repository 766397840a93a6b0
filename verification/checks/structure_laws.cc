// Whether the motions of any structure obey its equations and its laws.

#include "checks/measures.h"
#include "checks/plain_structure.h"
#include "checks/probes.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/verification/portraits.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

const PlainStructure &plain_structure(Study &study, Solver solver) {
  return study.cached("plain " + name(solver), [&] { return PlainStructure(study.model(solver)); });
}

/// The worst value of a @p measure over the transients, and a return of the steady motion.
Measurement worst_over_motions(
    Study &study, Solver solver,
    const std::function<double(const PlainStructure &, const hybrid::Trajectory &)> &measure) {
  std::vector<hybrid::Trajectory> records = probe_transients(study, solver);
  try {
    records.push_back(
        dynamics::record_returns(study.model(solver), study.oscillation(solver).state, 1));
  } catch (const Skip &) {
    // The transients must do.
  }
  Measurement result{.value = 0.0};
  std::size_t events = 0;
  std::size_t motions = 0;
  for (const hybrid::Trajectory &record : records)
    try {
      result.value = worse(result.value, measure(plain_structure(study, solver), record));
      events += record.events.size();
      ++motions;
    } catch (const Skip &) {
      if (motions == 0 && &record == &records.back())
        throw;
    }
  result.detail = fmt::format("{} events in {} of {} motions.", events, motions, records.size());
  return result;
}

double works_residual(const PlainStructure &plain, const hybrid::Trajectory &record) {
  const bool has_kick = record.model.description().oscillator.has_value();
  Eigen::Vector3d works = Eigen::Vector3d::Zero();
  for_each_plain_sample(plain, record, [&](const PlainSample &sample) {
    const Eigen::VectorXd &velocity = sample.motion.velocity;
    const double kick =
        has_kick ? sample.segment->tip_force * plain.rows.col(0).dot(velocity) : 0.0;
    works << works[0] + sample.weight * (plain.load(sample.angle).dot(velocity) + kick),
        works[1] + sample.weight * velocity.dot(plain.damping * velocity), sample.friction;
  });
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  return share_of(largest_magnitude(
                      works - Eigen::Vector3d(ledger.input,
                                              ledger.dissipated - ledger.contact - ledger.friction,
                                              ledger.friction)),
                  std::max({std::abs(ledger.input), ledger.dissipated, ledger.largest_energy}));
}

double extremes_residual(const PlainStructure &plain, const hybrid::Trajectory &record) {
  const dynamics::Extremes found = dynamics::extremes_of(record);
  double least = found.greatest;
  double greatest = found.least;
  Eigen::VectorXd peaks = Eigen::VectorXd::Zero(plain.rows.cols());
  for (const hybrid::Segment &segment : record.segments) {
    const std::vector<double> breaks = segment.arc->fine_breaks();
    for (std::size_t panel = 1; panel < breaks.size(); ++panel)
      for (int step = 0; step <= 128; ++step) {
        const double time = std::lerp(breaks[panel - 1], breaks[panel], step / 128.0);
        least = std::min(least, segment.tip(time).position);
        greatest = worse(greatest, segment.tip(time).position);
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

/// The step of a difference must balance round-off against curvature, so the best of several
/// counts.
double transition_residual(const PlainStructure &, const hybrid::Trajectory &record) {
  const hybrid::Model &model = record.model;
  const hybrid::State first =
      hybrid::simulate(model, record.first_state, record.duration() / std::numbers::pi).last_state;
  const Eigen::VectorXd point = dynamics::stacked(model, first);
  const auto image = [&](const Eigen::VectorXd &shift, Eigen::VectorXd *tangent) {
    hybrid::Simulator simulator(model, dynamics::with_stacked(model, first, point + shift));
    if (tangent != nullptr)
      simulator.set_tangents(*tangent);
    while (simulator.next_event(record.duration() / 2)) {
    }
    if (tangent != nullptr)
      *tangent = simulator.tangents();
    return dynamics::stacked(model, simulator.state());
  };
  Eigen::VectorXd direction = 0.3 * point + dynamics::stacked(model, record.last_state);
  direction.segment(model.size(), model.size()) *= -0.7;
  Eigen::VectorXd tangent = direction;
  const Eigen::VectorXd middle = image(0.0 * point, &tangent);
  const auto size = [&](const Eigen::VectorXd &vector) {
    return dynamics::energy_norm(model, vector);
  };
  std::optional<double> best;
  for (const double step : {1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
    const Eigen::VectorXd ahead = (image(step * direction, nullptr) - middle) / step;
    const Eigen::VectorXd behind = (middle - image(-step * direction, nullptr)) / step;
    const double scale = std::max(size(ahead), size(direction));
    if (const double residual = size((ahead + behind) / 2 - tangent) / scale;
        size(ahead - behind) < 1e-3 * scale)
      best = -worse(-best.value_or(residual), -residual);
  }
  if (!best)
    throw Skip("The motions stand still, or graze and so have no derivative.");
  return *best;
}

Measurement measure_plain_modes(Study &study, Solver solver) {
  const PlainStructure &plain = plain_structure(study, solver);
  const auto [all, shapes] = study.model(solver).system().equations()->modes();
  const Eigen::Index count = std::min<Eigen::Index>(all.size(), 10);
  const Eigen::MatrixXd lowest = shapes.leftCols(count);
  const double top = all[count - 1] > 0.0 ? all[count - 1] : 1.0;
  return {.value =
              worse(largest_magnitude(lowest.transpose() * plain.mass * lowest -
                                      Eigen::MatrixXd::Identity(count, count)),
                    largest_magnitude(lowest.transpose() * plain.stiffness * lowest -
                                      Eigen::MatrixXd(all.head(count).cwiseAbs2().asDiagonal())) /
                        (top * top)),
          .detail = fmt::format("The lowest {} modes.", count)};
}

std::vector<Check> law_checks_of(Solver solver) {
  const Scope scope = solver == Solver::modal ? for_structures : for_beams;
  const std::string model = "the " + title(solver);
  return {
      {.id = "problem.equations_" + name(solver),
       .what = "What the motion leaves unbalanced of momentum and impulse, as a deflection over "
               "the largest.",
       .why =
           "The solvers share the code for masses, springs, damping and loads. This builds each "
           "again from its key, and would reveal one that is missing, misplaced or scaled wrongly.",
       .sources = {model, "plain quadrature of the case's equations"},
       .tolerance = 1e-6,
       .tolerance_reason = "The rule in time is limited to 4096 panels between events, which fast "
                           "modes that ring on may outrun.",
       .hint = "Fast modes may ring for longer than the rule resolves, which "
               "damping.stiffness_proportional cures. Otherwise the fault is in the assembly.",
       .measure =
           [solver](Study &study) {
             Measurement result = worst_over_motions(study, solver, momentum_residual);
             if (solver == study.primary())
               result.figures = {{"transient.svg", "The beginning of the motion.",
                                  motion_figure(probe_transients(study, solver).front())}};
             return result;
           },
       .scope = scope},
      {.id = "problem.laws_" + name(solver),
       .what = "The largest departure of an attachment's force from its formula, over its peak.",
       .why = "It would reveal a stop that pulls or is passed through, friction beyond its limit, "
              "and any event that is missed, doubled or late.",
       .sources = {"the states and events of " + model, "each law as a formula without states"},
       .tolerance = 1e-7,
       .tolerance_reason = "A deflection is allowed a round-off of 1e-10, and a slider gathers "
                           "that of every reversal.",
       .hint = "The fault is in a law's table or in the event search.",
       .measure =
           [solver](Study &study) {
             if (study.model(solver).layout().laws.empty())
               throw Skip("No attachment switches.");
             return worst_over_motions(study, solver, law_residual);
           },
       .scope = scope},
      {.id = "frequencies.modes_" + name(solver),
       .what = "The largest entry of ΦᵀM Φ − I, and of ΦᵀK Φ − Ω² over the largest ω².",
       .why = "It would reveal modes that are scaled wrongly, or that miss a mass or a spring.",
       .sources = {model, "plain quadrature of the case's matrices"},
       .tolerance = 1e-8,
       .tolerance_reason = "The assembly integrates a varying EI with fewer points.",
       .hint = "If the beam's properties vary fast, use more elements.",
       .measure = [solver](Study &study) { return measure_plain_modes(study, solver); },
       .scope = scope}};
}

} // namespace

std::vector<Check> structure_law_checks() {
  const auto on_primary = [](double (*residual)(const PlainStructure &,
                                                const hybrid::Trajectory &)) {
    return
        [residual](Study &study) { return worst_over_motions(study, study.primary(), residual); };
  };
  std::vector<Check> checks{
      {.id = "energy.works",
       .what = "The largest difference in the work of the loads, of the damping and of friction, "
               "over the largest energy or work.",
       .why = "The ledger would also close with a work booked under the wrong name.",
       .sources = {"the ledger's closed forms", "plain quadrature, and the sliders' ways"},
       .tolerance = 1e-6,
       .tolerance_reason = "The rule in time is limited to 4096 panels between events, which fast "
                           "modes that ring on may outrun.",
       .hint = "The fault is in the ledger.",
       .measure = on_primary(works_residual),
       .scope = for_structures},
      {.id = "integrators.transition_matrix",
       .what = "The difference between the transition matrix times a direction and the difference "
               "of two motions, in the energy norm and relative.",
       .why = "Stability and bifurcations rest on it. It would reveal a jump of a force or of a "
              "slider's law that it leaves out.",
       .sources = {"the flow's tangents", "central differences"},
       .tolerance = 1e-5,
       .tolerance_reason = "The best step of a difference gives two thirds of the flow's digits, "
                           "and fewer near a grazing.",
       .hint = "The motion may pass very near a grazing: change a gap slightly. Otherwise the "
               "fault is in the tangents.",
       .measure = on_primary(transition_residual),
       .scope = for_structures},
      {.id = "dynamics.extremes",
       .what = "The largest relative difference in the least and greatest deflection and in the "
               "peak forces.",
       .why = "It would reveal a peak that the search passes over.",
       .sources = {"the search for extremes", "dense samples"},
       .tolerance = 1e-4,
       .tolerance_reason = "Samples 1/40 of a radian apart may miss a peak by this much.",
       .hint = "The fault is in the search for extremes.",
       .measure = on_primary(extremes_residual),
       .scope = for_structures}};
  for (const Solver solver : {Solver::modal, Solver::fem})
    std::ranges::move(law_checks_of(solver), std::back_inserter(checks));
  return checks;
}

} // namespace kickbeam::verification
