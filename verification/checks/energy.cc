#include "checks/cross_check.h"
#include "checks/trials.h"

#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/io/vtk.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

Exhibit ledger_figure(const hybrid::Trajectory &record) {
  io::Panel panel{.x = {"time"},
                  .y = {"energy"},
                  .series = {{"ΔE"},
                             {"W_f"},
                             {"−W_d"},
                             {"spring jumps"},
                             {"their sum", {}, {}, io::Style::dashed, "#000000"}}};
  constexpr std::size_t most_points = 400;
  const std::vector<double> times = io::frame_times(record);
  for (std::size_t frame = 1; frame < times.size(); frame += 1 + times.size() / most_points) {
    const double time = times[frame];
    const hybrid::EnergyLedger ledger =
        hybrid::energy_ledger(hybrid::simulate(record.model, record.first_state, time));
    const double change = ledger.final_energy - ledger.initial_energy;
    const std::array terms{change, ledger.input, -ledger.dissipated, ledger.spring_jumps,
                           change - ledger.residual()};
    for (std::size_t i = 0; i < terms.size(); ++i) {
      panel.series[i].x.push_back(time);
      panel.series[i].y.push_back(terms[i]);
    }
  }
  if (!record.model.description().oscillator)
    panel.series.erase(panel.series.begin() + 3);
  return {
      "energy_ledger.svg",
      fmt::format(
          "The energy balance from the start of a {}. The sum of its terms lies on the change of "
          "energy ΔE.",
          record.model.layout().has_steady_loads() ? "return" : "transient"),
      {.panels = {panel}}};
}

constexpr double ledger_tolerance = 1e-9;

Measurement measure_ledger(Study &study, Solver solver) {
  Measurement result = worst_over(trial_motions(study, solver, dynamics::aperiodic_returns),
                                  [](const hybrid::Trajectory &record) {
                                    return hybrid::energy_ledger(record).relative_residual();
                                  });
  const hybrid::Model &model = study.model(solver);
  const bool is_stepped = integrator_for(model.layout()) != hybrid::Integrator::exact;
  result.tolerance =
      ledger_tolerance + (is_stepped ? dynamics::aperiodic_returns * model.system().noise() : 0.0);
  if (solver == study.primary()) {
    const std::vector<hybrid::Trajectory> records = trial_motions(study, solver);
    const bool is_sustained = model.layout().has_steady_loads() &&
                              records.size() > trial_transients(study, solver).size();
    result.figures = {ledger_figure(is_sustained ? records.back() : records.front())};
  }
  return result;
}

/// F d/2 for each kick that reaches the centre, and F times its way for one that stalls.
double work_by_parameters(const hybrid::Oscillator &oscillator,
                          const std::vector<hybrid::Event> &events) {
  double way = 0.0;
  for (const hybrid::Event &event : events)
    if (event.kind == hybrid::EventKind::kick_end)
      way += oscillator.zone_width / 2;
    else if (event.kind == hybrid::EventKind::kick_stall)
      way += oscillator.zone_width / 2 - std::abs(event.tip.position);
  return oscillator.kick * way;
}

hybrid::EnergyLedger ledger_of_cycle(Study &study, Solver solver) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(study.cycle(solver).trajectory);
  if (ledger.dissipated == 0.0)
    throw Skip("No work is dissipated.");
  return ledger;
}

/// What W_f and W_d lack of the input, which the parameters give for the paper's oscillator.
Eigen::VectorXd imbalances(Study &study, Solver solver) {
  const hybrid::EnergyLedger ledger = ledger_of_cycle(study, solver);
  const Eigen::Array2d works(ledger.input, ledger.dissipated);
  if (!study.is(for_oscillator))
    return (works - ledger.input) / std::max(ledger.dissipated, ledger.largest_energy);
  const double input =
      work_by_parameters(study.oscillator(), study.cycle(solver).trajectory.events);
  if (input == 0.0)
    throw Skip("No kick does work on this cycle.");
  return works / input - 1;
}

