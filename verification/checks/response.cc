// The response curve about the case's own frequency.

#include "checks/cross_check.h"
#include "checks/located_points.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/response_files.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

constexpr std::size_t spot_checks = 6;

hybrid::Model model_at(const hybrid::Model &model, const dynamics::BranchPoint &point) {
  return model.with("forcing.frequency", point.value);
}

std::vector<dynamics::PointIndex> attracting_points(Study &study) {
  // Beside an orbit with a larger multiplier, a simulation takes too long to settle.
  constexpr double largest_multiplier = 0.999;
  const dynamics::Response &curve = response_curve(study);
  std::vector<dynamics::PointIndex> points = dynamics::typical_points(curve, spot_checks);
  std::erase_if(points, [&](dynamics::PointIndex index) {
    return curve.point(index).orbit.spectral_radius() > largest_multiplier;
  });
  if (points.empty() && !curve.orbits.branches.empty())
    throw Skip("No orbit of one period attracts its neighbours in this range.");
  return points;
}

bool has_smooth_force(const hybrid::Model &model, const hybrid::State &state) {
  return model.layout().has_smooth_force(hybrid::Simulator(model, state).state().attachments);
}

Measurement measure_linear_response(Study &study) {
  const dynamics::Response &own = response_curve(study);
  const hybrid::Model &model = study.model(study.primary());
  if (model.layout().has_waveforms())
    throw Skip("The closed form is for harmonic loads, and a load follows a record.");
  if (has_smooth_force(model, model.start({})))
    throw Skip("A smooth law acts at any amplitude, so no orbit is linear.");
  std::vector<double> differences;
  const auto compare = [&](const dynamics::Response &curve) {
    const hybrid::Model scaled =
        model.with_case(dynamics::at_forcing_level(model.description(), curve.level));
    double highest = 0.0;
    std::vector<double> misses;
    for (std::size_t b = 0; b < curve.vibrations.size(); ++b)
      for (std::size_t p = 0; p < curve.vibrations[b].size(); ++p)
        if (const dynamics::Vibration &vibration = curve.vibration({b, p});
            vibration.events_per_period == 0.0 &&
            !has_smooth_force(model, curve.point({b, p}).orbit.state)) {
          const dynamics::BranchPoint &point = curve.point({b, p});
          const double closed_form =
              dynamics::linear_amplitude(model_at(scaled, point), point.orbit.state);
          highest = std::max({highest, closed_form, -vibration.least, vibration.greatest});
          misses.push_back(vibration.amplitude - closed_form);
        }
    for (const double miss : misses)
      differences.push_back(share_of(miss, highest));
  };
  compare(own);
  constexpr double thousandth = 1e-3;
  const bool needs_less_load = differences.empty();
  if (needs_less_load)
    compare(curve_of(model, study, thousandth));
  if (differences.empty())
    throw Skip("Every orbit has events, even under a thousandth of the load.");
  return {.value = largest_magnitude(as_vector(differences)),
          .detail = fmt::format("{} orbits without events{}.", differences.size(),
                                needs_less_load ? ", under a thousandth of the load" : "")};
}

/// Half the swing and the root mean square, from plain samples.
Eigen::Vector2d sampled_vibration(const hybrid::Trajectory &cycle) {
  constexpr int count = 8192;
  Eigen::VectorXd samples(count);
  for (int i = 0; i < count; ++i)
    samples[i] = cycle.output_motion(cycle.duration() * i / count).position;
  double least = samples.minCoeff();
  double greatest = samples.maxCoeff();
  // An impact is a corner, which even samples would miss by far more than a smooth peak.
  for (const hybrid::Segment &segment : cycle.segments) {
    least = std::min(least, segment.output_motion(0.0).position);
    greatest = std::max(greatest, segment.output_motion(0.0).position);
  }
  return {(greatest - least) / 2, std::sqrt(samples.cwiseAbs2().mean())};
}

/// In the case's unit, although the checks follow the curve over the angular frequency.
io::Figure figure_of(const dynamics::Response &curve, const Study &study) {
  io::Figure figure = io::response_figure({&curve, 1});
  if (study.setup().is_in_hertz)
    for (io::Panel &panel : figure.panels)
      panel.change_x_unit(study.frequency_unit(), "forcing frequency in Hz");
  return figure;
}

Measurement measure_simulated_response(Study &study) {
  // Ten times the tolerance, so that a simulation must come back to pass.
  constexpr double disturbance = 1e-4;
  const dynamics::Response &curve = response_curve(study);
  std::vector<double> differences;
  for (const dynamics::PointIndex index : attracting_points(study)) {
    hybrid::State start = curve.point(index).orbit.state;
    const hybrid::System &system = study.model(study.primary()).system();
    const Eigen::MatrixXd drifts = system.statics().drifts;
    const Eigen::VectorXd push = disturbance * start.motion.velocity;
    // A push along a motion that nothing resists would carry the structure away.
    start.motion.velocity +=
        push - drifts * (drifts.transpose() * (system.equations().mass * push));
    start.motion.position *= 1 - disturbance;
    const Eigen::Vector2d simulated = sampled_vibration(
        dynamics::settle(model_at(study.model(study.primary()), curve.point(index)), start)
            .trajectory);
    const dynamics::Vibration &own = curve.vibration(index);
    differences.push_back(worse(relative_difference(own.amplitude, simulated[0]),
                                relative_difference(own.rms, simulated[1])));
  }
  Measurement result{
      .value = largest_magnitude(as_vector(differences)),
      .detail = fmt::format("{} orbits. The curve {} both ends.", differences.size(),
                            curve.is_complete ? "joins" : "does not join"),
      .figures = {{"response.svg", "The orbits of one period about the case's frequency.",
                   figure_of(curve, study)}}};
  if (curve.peak && !curve.orbits.is_cut_short) {
    const double peak = curve.vibration(*curve.peak).amplitude;
    result.quantities = {{"peak amplitude", peak, six_digits * peak}};
  }
  return result;
}

