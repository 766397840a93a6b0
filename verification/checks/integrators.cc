#include "checks/convergence.h"
#include "checks/cross_check.h"
#include "checks/measures.h"
#include "checks/plain_solver.h"
#include "checks/probes.h"

#include <kickbeam/fem/discretize.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/reduce.h>
#include <kickbeam/verification/discretisation.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

/// How far the tip is beyond the region that its phase allows, in zone widths.
double trespass(const hybrid::Oscillator &oscillator, hybrid::Phase phase, const hybrid::Tip &tip) {
  const double place = tip.position / oscillator.zone_width;
  switch (phase) {
  case hybrid::Phase::free_above:
    return 0.5 - place;
  case hybrid::Phase::free_below:
    return 0.5 + place;
  case hybrid::Phase::kick_above:
    return -place;
  case hybrid::Phase::kick_below:
    return place;
  case hybrid::Phase::spring:
    break;
  }
  return std::abs(place) - 0.5;
}

Measurement measure_event_location(Study &study) {
  constexpr int samples = 1000;
  const hybrid::Oscillator &oscillator = study.oscillator();
  Measurement result{.value = 0.0};
  std::size_t events = 0;
  // One basis serves all its phases, so no transfer moves the tip.
  for (const hybrid::Trajectory &record : probe_transients(study.model(Solver::fem))) {
    for (const hybrid::Segment &segment : record.segments)
      for (int i = 0; i <= samples; ++i)
        result.value = worse(result.value, trespass(oscillator, segment.phase,
                                                    segment.tip(segment.duration * i / samples)));
    for (const hybrid::Event &event : record.events)
      if (event.kind != hybrid::EventKind::kick_stall)
        result.value =
            worse(result.value, std::abs(trespass(oscillator, event.from, record.tip(event.time))));
    events += record.events.size();
  }
  result.detail = fmt::format("{} events, with {} samples of each phase.", events, samples);
  return result;
}

/// In z = (ω q, q̇), whose norm is the energy's, from a state that has as much in every mode.
Measurement measure_decay(Study &study) {
  const hybrid::Model &model =
      study.model(study.beam().is_uniform() ? Solver::modal : Solver::ritz);
  const Eigen::Index n = model.size();
  if (n > 200)
    throw Skip("The model is too large for its matrix exponential.");
  const double period = model.slow_period();
  const Eigen::VectorXd first = Eigen::VectorXd::Ones(2 * n).normalized();
  Measurement result{.value = 0.0,
                     .tolerance = 0.0,
                     .detail = fmt::format("{} modes of each support, at 25 times.", n)};
  for (const hybrid::Support support : {hybrid::Support::free, hybrid::Support::sprung}) {
    const hybrid::NormalModes &modes = (*model.system().modal_form())[support];
    Eigen::MatrixXd rates = Eigen::MatrixXd::Zero(2 * n, 2 * n);
    rates.topRightCorner(n, n).diagonal() = modes.frequencies;
    rates.bottomLeftCorner(n, n).diagonal() = -modes.frequencies;
    rates.bottomRightCorner(n, n) = -modes.damping_matrix();
    const std::vector<Eigen::MatrixXd> steps = exponential_steps(rates, period);
    const std::unique_ptr<hybrid::Flow> flow = model.system().make_flow();
    for (int halvings = 0; halvings < 25; ++halvings) {
      flow->set_motion({support, first.head(n).cwiseQuotient(modes.frequencies), first.tail(n)});
      flow->advance({support, {{}}}, {}, std::ldexp(period, -halvings));
      Eigen::VectorXd last(2 * n);
      last << flow->motion().position.cwiseProduct(modes.frequencies), flow->motion().velocity;
      result.value = worse(result.value, (last - first - steps[halvings] * first).norm());
    }
    result.tolerance = worse(*result.tolerance, 1e-10 + 1e-14 * period * modes.frequencies[n - 1]);
  }
  return result;
}

Measurement measure_rk45(Study &study) {
  // Both flows must have the same equations, and an explicit one cannot afford stiff modes.
  const auto model_with = [&](hybrid::Integrator integrator) {
    const hybrid::Integration integration{.integrator = integrator, .tolerance = 1e-10};
    const Case &description = study.description();
    if (description.matrices)
      return sparse::discretize(description, {integration, 4});
    const int modes = study.kind() == for_oscillator ? 12 : 4;
    if (study.beam().is_uniform())
      return Discretisation{
          modal::Options{std::min(study.setup().modes, modes), study.beam(), integration}}
          .build(description);
    if (study.counterpart() == Solver::ritz)
      return study.ritz_model(16, 8, integration);
    return rom::discretize_case(study.reduction(Solver::closure_rom).reduced, description,
                                study.beam(), integration);
  };
  const hybrid::Model exact = model_with(hybrid::Integrator::exact);
  try {
    return {.value = largest_magnitude(probe_values(study, model_with(hybrid::Integrator::rk45)) -
                                       probe_values(study, exact)),
            .detail = fmt::format("On {} degrees of freedom.", exact.size())};
  } catch (const InputError &) {
    throw Skip("The equations are too stiff for an explicit method.");
  }
}

constexpr double implicit_tolerance = 1e-3;

