// Nonlinear modes, against a free decay and against the peaks of forced curves.

#include "checks/located_points.h"
#include "checks/measures.h"

#include <kickbeam/dynamics/backbone.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/layout.h>

#include <boost/math/tools/roots.hpp>
#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

using dynamics::BackbonePoint;

/// Two lightly damped masses. The second rubs from the amplitude 0.1 on, and meets soft stops
/// at 0.4.
hybrid::Model rubbing_masses(double force = 0.0) {
  return sparse::discretize(
      {.matrices = Matrices{Eigen::Matrix2d{{2.0, 0.0}, {0.0, 1.0}},
                            Eigen::Matrix2d{{9.0, -4.0}, {-4.0, 4.0}}},
       .damping = {.stiffness_proportional = 0.006},
       .attachments = {Friction{.at = 2, .stiffness = 0.03, .limit = 0.003},
                       Stop{.at = 2, .side = Stop::Side::both, .gap = 0.4, .stiffness = 0.15},
                       Force{.at = 1, .amplitude = force}},
       .forcing = {.frequency = 1.0}});
}

/// The time after this @p one at which the output point next passes zero on its way up.
double next_upward_zero(const hybrid::Trajectory &decay, double one, double stride) {
  const auto deflection = [&decay](double time) { return decay.output_motion(time).position; };
  double time = one + stride;
  while (deflection(time) >= 0.0 || deflection(time + stride) < 0.0)
    time += stride;
  constexpr int bits = 40;
  return boost::math::tools::bisect(deflection, time, time + stride,
                                    boost::math::tools::eps_tolerance<double>(bits))
      .first;
}

// On average a decay loses energy at the rate 2ζω q̇ᵀM q̇, which defines ζ for any law.
Measurement measure_free_decay(Study &) {
  constexpr int cycles = 70;
  const hybrid::Model model = rubbing_masses();
  const std::vector<BackbonePoint> points = dynamics::follow_backbone(model, {.to = 1.0}).points;
  const double period = 2 * std::numbers::pi / points.front().frequency;
  const hybrid::Trajectory decay =
      hybrid::simulate(model, points.back().state, (cycles + 3) * period);
  const auto energy_at = [&](double time) {
    return model.total_energy(decay.motion(time), decay.segment_at(time).attachments);
  };
  io::Series along{"backbone"}, seen{"cycles of the decay", {}, {}, io::Style::rings};
  for (const BackbonePoint &point : points) {
    along.x.push_back(point.energy);
    along.y.push_back(point.damping_ratio);
  }
  double worst = 0.0;
  double begin = next_upward_zero(decay, 0.0, period / 16);
  for (int cycle = 0; cycle < cycles; ++cycle) {
    const double end = next_upward_zero(decay, begin, period / 16);
    const auto [times, weights] = gauss_rule({begin, end}, 24);
    double kinetic = 0.0, mean = 0.0;
    for (Eigen::Index i = 0; i < times.size(); ++i) {
      kinetic += weights[i] * model.kinetic_energy(decay.motion(times[i]));
      mean += weights[i] * energy_at(times[i]) / (end - begin);
    }
    const double frequency = 2 * std::numbers::pi / (end - begin);
    const double ratio = (energy_at(begin) - energy_at(end)) / (4 * frequency * kinetic);
    const auto above = std::ranges::lower_bound(points, mean, {}, &BackbonePoint::energy);
    if (above == points.begin() || above == points.end())
      throw ComputationError("the decay has an energy that the backbone lacks");
    const BackbonePoint &below = above[-1];
    const double share = (mean - below.energy) / (above->energy - below.energy);
    worst = worse(worst,
                  std::hypot(std::lerp(below.frequency, above->frequency, share) / frequency - 1,
                             std::lerp(below.damping_ratio, above->damping_ratio, share) - ratio) /
                      ratio);
    seen.x.push_back(mean);
    seen.y.push_back(ratio);
    begin = end;
  }
  return {.value = worst,
          .detail = fmt::format("Over {} cycles the frequency falls from {:.4g} to {:.4g}.", cycles,
                                points.back().frequency, points.front().frequency),
          .figures = {{"backbone_decay.svg",
                       "The damping ratio of two masses with friction and soft stops.",
                       {.panels = {{.x = {.label = "energy", .logarithmic = true},
                                    .y = {.label = "damping ratio"},
                                    .series = {along, seen}}}}}}};
}

/// Of a forced peak at this @p frequency from a free @p motion, in half-widths of its resonance.
double detuning(double frequency, const BackbonePoint &motion) {
  return std::abs(frequency / motion.frequency - 1) / motion.damping_ratio;
}

