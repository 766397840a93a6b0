#include "checks/cross_check.h"
#include "checks/trials.h"
#include "checks/units.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/spectrum.h>
#include <kickbeam/verification/portraits.h>

#include <fmt/format.h>

#include <map>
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

Measurement measure_transients(Study &study) {
  const auto values = [&](Solver solver) { return trial_values(study, study.model(solver)); };
  Measurement result = cross_check(study, values);
  result.detail = fmt::format("The first motion lasts until t = {:.5g}.",
                              trial_transients(study, study.primary()).front().duration());
  if (study.is(for_oscillator)) {
    const double time = values(study.primary())[0] * trial_time(study.oscillator(), study.beam());
    result.quantities = {{"time of the first return", time, *result.tolerance * time}};
  }
  return result;
}

/// Later events may be those of a chatter, which the least change adds or removes.
Measurement measure_first_events(Study &study) {
  const auto times = [&](Solver solver) {
    std::vector<double> all;
    for (const hybrid::Trajectory &record : trial_transients(study, solver)) {
      std::map<std::pair<std::size_t, hybrid::EventKind>, double> first;
      for (const hybrid::Event &event : record.events)
        first.emplace(std::pair(event.attachment, event.kind), event.time / record.duration());
      for (const auto &entry : first)
        all.push_back(entry.second);
    }
    return as_vector(all);
  };
  if (times(study.primary()).size() == 0)
    throw Skip("No attachment switches in the transients.");
  Measurement result = cross_check(study, times);
  result.detail = fmt::format("{} events.", times(study.primary()).size());
  return result;
}

Measurement measure_regime(Study &study) {
  const dynamics::SteadyState &ours = study.steady_state(study.primary());
  if (ours.regime == dynamics::Regime::unsettled)
    throw Skip("The motion does not settle, so it has no regime.");
  const dynamics::SteadyState &theirs = study.steady_state(study.counterpart());
  std::vector<Exhibit> figures;
  if (study.is(for_oscillator))
    figures = {{"portrait.svg",
                "The tip's motion in this case. The numbers are the paper's regions.",
                {.panels = {portrait_of(ours, regime_text(ours))}}}};
  return {.value = regime_text(ours) == regime_text(theirs) ? 0.0 : 1.0,
          .detail = fmt::format("The {}: {}. The {}: {}.", title(study.primary()),
                                regime_text(ours), title(study.counterpart()), regime_text(theirs)),
          .quantities = {{"regime", static_cast<double>(ours.regime), 0.0},
                         {"period", static_cast<double>(ours.period), 0.0}},
          .figures = figures};
}

/// The sizes of the output's positions and velocities on the section, side by side and each
/// ascending: the same from any crossing, and for both twins.
Eigen::MatrixXd section_sizes(Study &study, Solver solver) {
  const hybrid::Trajectory &cycle = study.cycle(solver).trajectory;
  const double rate = 2 * std::numbers::pi / study.model(study.primary()).slow_period();
  Eigen::MatrixXd sizes(cycle.crossings.size(), 2);
  for (Eigen::Index i = 0; i < sizes.rows(); ++i)
    sizes.row(i) << rate * std::abs(cycle.crossings[i].output.position),
        std::abs(cycle.crossings[i].output.velocity);
  for (auto column : sizes.colwise())
    std::sort(column.begin(), column.end());
  return sizes;
}

Measurement measure_cycle(Study &study) {
  const dynamics::SteadyState &own = study.cycle(study.primary());
  const double size = section_sizes(study, study.primary()).maxCoeff();
  if (size == 0.0)
    throw Skip("The output point does not move.");
  Measurement result = cross_check(study, [&](Solver solver) {
    const Eigen::MatrixXd sizes = section_sizes(study, solver);
    Eigen::VectorXd all(sizes.size() + 1);
    all << study.cycle(solver).cycle_time / own.cycle_time, sizes.reshaped() / size;
    return all;
  });
  result.detail = fmt::format(
      "The cycle takes {:.10g}. On the Poincaré section the output is at {:.10g}, with the "
      "velocity {:.10g}.",
      own.cycle_time, own.section_positions.at(0), own.section_velocities.at(0));
  result.quantities = {{"cycle time", own.cycle_time, *result.tolerance * own.cycle_time},
                       {"size on the section", size, *result.tolerance * size}};
  if (study.is(for_oscillator))
    result.quantities.push_back({"fastest entry",
                                 section_sizes(study, study.primary()).col(1).maxCoeff(),
                                 *result.tolerance * size});
  return result;
}

