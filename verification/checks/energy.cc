#include "checks/cross_check.h"
#include "checks/integrals.h"
#include "checks/measures.h"
#include "checks/probes.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>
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
  const std::vector<double> times = io::frame_times(record);
  for (std::size_t frame = 1; frame < times.size(); frame += 1 + times.size() / 400) {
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
  return {"energy_ledger.svg",
          "The ledger from the start of a return. The sum of its terms lies on the change of "
          "energy ΔE.",
          {.panels = {panel}}};
}

Measurement measure_ledger(Study &study, Solver solver) {
  std::vector<hybrid::Trajectory> records = probe_transients(study, solver);
  const std::size_t transients = records.size();
  try {
    if (const dynamics::SteadyState &steady = study.steady_state(solver);
        steady.regime != dynamics::Regime::rest)
      records.push_back(steady.trajectory);
  } catch (const Skip &) {
    // The transients must do.
  }
  const bool is_sustained = records.size() > transients;

  Measurement result{.value = 0.0};
  std::size_t events = 0;
  for (const hybrid::Trajectory &record : records) {
    result.value = worse(result.value, hybrid::energy_ledger(record).relative_residual());
    events += record.events.size();
  }
  result.detail = fmt::format("{} events in {} transients{}.", events, transients,
                              is_sustained ? " and the steady state" : "");
  if (solver == study.primary())
    result.figures = {ledger_figure(
        is_sustained
            ? dynamics::record_returns(study.model(solver), study.steady_state(solver).state, 1)
            : records.front())};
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

Measurement measure_balance(Study &study, Solver solver) {
  const auto works = [&](Solver each) {
    const hybrid::Trajectory &cycle = study.cycle(each).trajectory;
    const hybrid::EnergyLedger ledger = hybrid::energy_ledger(cycle);
    return Eigen::Vector3d(ledger.input, ledger.dissipated,
                           work_by_parameters(study.oscillator(), cycle.events));
  };
  const auto shortfalls = [&](Solver each) -> Eigen::VectorXd {
    const Eigen::Vector3d work = works(each);
    return work.head(2).array() / work[2] - 1;
  };
  const Eigen::Vector3d work = works(solver);
  if (work[2] == 0.0)
    throw Skip("No kick does work on this cycle.");
  const double tolerance =
      solver == Solver::modal ? 1e-9 + truncation_allowance(study, shortfalls) : 1e-9;
  return {.value = largest_magnitude(shortfalls(solver)),
          .tolerance = tolerance,
          .detail = fmt::format("W_f = {:.10g} and W_d = {:.10g}, where the kicks give {:.10g}.",
                                work[0], work[1], work[2]),
          .quantities = {{"W_d", work[1], std::max(tolerance, 1e-6) * work[1]}}};
}

/// The motion from @p start until it first does what @p ends_it says, if it does so soon.
hybrid::Trajectory record_until(const hybrid::Model &model, const hybrid::Tip &start,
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
      work += rule.weights[i] * segment.tip_force * segment.tip(rule.points[i]).velocity;
  }
  return work;
}