Measurement measure_forced_peaks(Study &) {
  Table table{"The peaks", {"force", "amplitude", "frequency", "on the backbone"}};
  double worst = 0.0;
  for (const double force : {0.01, 0.04}) {
    const hybrid::Model model = rubbing_masses(force);
    const dynamics::Response curve = dynamics::frequency_response(
        model,
        {.from = 1.0,
         .to = 1.4,
         .max_period = 1,
         .is_thorough = false,
         .seeds = {{1.0, 1, dynamics::record_returns(model, model.start({}), 32).last_state}},
         .locates = false});
    const double amplitude = curve.vibration(curve.peak.value()).amplitude;
    const double frequency = curve.point(curve.peak.value()).value;
    const BackbonePoint motion = dynamics::follow_backbone(model, {.to = amplitude}).points.back();
    worst = worse(worst, detuning(frequency, motion));
    table.rows.push_back({fmt::format("{:g}", force), fmt::format("{:.6g}", amplitude),
                          fmt::format("{:.6g}", frequency),
                          fmt::format("{:.6g}", motion.frequency)});
  }
  return {.value = worst, .detail = "At two levels of the force.", .tables = {table}};
}

Measurement measure_own_peak(Study &study) {
  // With more damping, a peak is no longer that of one mode.
  constexpr double most_damping = 0.1;
  const dynamics::Response &curve = response_curve(study);
  const hybrid::Model &model = study.model(study.primary());
  const std::size_t index = curve.peak ? curve.peak->point : 0;
  if (index == 0 || index + 1 == curve.vibrations[curve.peak.value().branch].size())
    throw Skip("The response curve has no peak near the case's frequency.");
  if (model.layout().has_rigid_laws || !model.layout().drive.empty() ||
      model.description().oscillator)
    throw Skip("A rigid law can clip a peak, and a law that feeds the motion can move it.");
  const dynamics::BranchPoint &peak = curve.point(curve.peak.value());
  // Its state is taken a little after the section, where a sine has pushed it to an extreme or to
  // zero.
  const hybrid::Model forced = model.with("forcing.frequency", peak.value);
  const hybrid::State state =
      hybrid::simulate(forced, peak.orbit.state, forced.slow_period() / 7).last_state;
  const std::optional<BackbonePoint> motion =
      dynamics::find_free_motion(model, {.frequency = peak.value, .state = state});
  // That of a resonance has nearly the shape of the free motion.
  constexpr double alike = 0.1;
  if (!motion || !(motion->damping_ratio > 0.0 && motion->damping_ratio < most_damping) ||
      relative_difference(motion->vibration.amplitude,
                          curve.vibration(curve.peak.value()).amplitude) > alike)
    throw Skip("The peak of the response curve is not the resonance of one lightly damped mode.");
  return {
      .value = detuning(peak.value, *motion),
      .detail = fmt::format(
          "The peak is at {}. The free motion of its energy has {} and the damping ratio {:.3g}.",
          study.in_words(peak.value), study.in_words(motion->frequency), motion->damping_ratio),
      .is_cut_short = curve.orbits.is_cut_short};
}

} // namespace

std::vector<Check> backbone_checks() {
  return {
      {.id = "backbone.decay",
       .what = "The largest difference in the damping ratio and the relative frequency, over that "
               "ratio, in the cycles of a decay of two masses with friction and soft stops.",
       .why = "It would reveal a wrong frequency, damping ratio or energy along a backbone.",
       .sources = {"the backbone", "a simulated free decay"},
       .tolerance = 0.05,
       .tolerance_reason = "The two agree only to first order in the damping ratio, and a cycle "
                           "loses a tenth of its energy.",
       .hint = "The problem is fixed, so the fault is in the backbone.",
       .measure = measure_free_decay,
       .scope = for_structures},
      {.id = "backbone.peaks",
       .what = "How far the peaks of two forced curves of those masses are from the backbone, in "
               "half-widths of the resonance.",
       .why = "It would reveal a frequency that is paired with the wrong amplitude.",
       .sources = {"the backbone", "the located peaks of response curves"},
       .tolerance = 0.05,
       .tolerance_reason = "Damping moves a peak by about the square of its ratio, which is 0.01 "
                           "half-widths here.",
       .hint = "The problem is fixed, so the fault is in the backbone or in the response curve.",
       .measure = measure_forced_peaks,
       .scope = for_structures},
      {.id = "backbone.own_peak",
       .what = "The same for the peak of the case's own response curve.",
       .why = "It would reveal a fault of the free motions under the case's own laws.",
       .sources = {"the free motion with the peak's energy", "the located peak"},
       .tolerance = 1.0,
       .tolerance_reason = "Other modes and higher harmonics move a peak, but it stays within the "
                           "half-power band of its own mode.",
       .hint = "Two modes may share the peak, as at an internal resonance.",
       .measure = measure_own_peak,
       .scope = for_structures}};
}

} // namespace kickbeam::verification