Measurement measure_cycle_extremes(Study &study) {
  // They are the same for both twins.
  const auto values = [&](Solver solver) {
    auto [least, greatest, all] = dynamics::extremes_of(study.cycle(solver).trajectory);
    all.insert(all.begin(), {greatest - least, std::max(greatest, -least)});
    return as_vector(all);
  };
  const Eigen::VectorXd own = values(study.primary());
  Measurement result = cross_check(study, [&](Solver solver) -> Eigen::VectorXd {
    return values(solver).binaryExpr(own, &share_of);
  });
  result.detail = fmt::format("The values are {:.8g}.", fmt::join(own, ", "));
  return result;
}

Measurement measure_reference_cycle(Study &study, Solver solver) {
  study.require_paper_case();
  const dynamics::SteadyState &cycle = study.cycle(solver);
  Measurement result = against_cycle(cycle, 3.330717966, -0.292843279);
  if (solver == Solver::modal)
    result.findings = {
        {Claim::period,
         fmt::format("{:.4f}, a frequency of {:.4f}", cycle.cycle_time, 1 / cycle.cycle_time),
         standing_of(cycle.cycle_time, 3.25, 3.33, text_rounding)}};
  return result;
}

constexpr double exponent_tolerance = 1e-4;

Measurement measure_lyapunov(Study &study) {
  const double time = study.model(study.primary()).slow_period();
  const dynamics::Estimate ours = study.oscillation(study.primary()).lyapunov;
  const dynamics::Estimate theirs = study.oscillation(study.counterpart()).lyapunov;
  Measurement result = cross_check(
      study,
      [&](Solver solver) {
        return Eigen::VectorXd::Constant(1, time * study.oscillation(solver).lyapunov.value);
      },
      exponent_tolerance);
  result.tolerance =
      *result.tolerance + standard_errors * time * std::hypot(ours.error, theirs.error);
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

constexpr double most_even_share = 1e-7;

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
                        confirmed_if(share < most_even_share)}}};
}

Measurement compare_units(const hybrid::Model &own, const hybrid::Model &restated) {
  return {.value = largest_magnitude(trial_returns(restated) - trial_returns(own)),
          .detail = fmt::format("With lengths, times and masses multiplied by {}, {} and {}.",
                                other_units::length, other_units::time, other_units::mass)};
}

Measurement measure_units(Study &study) {
  const hybrid::Beam beam = fem::resolve(other_units::restated(study.modal_options().beam));
  return compare_units(study.model(Solver::modal),
                       modal::discretize(other_units::restated(study.oscillator()),
                                         {study.modal_options().modes, beam}));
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

Check units_check(std::string id, std::string_view subject, std::string model,
                  Measurement (*measure)(Study &)) {
  return {.id = std::move(id),
          .what = fmt::format("The largest difference in the scaled returns from five starts, when "
                              "{} is restated in other units.",
                              subject),
          .why = "It would reveal a quantity that is scaled wrongly, or a threshold with units.",
          .sources = {std::move(model), "the same in other units"},
          .tolerance = 1e-9,
          .tolerance_reason =
              "The problems are the same but for the round-off of the restated numbers.",
          .hint = "The fault is in the scaling of that solver.",
          .measure = measure};
}

Check reference_check(Solver solver) {
  return {.id = "dynamics.reference_" + name(solver),
          .what = "The larger error in the period and the Poincaré velocity at F = 12.95.",
          .why = "It would reveal a fault in the event layer, which both of our solvers share.",
          .sources = {"the " + title(solver),
                      "a Legendre–Galerkin solution: 3.330717966 and −0.292843279"},
          .tolerance = seven_decimals,
          .tolerance_reason =
              "The default models are meant to give seven decimals, and the reference has nine.",
          .hint = refine_hint,
          .measure = [solver](Study &study) { return measure_reference_cycle(study, solver); }};
}

} // namespace