Measurement measure_balance(Study &study, Solver solver, double tolerance) {
  const hybrid::EnergyLedger ledger = ledger_of_cycle(study, solver);
  if (!study.model(solver).system().has_one_basis())
    tolerance += truncation_allowance(study, std::bind_front(imbalances, std::ref(study)));
  return {.value = largest_magnitude(imbalances(study, solver)),
          .tolerance = tolerance,
          .detail = fmt::format(
              "W_f = {:.10g} and W_d = {:.10g}, of which contact takes {:.6g} and friction {:.6g}.",
              ledger.input, ledger.dissipated, ledger.contact, ledger.friction),
          .quantities = {
              {"W_d", ledger.dissipated, std::max(tolerance, six_digits) * ledger.dissipated}}};
}

Measurement measure_cycle_works(Study &study) {
  const auto works = [&](Solver solver) {
    const hybrid::EnergyLedger ledger = ledger_of_cycle(study, solver);
    return Eigen::Vector4d(ledger.input, ledger.dissipated, ledger.contact, ledger.friction);
  };
  const Eigen::Vector4d own = works(study.primary());
  Measurement result = cross_check(
      study, [&](Solver solver) -> Eigen::VectorXd { return works(solver) / own.maxCoeff(); });
  result.detail = fmt::format("The values are {:.8g}.", fmt::join(own, ", "));
  return result;
}

/// The motion from @p start until it first does what @p ends_it says, if it does so soon.
hybrid::Trajectory record_until(const hybrid::Model &model, const hybrid::PointMotion &start,
                                const std::function<bool(const hybrid::Event &)> &ends_it) {
  if (model.oscillator().kick == 0.0)
    throw Skip("There is no kick.");
  hybrid::Simulator simulator(model, model.start(start));
  simulator.start_recording();
  while (const std::optional<hybrid::Event> event = simulator.next_event(model.slow_period()))
    if (ends_it(*event))
      break;
  return simulator.take_trajectory();
}

/// ∫f v dt by Gauss quadrature in time.
double integrated_input(const hybrid::Trajectory &record) {
  double work = 0.0;
  for (const hybrid::Segment &segment : record.segments) {
    const Quadrature rule = gauss_rule(segment.breaks(), 8);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i)
      work += rule.weights[i] * segment.tip_force * segment.output_motion(rule.points[i]).velocity;
  }
  return work;
}

Measurement measure_kick_work(Study &study) {
  const hybrid::Oscillator &oscillator = study.oscillator();
  const double speed = trial_starts(oscillator, study.beam()).back().velocity;
  const hybrid::Trajectory record =
      record_until(study.model(Solver::fem), {oscillator.zone_width / 2, -speed},
                   [](const hybrid::Event &) { return true; });
  if (record.events.empty())
    throw Skip("The damping is so strong that the kick neither ends nor stalls.");
  const double work = integrated_input(record);
  const double expected = work_by_parameters(oscillator, record.events);
  return {.value = std::abs(work - expected) / (oscillator.kick * oscillator.zone_width / 2),
          .detail = fmt::format("The kick does the work {:.10g}, and F times its way is {:.10g}.",
                                work, expected),
          .findings = {{Claim::kick_sign, fmt::format("the kick does the work {:+.4g}", work),
                        confirmed_if(work < 0.0, Standing::misprint),
                        "A force against the velocity is a brake, which sustains no oscillation. "
                        "We follow the paper's text, in which the kick aids the motion."}}};
}

Measurement measure_latch(Study &study) {
  const hybrid::Oscillator &oscillator = study.oscillator();
  const hybrid::Model &model = study.model(Solver::fem);
  const double edge = oscillator.zone_width / 2;
  const auto exits = [](const hybrid::Event &event) {
    return event.kind == hybrid::EventKind::exit;
  };
  const double released = integrated_input(record_until(model, {0.9 * edge, 0.0}, exits));
  const hybrid::Trajectory entry =
      record_until(model, {just_outside * edge, -oscillator.critical_speed / 2}, exits);
  const bool is_slow = !entry.events.empty() &&
                       std::abs(entry.events.front().tip.velocity) <= oscillator.critical_speed;
  const double entered = is_slow ? integrated_input(entry) : 0.0;
  return {.value = worse(std::abs(released), std::abs(entered)) / (oscillator.kick * edge),
          .detail =
              fmt::format("The work is {:g} after a release inside the zone{}.", released,
                          is_slow ? fmt::format(", and {:g} after a slow entry", entered) : ""),
          .findings = {{Claim::slow_entry, fmt::format("a slow entry gets the work {:g}", entered),
                        confirmed_if(entered != 0.0, Standing::misprint),
                        "Region 3 is below the critical speed, so by the paper's own definition it "
                        "selects model C, without the kick."}}};
}

