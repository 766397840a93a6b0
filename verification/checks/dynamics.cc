#include "checks/cross_check.h"
#include "checks/exponents.h"
#include "checks/measures.h"
#include "checks/probes.h"
#include "checks/units.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/spectrum.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/verification/portraits.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

std::string regime_text(const dynamics::Attractor &attractor) {
  if (attractor.period == 0)
    return std::string(name(attractor.regime));
  return fmt::format("period {}{}", attractor.period, attractor.is_symmetric ? "" : ", twins");
}

/// The motion, with its mirror twin if it has one.
io::Panel portrait_of(const dynamics::SteadyState &steady, std::string title) {
  const hybrid::Model &model = steady.trajectory.model;
  History history = history_at(steady.trajectory, model.beam().length());
  io::Panel panel = phase_plane(model.oscillator(), history, std::move(title));
  panel.series.push_back({.x = history.positions, .y = history.velocities});
  if (!steady.is_symmetric) {
    for (std::vector<double> *values : {&history.positions, &history.velocities})
      std::ranges::transform(*values, values->begin(), std::negate());
    panel.series.push_back({"twin", history.positions, history.velocities, io::Style::dashed});
  }
  return panel;
}

Measurement measure_regime(Study &study) {
  const dynamics::SteadyState &ours = study.steady_state(study.primary());
  if (ours.regime == dynamics::Regime::unsettled)
    throw Skip("The motion does not settle, so it has no regime.");
  const dynamics::SteadyState &theirs = study.steady_state(study.counterpart());
  return {.value = regime_text(ours) == regime_text(theirs) ? 0.0 : 1.0,
          .detail = fmt::format("The {}: {}. The {}: {}.", title(study.primary()),
                                regime_text(ours), title(study.counterpart()), regime_text(theirs)),
          .quantities = {{"regime", static_cast<double>(ours.regime), 0.0},
                         {"period", static_cast<double>(ours.period), 0.0}},
          .figures =
              study.kind() != for_oscillator
                  ? std::vector<Exhibit>{}
                  : std::vector<Exhibit>{
                        {"portrait.svg",
                         "The tip's motion in this case. The numbers are the paper's regions.",
                         {.panels = {portrait_of(ours, regime_text(ours))}}}}};
}

/// The sizes of the output's positions and then velocities on the section, each ascending: the same
/// from any crossing, and for both twins.
Eigen::VectorXd section_sizes(const hybrid::Trajectory &cycle) {
  const double rate = 2 * std::numbers::pi / cycle.model.slow_period();
  Eigen::MatrixXd sizes(cycle.crossings.size(), 2);
  for (Eigen::Index i = 0; i < sizes.rows(); ++i)
    sizes.row(i) << rate * std::abs(cycle.crossings[i].output.position),
        std::abs(cycle.crossings[i].output.velocity);
  for (auto column : sizes.colwise())
    std::sort(column.begin(), column.end());
  return sizes.reshaped();
}

Measurement measure_cycle(Study &study) {
  const bool is_oscillator = study.kind() == for_oscillator;
  const auto speeds_of = [&](Solver solver) {
    const hybrid::Trajectory &cycle = study.cycle(solver).trajectory;
    return is_oscillator ? as_vector(entry_speeds(cycle)) : section_sizes(cycle);
  };
  const double period = study.cycle(study.primary()).cycle_time;
  const double speed = speeds_of(study.primary()).maxCoeff();
  if (speed == 0.0)
    throw Skip("The output point does not move.");
  const auto scaled_cycle = [&](Solver solver) {
    const Eigen::VectorXd speeds = speeds_of(solver);
    Eigen::VectorXd all(speeds.size() + 1);
    all << study.cycle(solver).cycle_time / period, speeds / speed;
    return all;
  };
  Measurement result = cross_check(study, scaled_cycle, 1e-6);
  result.detail =
      fmt::format("The cycle takes {:.10g} with the {}, and {:.10g} with the {}.", period,
                  title(study.primary()), study.cycle(study.counterpart()).cycle_time,
                  title(study.counterpart()));
  if (!is_oscillator)
    result.detail =
        fmt::format("On the section the output is at {:.10g}, with the velocity {:.10g}.",
                    study.cycle(study.primary()).section_positions.at(0),
                    study.cycle(study.primary()).section_velocities.at(0));
  result.quantities = {
      {"cycle time", period, *result.tolerance * period},
      {is_oscillator ? "fastest entry" : "size on the section", speed, *result.tolerance * speed}};
  return result;
}

