#include "checks/convergence.h"
#include "checks/cross_check.h"
#include "checks/measures.h"
#include "checks/probes.h"

#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/errors.h>
#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/reduce.h>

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

Measurement measure_rk45(Study &study) {
  // Both flows must have the same equations, and an explicit one cannot afford stiff modes.
  const auto model_with = [&](hybrid::Integrator integrator) {
    const hybrid::Integration integration{.integrator = integrator, .tolerance = 1e-10};
    if (study.beam().is_uniform())
      return modal::discretize(study.oscillator(),
                               {std::min(study.setup().modes, 12), study.beam(), integration});
    return rom::discretize(study.reduction(Solver::closure_rom).reduced, study.oscillator(),
                           study.beam(), integration);
  };
  const hybrid::Model exact = model_with(hybrid::Integrator::exact);
  try {
    return {.value = largest_magnitude(probe_returns(model_with(hybrid::Integrator::rk45)).both() -
                                       probe_returns(exact).both()),
            .detail = fmt::format("On {} degrees of freedom.", exact.size())};
  } catch (const InputError &) {
    throw Skip("The equations are too stiff for an explicit method.");
  }
}

Measurement measure_implicit(Study &study) {
  fem::Options options = study.fem_options();
  options.integration.integrator = hybrid::Integrator::implicit;
  const Eigen::VectorXd exact = probe_returns(study.model(Solver::fem)).times;
  try {
    return {.value = largest_magnitude(
                probe_returns(fem::discretize(study.oscillator(), options)).times - exact),
            .detail = "On the mesh under test, with the default step."};
  } catch (const InputError &error) {
    throw Skip(fmt::format("The implicit flow refuses this mesh, since {}.", error.what()));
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
                    "Both full models and the reduced one share the exact flow, so a fault in it "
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
      {.id = "integrators.rk45",
       .what = "The largest difference in the scaled time and velocity of the returns from five "
               "starts.",
       .why = "The paper's own method uses no closed form, so it would reveal a fault in ours.",
       .sources = {"the exact flow", "Dormand–Prince 5(4) at the tolerance 1e-10"},
       .tolerance = 1e-7,
       .tolerance_reason = "The local error adds up over some thousand steps.",
       .hint = "The equations are the same for both, so the fault is in a flow.",
       .measure = measure_rk45});
  family.checks.push_back(
      {.id = "integrators.implicit",
       .what = "The largest difference in the time of the returns from five starts, over the "
               "beam's period.",
       .why = "The implicit flow uses no eigenvectors, so it would reveal a fault in the modal "
              "projection or the exact flow.",
       .sources = {"the exact flow", "implicit steps in nodal coordinates"},
       .tolerance = 1e-3,
       .tolerance_reason = "The default step is meant to give the motion to a tenth of a per cent.",
       .hint = "Simulate with --integrator implicit and a smaller --dt, to see whether the two "
               "converge.",
       .measure = measure_implicit});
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