std::vector<Check> dynamics_checks() {
  return {
      {.id = "dynamics.regime",
       .what = "1 if the regime, the period or the symmetry of the steady state differs, else 0.",
       .why = "It would reveal a regime that is an artefact of one discretisation.",
       .sources = full_models(),
       .tolerance = 0.0,
       .tolerance_reason = "They are the same or they are not.",
       .hint = std::string(refine_hint) +
               " Or it is near a bifurcation, which `kickbeam orbits` locates.",
       .measure = measure_regime,
       .scope = for_all_beams},
      between_solvers(
          {.id = "dynamics.transients",
           .what = "The largest difference in the position of a stop, friction or load during the "
                   "transients, over the largest position. For the paper's oscillator, that in the "
                   "scaled time and velocity of its returns from five starts.",
           .why = "It runs every phase of both solvers, whether or not the case oscillates.",
           .measure = measure_transients,
           .scope = for_all_beams,
           .oscillator_id = "transition.return_map"}),
      between_solvers({.id = "dynamics.events",
                       .what = "The largest difference in the time of each attachment's first "
                               "event of each kind, over the transient's duration.",
                       .measure = measure_first_events,
                       .scope = for_beams}),
      between_solvers({.id = "dynamics.cycle",
                       .what = "The largest relative difference in the cycle's time and its motion "
                               "on the Poincaré section.",
                       .measure = measure_cycle,
                       .scope = for_all_beams}),
      between_solvers({.id = "dynamics.cycle_extremes",
                       .what = "The largest relative difference in the cycle's swing, its largest "
                               "deflection and its peak forces.",
                       .why = "Forces converge more slowly than deflections.",
                       .measure = measure_cycle_extremes,
                       .scope = for_beams}),
      reference_check(Solver::modal),
      reference_check(Solver::fem),
      between_solvers({.id = "dynamics.lyapunov",
                       .what = "The difference in the largest Lyapunov exponent, times the period "
                               "of the forcing or the lowest mode.",
                       .why = "The exponent backs the labels periodic and chaotic.",
                       .tolerance = exponent_tolerance,
                       .tolerance_reason =
                           "A multiplier is about a hundred times as sensitive as its orbit, hence "
                           "1e-4; in chaos, five standard errors of the difference are added.",
                       .measure = measure_lyapunov,
                       .scope = for_all_beams}),
      {.id = "dynamics.published_regimes",
       .what = "The number of the paper's five steady states that come out otherwise.",
       .why = "It would reveal a model that is not the paper's.",
       .sources = {"the modal model", "the paper's phase portraits"},
       .tolerance = 0.0,
       .tolerance_reason = "Regimes are the same or they are not.",
       .hint = "Raise --modes.",
       .measure = measure_published_regimes},
      {.id = "dynamics.odd_harmonics",
       .what = "The amplitude of the even harmonics of the tip's motion over that of the odd ones.",
       .why = "A symmetric cycle has none, so it would reveal a rule that treats the two sides "
              "differently.",
       .sources = {"the Fourier transform of the cycle", "the symmetry w(t + T/2) = −w(t)"},
       .tolerance = most_even_share,
       .tolerance_reason = "A cycle counts as symmetric if its halves agree to this.",
       .hint = "The fault is in the switching rule.",
       .measure = measure_harmonics},
      units_check("dynamics.units", "the case", "the modal model", measure_units),
      units_check("dynamics.units_fem", "the paper's oscillator on a tapered beam",
                  "six quintic elements", measure_units_of_elements)};
}

} // namespace kickbeam::verification