Measurement measure_implicit(Study &study) {
  const bool has_matrices = study.kind() == for_matrices;
  Discretisation implicit =
      has_matrices ? Discretisation{sparse::Options{}} : Discretisation{study.fem_options()};
  implicit.integration().integrator = hybrid::Integrator::implicit;
  const auto values = [&](const hybrid::Model &model) {
    return study.kind() == for_oscillator ? probe_returns(model).times : probe_values(study, model);
  };
  const Eigen::VectorXd exact = values(study.model(has_matrices ? Solver::modal : Solver::fem));
  try {
    const auto difference = [&] {
      return largest_magnitude(values(implicit.build(study.description())) - exact);
    };
    if (const double value = difference(); value <= implicit_tolerance)
      return {.value = value, .detail = "With the default step."};
    // A step that is too long for this case is no fault of the exact flow.
    implicit.integration().subdivisions = 8;
    return {.value = difference(),
            .detail = "With an eighth of the default step, which is too long here."};
  } catch (const InputError &error) {
    throw Skip(fmt::format("The implicit flow refuses this model, since {}.", error.what()));
  }
}

Measurement measure_implicit_order(Study &) {
  const auto returns = [](const hybrid::Integration &integration) {
    return probe_returns(fem::discretize({}, {.elements = 4, .integration = integration})).both();
  };
  const Eigen::VectorXd exact = returns({});
  Convergence series{"the implicit flow", 2.0};
  for (const double steps : {500.0, 1000.0, 2000.0, 4000.0}) {
    series.counts.push_back(steps);
    series.errors.push_back((returns({hybrid::Integrator::implicit, 1 / steps}) - exact).norm());
  }
  Measurement result = measure_orders({series});
  result.figures = {
      {"implicit_convergence.svg",
       "The returns of the implicit flow against those of the exact one, in the paper's case.",
       {.panels = {convergence_panel({series}, "steps per unit time", "error of the returns")}}}};
  return result;
}

} // namespace

Family integrators_family() {
  Family family{.name = "integrators",
                .title = "Integrators and events",
                .introduction =
                    "The full and the reduced models share the exact flow, so a fault in it "
                    "would pass every comparison between them. These checks set it against methods "
                    "that take steps, and against plain sampling."};
  family.checks.push_back(
      {.id = "integrators.event_location",
       .what = "The largest distance, in zone widths, of the tip from its guard at an event, or "
               "beyond a guard between events.",
       .why =
           "It would reveal an event that is located late or early, or a crossing that was missed.",
       .sources = {"the event search", "dense samples of the tip's position"},
       .tolerance = 1e-10,
       .tolerance_reason = "Events are located to round-off, which the stiffest modes magnify.",
       .hint = "Look for a warning about round-off; longer elements lessen it.",
       .measure = measure_event_location});
  family.checks.push_back(
      {.id = "integrators.decay",
       .what = "The largest difference in the free decay of a state with equal energy in every "
               "mode, in the energy norm.",
       .why = "Ordinary motions hardly excite the fast modes. It would reveal terms that are "
              "dropped before they have decayed.",
       .sources = {"the exact flow", "the matrix exponential, by squaring"},
       .tolerance = 1e-10,
       .tolerance_reason = "Round-off, which nearly equal rates magnify, and fifty times that in "
                           "the phase of the fastest mode.",
       .hint = "The equations are the same for both, so the fault is in the exact flow.",
       .measure = measure_decay});
  family.checks.push_back(
      {.id = "integrators.rk45",
       .what = "The largest scaled difference in some transients.",
       .why = "Runge and Kutta's method uses no closed form, so it would reveal a fault in ours.",
       .sources = {"the exact flow", "Dormand–Prince 5(4) at the tolerance 1e-10"},
       .tolerance = 1e-7,
       .tolerance_reason = "The local error adds up over some thousand steps.",
       .hint = "The equations are the same for both, so the fault is in a flow.",
       .measure = measure_rk45,
       .scope = for_all});
  family.checks.push_back(
      {.id = "integrators.implicit",
       .what = "The largest scaled difference in some transients: for the paper's oscillator, in "
               "the times of its returns.",
       .why = "The implicit flow uses no eigenvectors, so it would reveal a fault in the modal "
              "projection or the exact flow.",
       .sources = {"the exact flow", "implicit steps in nodal coordinates"},
       .tolerance = implicit_tolerance,
       .tolerance_reason = "The default step is meant to give the motion to a tenth of a per cent.",
       .hint = "Fast modes ring that no step resolves, and that the exact flow may not keep. The "
               "case needs more damping in proportion to its stiffness.",
       .measure = measure_implicit,
       .scope = Scope(for_all & ~for_imported)});
  family.checks.push_back({.id = "integrators.implicit_order",
                           .what = "The departure from 2 of the order at which the implicit flow "
                                   "converges to the exact one, in the paper's case.",
                           .why = "Second order holds only if both flows solve the same problem "
                                  "and events are located within a step.",
                           .sources = {"the exact flow", "implicit steps in nodal coordinates"},
                           .tolerance = order_tolerance,
                           .tolerance_reason = order_reason,
                           .hint = "The problem is fixed, so the fault is in a flow.",
                           .measure = measure_implicit_order});
  return family;
}

} // namespace kickbeam::verification