Measurement measure_kick_work(Study &study) {
  const hybrid::Oscillator &oscillator = study.oscillator();
  const double speed = probe_starts(oscillator, study.beam()).back().velocity;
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
  // So near the edge that the tip has no time to gather speed.
  const hybrid::Trajectory entry =
      record_until(model, {(1 + 1e-9) * edge, -oscillator.critical_speed / 2}, exits);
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

Measurement measure_damping(Study &study) {
  const hybrid::Oscillator &oscillator = study.oscillator();
  if (oscillator.viscous_damping == 0.0 && oscillator.material_damping == 0.0)
    throw Skip("There is no damping.");
  const hybrid::ModalForm &form = *study.model(study.primary()).system().modal_form();
  const Eigen::Index count = std::min<Eigen::Index>(form.transition.rows(), 25);
  Measurement result{.value = 0.0, .detail = fmt::format("{} modes of each support.", count)};
  for (const hybrid::NormalModes *modes : {&form.free, &form.sprung}) {
    const Eigen::MatrixXd expected =
        oscillator.viscous_damping * plain_products(*modes->basis, count) +
        oscillator.material_damping * bending_products(*modes->basis, count, study.beam());
    const Eigen::VectorXd scale = expected.diagonal().cwiseSqrt().cwiseInverse();
    const Eigen::MatrixXd difference =
        modes->damping_matrix().topLeftCorner(count, count) - expected;
    result.value =
        worse(result.value, largest_magnitude(difference.cwiseProduct(scale * scale.transpose())));
  }
  return result;
}

Check ledger_check(Solver solver) {
  return {.id = "energy.ledger_" + name(solver),
          .what = "The part of ΔE that the ledger does not explain, over its largest term, in some "
                  "transients and the steady state. What a change of basis drops is booked from "
                  "the states on both sides.",
          .why = "It would reveal a wrong flow, a misplaced event or a faulty transfer.",
          .sources = {"the energy of the " + title(solver), "the works and jumps"},
          .tolerance = 1e-9,
          .tolerance_reason = "Every term has a closed form, so only round-off remains, which the "
                              "stiffest modes magnify.",
          .hint = "Look for a warning about round-off; fewer modes or longer elements lessen it.",
          .measure = [solver](Study &study) { return measure_ledger(study, solver); },
          .scope = solver == Solver::fem ? for_all_beams : for_all};
}

Check balance_check(Solver solver, std::string reason) {
  return {.id = "energy.balance_" + name(solver),
          .what = "The larger relative departure of W_f and W_d over a cycle from F d/2 for each "
                  "completed kick.",
          .why = "On a cycle the damping must take out just what the kicks put in.",
          .sources = {"the works of the " + title(solver), "F times the way of the kicks"},
          .tolerance = 1e-9,
          .tolerance_reason = std::move(reason),
          .hint = refine_hint,
          .measure = [solver](Study &study) { return measure_balance(study, solver); }};
}

} // namespace

Family energy_family() {
  Family family{.name = "energy",
                .title = "Energy balance",
                .introduction =
                    "The energy of the beam changes by the kick's work W_f, the dissipated work "
                    "W_d, and a jump of k d²/8 whenever the spring comes or goes. Each term is "
                    "computed on its own, and W_d is never inferred from the others."};
  family.general_introduction =
      "The energy changes by the work W_f of the loads, and the work W_d that damping, contact and "
      "friction take. Each term is computed on its own, and none is inferred from the others.";
  for (const Solver solver : {Solver::modal, Solver::fem, Solver::closure_rom})
    family.checks.push_back(ledger_check(solver));
  family.checks.push_back(balance_check(
      Solver::modal, "The transfers drop the energy of the omitted modes, so 1e-9 is raised by "
                     "three times the change from 25 to 50 modes, up to 1 %."));
  family.checks.push_back(
      balance_check(Solver::fem, "One basis serves all phases, so only the distance from the exact "
                                 "cycle and round-off remain."));
  family.checks.push_back(
      {.id = "energy.kick_work",
       .what = "The difference between ∫f v dt over one kick and F times its way, over F d/2.",
       .why = "It would reveal a kick of the wrong sign, or one that lasts past the centre.",
       .sources = {"quadrature in time", "the parameters F and d"},
       .tolerance = 1e-8,
       .tolerance_reason = "The rule is split at the events and resolves the fast transients, but "
                           "not to round-off.",
       .hint = "The fault is in the switching rule.",
       .measure = measure_kick_work});
  family.checks.push_back(
      {.id = "energy.latch",
       .what =
           "The kick's work after a release inside the zone and after a slow entry, over F d/2.",
       .why = "The spring soon drives the tip past the critical speed, but only a fast entry may "
              "fire the kick.",
       .sources = {"quadrature in time", "the switching rule's definition, which gives none"},
       .tolerance = 1e-12,
       .tolerance_reason = "No force may act at all.",
       .hint = "The fault is in the switching rule.",
       .measure = measure_latch});
  family.checks.push_back(
      {.id = "energy.damping_matrix",
       .what = "The largest difference in the damping matrix, scaled to a unit diagonal.",
       .why = "Damping acts on neither the tip mass nor the spring. Without the coupling that says "
              "so, the ledger would still close.",
       .sources = {"the primary model's matrix", "quadrature of c_v ∫φᵢφⱼ + c_m ∫EI φᵢ''φⱼ''"},
       .tolerance = 1e-8,
       .tolerance_reason = "The coupling cancels digits if the tip is heavy, and the assembly "
                           "integrates a varying EI with fewer points.",
       .hint = "If the beam's properties vary fast, use more elements.",
       .measure = measure_damping});
  return family;
}

} // namespace kickbeam::verification