Measurement measure_reference_cycle(Study &study, Solver solver) {
  study.require_paper_case();
  const dynamics::SteadyState &cycle = study.cycle(solver);
  const double velocity = cycle.section_velocities.at(0);
  Measurement result{
      .value = worse(std::abs(cycle.cycle_time - 3.330717966), std::abs(velocity + 0.292843279)),
      .detail = fmt::format("The period is {:.9f} and the section velocity {:.9f}.",
                            cycle.cycle_time, velocity)};
  if (solver == Solver::modal)
    result.findings = {
        {Claim::period,
         fmt::format("{:.4f}, a frequency of {:.4f}", cycle.cycle_time, 1 / cycle.cycle_time),
         standing_of(cycle.cycle_time, 3.25, 3.33, 0.005)}};
  return result;
}

Measurement measure_lyapunov(Study &study) {
  const double time = study.kind() == for_oscillator ? probe_time(study.oscillator(), study.beam())
                                                     : study.model(study.primary()).slow_period();
  const dynamics::Estimate ours = study.oscillation(study.primary()).lyapunov;
  const dynamics::Estimate theirs = study.oscillation(study.counterpart()).lyapunov;
  Measurement result = cross_check(
      study,
      [&](Solver solver) {
        return Eigen::VectorXd::Constant(1, time * study.oscillation(solver).lyapunov.value);
      },
      1e-4);
  result.tolerance = *result.tolerance + 5 * time * std::hypot(ours.error, theirs.error);
  result.detail = fmt::format("{:.6g} ± {:.1g} and {:.6g} ± {:.1g} per unit time.", ours.value,
                              ours.error, theirs.value, theirs.error);
  result.quantities = {{"exponent", ours.value, *result.tolerance / time}};
  return result;
}

Measurement measure_published_regimes(Study &study) {
  study.require_paper_case();
  struct Published {
    double kick;
    std::string_view regime;
  };
  io::Figure figure{.columns = 2, .panel_width = 440, .panel_height = 380};
  std::vector<std::string> found;
  double mismatches = 0.0;
  for (const auto &[kick, regime] : {Published{12.95, "period 1"},
                                     {12.75, "period 1, twins"},
                                     {12.66, "period 2, twins"},
                                     {12.621, "period 5"},
                                     {12.605, "chaotic"}}) {
    const dynamics::SteadyState steady = dynamics::settle(study.modal_model_at(kick));
    // The paper does not say whether the orbit of period 5 is symmetric.
    const bool agrees = steady.period == 5 ? regime == "period 5" : regime_text(steady) == regime;
    mismatches += agrees ? 0 : 1;
    found.push_back(fmt::format("F = {}: {}", kick, regime_text(steady)));
    figure.panels.push_back(portrait_of(steady, found.back()));
  }
  const std::string summary = fmt::format("{}", fmt::join(found, "; "));
  return {
      .value = mismatches,
      .detail = summary + '.',
      .figures = {{"portraits.png", "The paper's five steady states, with its regions.", figure}},
      .findings = {{Claim::steady_states, summary, confirmed_if(mismatches == 0.0)}}};
}

Measurement measure_harmonics(Study &study) {
  const dynamics::SteadyState &cycle = study.cycle(study.primary());
  if (!cycle.is_symmetric)
    throw Skip("The cycle is not symmetric, so it has even harmonics.");
  const dynamics::PowerSpectrum spectrum = dynamics::tip_spectrum(cycle.trajectory, 4096);
  std::array<double, 2> power{};
  for (std::size_t harmonic = 0; harmonic < spectrum.displacement.size(); ++harmonic)
    power[harmonic % 2] += spectrum.displacement[harmonic];
  const double share = std::sqrt(power[0] / power[1]);
  const auto amplitude = [&](std::size_t harmonic) {
    return std::sqrt(2 * spectrum.displacement[harmonic]);
  };
  return {.value = share,
          .detail =
              fmt::format("The fundamental is {:.6g} cycles per unit time. Harmonics 1, 3 and 5 "
                          "of the tip have the amplitudes {:.4g}, {:.4g} and {:.4g}.",
                          spectrum.frequencies[1], amplitude(1), amplitude(3), amplitude(5)),
          .findings = {{Claim::odd_harmonics,
                        fmt::format("the even ones are {:.0e} of the odd ones", share),
                        confirmed_if(share < 1e-7)}}};
}

Measurement compare_units(const hybrid::Model &own, const hybrid::Model &restated) {
  return {.value = largest_magnitude(probe_returns(restated).both() - probe_returns(own).both()),
          .detail = fmt::format("With lengths, times and masses multiplied by {}, {} and {}.",
                                other_units::length, other_units::time, other_units::mass)};
}

Measurement measure_units(Study &study) {
  const hybrid::Beam beam = fem::resolve(other_units::restated(study.modal_options().beam));
  return compare_units(
      study.model(Solver::modal),
      modal::discretize(other_units::restated(study.oscillator()), {study.setup().modes, beam}));
}