/// Those of another @p model's orbits next to some points, each over the curve's own.
Eigen::VectorXd amplitude_ratios(Study &study, const hybrid::Model &model,
                                 const std::vector<dynamics::PointIndex> &points) {
  const dynamics::Response &curve = response_curve(study);
  std::vector<double> ratios;
  for (const dynamics::PointIndex index : points) {
    const hybrid::Model there = model_at(model, curve.point(index));
    const dynamics::PeriodicOrbit orbit = dynamics::find_orbit(
        there, model.nearest_state(study.model(study.primary()), curve.point(index).orbit.state),
        1);
    const double amplitude = dynamics::vibration_of(there, orbit.state, 1).amplitude;
    const double own = curve.vibration(index).amplitude;
    ratios.push_back(amplitude == own ? 1.0 : amplitude / own);
  }
  return as_vector(ratios);
}

Measurement measure_solvers_response(Study &study) {
  const std::vector points = dynamics::typical_points(response_curve(study), spot_checks);
  Measurement result = cross_check(study, [&](Solver solver) {
    return study.cached("response amplitudes " + name(solver),
                        [&] { return amplitude_ratios(study, study.model(solver), points); });
  });
  result.detail = fmt::format("{} orbits.", points.size());
  return result;
}

Measurement measure_reduced_response(Study &study) {
  const dynamics::Response &full = response_curve(study);
  const hybrid::Model &model = study.model(study.primary());
  if (!model.layout().is_damped())
    throw Skip("The structure has no damping, so energy closure does not apply to all its orbits.");
  std::vector<dynamics::PointIndex> lessons = dynamics::typical_points(full, 3);
  lessons.push_back(full.peak.value());
  std::vector<hybrid::Trajectory> records;
  records.reserve(lessons.size());
  for (const dynamics::PointIndex index : lessons)
    records.push_back(dynamics::record_returns(model_at(model, full.point(index)),
                                               full.point(index).orbit.state, 1));
  const rom::Reduction reduction = rom::reduce_together(records, {study.setup().closure_tolerance});
  const dynamics::Response reduced = curve_of(reduction.model, study);
  // The peaks of two different parts of a curve cannot be compared.
  if (full.orbits.is_cut_short || reduced.orbits.is_cut_short)
    throw OutOfBudget();
  const double peak = full.vibration(full.peak.value()).amplitude;
  const double reduced_peak = reduced.vibration(reduced.peak.value()).amplitude;
  const Eigen::VectorXd ratios =
      amplitude_ratios(study, reduction.model, dynamics::typical_points(full, spot_checks));
  return {.value = worse(relative_difference(reduced_peak, peak),
                         largest_magnitude(ratios.array() - 1.0)),
          .detail = fmt::format("With {} shapes the peak is {:.7g}, and in full {:.7g}.",
                                reduction.dimension, reduced_peak, peak)};
}

} // namespace

std::vector<Check> response_checks() {
  std::vector<Check> checks{
      {.id = "response.linear",
       .what = "The largest difference in amplitude where no attachment switches, over the "
               "largest deflection there.",
       .why = "It would reveal a wrong steady response, or a missed extreme.",
       .sources = {"the fixed points of the Poincaré map", "the solution of (K − ω²M + iωC) q = f"},
       .tolerance = 1e-7,
       .tolerance_reason = "Newton's method stops at 1e-8 at worst.",
       .hint = "The stiffness matrix is badly conditioned, or a resonance has no damping.",
       .measure = measure_linear_response,
       .scope = for_structures},
      {.id = "response.simulation",
       .what = "The largest relative difference in amplitude and RMS at stable points.",
       .why = "It would reveal an orbit that is none, or that is wrongly called stable.",
       .sources = {"continuation", "simulations from disturbed states, plainly sampled"},
       .tolerance = 1e-5,
       .tolerance_reason = "8192 samples miss the top of a tenth harmonic by 7e-6 of itself.",
       .hint = "The orbit's basin is thinner than the disturbance of 1e-4: the case is near a "
               "bifurcation.",
       .measure = measure_simulated_response,
       .scope = for_structures},
      between_solvers(
          {.id = "response.solvers",
           .what = "The largest relative difference in amplitude at points along the curve.",
           .why =
               "It would reveal a basis that serves the case's frequency, but not its neighbours.",
           .measure = measure_solvers_response,
           .scope = for_beams}),
      {.id = "response.reduced",
       .what = "The largest relative difference in amplitude, at the peak of each model's own "
               "curve and at points that the reduced model was not trained on.",
       .why = "It would reveal shapes that do not serve the whole curve.",
       .sources = {"the full model", "a reduced model, trained on four orbits of the curve"},
       .tolerance = 1e-2,
       .tolerance_reason = "Work is quadratic in the fields, so closure to 1e-4 stands for 1 %.",
       .hint = more_shapes_hint,
       .measure = measure_reduced_response,
       .scope = for_structures}};
  for (Check &check : checks)
    check.measure = [measure = check.measure](Study &study) {
      const bool is_partial = response_curve(study).orbits.is_cut_short;
      if (is_partial && !response_curve(study).peak)
        throw OutOfBudget();
      // Beside a cycle, a curve without orbits is a fault.
      if (!response_curve(study).peak && study.oscillation(study.primary()).period == 0)
        throw Skip("The motion is aperiodic, and no orbit of one period was found in the range.");
      Measurement result = measure(study);
      result.is_cut_short = result.is_cut_short || is_partial;
      return result;
    };
  return checks;
}

} // namespace kickbeam::verification