Check ledger_check(Solver solver) {
  return {
      .id = "energy.ledger_" + name(solver),
      .what =
          "The part of ΔE that the energy balance does not explain, over its largest term, in some "
          "transients and the steady state. What a change of basis drops is booked from "
          "the states on both sides.",
      .why = "It would reveal a wrong integrator, a misplaced event or a faulty transfer.",
      .sources = {"the energy of the " + title(solver), "the works and jumps"},
      .tolerance = ledger_tolerance,
      .tolerance_reason = "Every term has a closed form, so only round-off remains, which the "
                          "stiffest modes magnify. Collocation adds 1e-10 for each of 16 periods.",
      .hint = "Look for a warning about round-off; fewer modes or longer elements lessen it.",
      .measure = [solver](Study &study) { return measure_ledger(study, solver); },
      .scope = solver == Solver::fem ? for_all_beams : for_all};
}

/// Without a @p solver, for the primary model.
Check balance_check(std::string id, std::optional<Solver> solver, double tolerance, Scope scope) {
  return {.id = std::move(id),
          .what = "The difference between the input and the dissipated work over a cycle, over the "
                  "larger of that work and the energy. For the paper's oscillator, the larger "
                  "relative departure of both from F d/2 for each completed kick.",
          .why = "On a cycle the damping must take out just what is put in. It would reveal a "
                 "cycle that has not settled.",
          .sources = {"the input to the " + (solver ? title(*solver) : "primary model"),
                      "the work of damping, contact and friction"},
          .tolerance = tolerance,
          .tolerance_reason = "A cycle repeats to 1e-9 or better, and the energy is quadratic. A "
                              "change of basis drops the energy of the omitted modes, and then "
                              "three times the change from 25 to 50 modes is added, up to 1 %.",
          .hint = "The motion settles very slowly, as near a bifurcation or with little damping, "
                  "or the model needs more --modes.",
          .measure =
              [=](Study &study) {
                return measure_balance(study, solver.value_or(study.primary()), tolerance);
              },
          .scope = scope};
}

} // namespace

std::vector<Check> energy_checks() {
  return {
      ledger_check(Solver::modal),
      ledger_check(Solver::fem),
      ledger_check(Solver::closure_rom),
      balance_check("energy.balance_modal", Solver::modal, 1e-9, for_oscillator),
      balance_check("energy.balance_fem", Solver::fem, 1e-9, for_oscillator),
      balance_check("energy.cycle_balance", std::nullopt, 1e-8, for_structures),
      between_solvers({.id = "energy.cycle_works",
                       .what = "The largest difference in the input, the dissipated work, and its "
                               "parts in contact and in friction, over the largest.",
                       .measure = measure_cycle_works,
                       .scope = for_beams}),
      {.id = "energy.kick_work",
       .what = "The difference between ∫f v dt over one kick and F times its way, over F d/2.",
       .why = "It would reveal a kick of the wrong sign, or one that lasts past the centre.",
       .sources = {"quadrature in time", "the parameters F and d"},
       .tolerance = 1e-8,
       .tolerance_reason = "The rule is split at the events and resolves the fast transients, but "
                           "not to round-off.",
       .hint = "The fault is in the switching rule.",
       .measure = measure_kick_work},
      {.id = "energy.latch",
       .what =
           "The kick's work after a release inside the zone and after a slow entry, over F d/2.",
       .why = "The spring soon drives the tip past the critical speed, but only a fast entry may "
              "fire the kick.",
       .sources = {"quadrature in time", "the switching rule's definition, which gives none"},
       .tolerance = 1e-12,
       .tolerance_reason = "No force may act at all.",
       .hint = "The fault is in the switching rule.",
       .measure = measure_latch}};
}

} // namespace kickbeam::verification