Measurement measure_units_of_elements(Study &) {
  const auto tapered = [](fem::BeamDescription beam) {
    for (fem::Property *property : {&beam.bending_stiffness, &beam.mass_per_length})
      property->value = fmt::format("{} * (1 - x/L/4)", std::get<double>(property->value));
    return fem::Options{.elements = 6, .beam = beam};
  };
  return compare_units(fem::discretize({}, tapered({})),
                       fem::discretize(other_units::restated(hybrid::Oscillator{}),
                                       tapered(other_units::restated(hybrid::Beam{}))));
}

Check reference_check(Solver solver) {
  return {.id = "dynamics.reference_" + name(solver),
          .what = "The larger error in the period and the section velocity at F = 12.95.",
          .why = "It would reveal a fault in the event layer, which both of our solvers share.",
          .sources = {"the " + title(solver),
                      "a Legendre–Galerkin solution: 3.330717966 and −0.292843279"},
          .tolerance = 1e-7,
          .tolerance_reason =
              "The default models are meant to give seven decimals, and the reference has nine.",
          .hint = refine_hint,
          .measure = [solver](Study &study) { return measure_reference_cycle(study, solver); }};
}

} // namespace

Family dynamics_family() {
  Family family{.name = "dynamics",
                .title = "Steady states",
                .introduction =
                    "Where the motion ends up: its regime, its cycle and its stability."};
  family.checks.push_back(
      {.id = "dynamics.regime",
       .what = "1 if the regime, the period or the symmetry of the steady state differs, else 0.",
       .why = "It would reveal a regime that is an artefact of one discretisation.",
       .sources = full_models(),
       .tolerance = 0.0,
       .tolerance_reason = "They are the same or they are not.",
       .hint = std::string(refine_hint) +
               " Or it is near a bifurcation, which `kickbeam orbits` locates.",
       .measure = measure_regime,
       .scope = for_all_beams});
  family.checks.push_back(
      {.id = "dynamics.cycle",
       .what = "The largest relative difference in the cycle's time and its motion on the section.",
       .why = "It would reveal a fault in either solver, or a basis that is too small.",
       .sources = full_models(),
       .tolerance = 1e-6,
       .tolerance_reason = cross_check_reason("Six digits are wanted of both."),
       .hint = refine_hint,
       .measure = measure_cycle,
       .scope = for_all_beams});
  for (const Solver solver : {Solver::modal, Solver::fem})
    family.checks.push_back(reference_check(solver));
  family.checks.push_back(
      {.id = "dynamics.lyapunov",
       .what = "The difference in the largest Lyapunov exponent, times the slow period.",
       .why = "The exponent backs the labels periodic and chaotic.",
       .sources = full_models(),
       .tolerance = 1e-4,
       .tolerance_reason = cross_check_reason(
           "A multiplier is about a hundred times as sensitive as its orbit, hence 1e-4; in chaos, "
           "five standard errors of the difference are added."),
       .hint = refine_hint,
       .measure = measure_lyapunov,
       .scope = for_all_beams});
  family.checks.push_back(exponent_check());
  family.checks.push_back(chaotic_exponent_check());
  family.checks.push_back(
      {.id = "dynamics.published_regimes",
       .what = "The number of the paper's five steady states that come out otherwise.",
       .why = "It would reveal a model that is not the paper's.",
       .sources = {"the modal model", "the paper's phase portraits"},
       .tolerance = 0.0,
       .tolerance_reason = "Regimes are the same or they are not.",
       .hint = "Raise --modes.",
       .measure = measure_published_regimes});
  family.checks.push_back(
      {.id = "dynamics.odd_harmonics",
       .what = "The amplitude of the even harmonics of the tip's motion over that of the odd ones.",
       .why = "A symmetric cycle has none, so it would reveal a rule that treats the two sides "
              "differently.",
       .sources = {"the Fourier transform of the cycle", "the symmetry w(t + T/2) = −w(t)"},
       .tolerance = 1e-7,
       .tolerance_reason = "A cycle counts as symmetric if its halves agree to this.",
       .hint = "The fault is in the switching rule.",
       .measure = measure_harmonics});
  family.checks.push_back(
      {.id = "dynamics.units",
       .what = "The largest difference in the scaled returns from five starts, when the case is "
               "restated in other units.",
       .why = "It would reveal a quantity that is scaled wrongly, or a threshold with units.",
       .sources = {"the modal model", "the same in other units"},
       .tolerance = 1e-9,
       .tolerance_reason =
           "The problems are the same but for the round-off of the restated numbers.",
       .hint = "The fault is in the scaling of the modal solver.",
       .measure = measure_units});
  Check of_elements = family.checks.back();
  of_elements.id = "dynamics.units_fem";
  of_elements.what = "The same for the paper's oscillator on a tapered beam.";
  of_elements.sources[0] = "six quintic elements";
  of_elements.hint = "The problem is fixed, so the fault is in the scaling of the elements.";
  of_elements.measure = measure_units_of_elements;
  family.checks.push_back(of_elements);
  return family;
}

} // namespace kickbeam::verification
