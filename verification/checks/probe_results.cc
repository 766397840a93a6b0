// What is made of the histories of the probes: extremes, means and shock spectra.

#include "checks/cross_check.h"
#include "checks/probed_motions.h"
#include "checks/trials.h"

#include <kickbeam/dynamics/shock_spectrum.h>

#include <fmt/core.h>

#include <map>
#include <numbers>

namespace kickbeam::verification {
namespace {

/// The weights of a panel's points at so many even @p steps from its start to its end.
Eigen::MatrixXd even_weights(const hybrid::PanelRule &rule, Eigen::Index steps) {
  Eigen::MatrixXd weights(steps + 1, rule.count());
  for (Eigen::Index i = 0; i <= steps; ++i)
    weights.row(i) = rule.weights_at(static_cast<double>(i) / static_cast<double>(steps));
  return weights;
}

double readings_error(const ProbedMotion &motion, const std::vector<std::size_t> &probes) {
  constexpr int steps = 512;
  constexpr double infinity = std::numeric_limits<double>::infinity();
  Eigen::VectorXd simpson(steps + 1);
  for (int i = 0; i <= steps; ++i)
    simpson[i] = (i % steps == 0 ? 1.0 : 2.0 + 2 * (i % 2)) / (3 * steps);
  std::map<const hybrid::PanelRule *, Eigen::MatrixXd> weights;
  // The time of each peak stands for the largest size in the panels that touch it.
  std::vector<dynamics::ProbeReading> sampled(probes.size(), {"", infinity, -infinity});
  for_each_metered_panel(motion.record, [&](const dynamics::MeteredPanel &metered) {
    const hybrid::Panel &panel = metered.panel;
    if (!weights.contains(panel.rule))
      weights[panel.rule] = even_weights(*panel.rule, steps);
    for (std::size_t i = 0; i < probes.size(); ++i) {
      const Eigen::VectorXd values = probe_values(metered, probes[i], weights[panel.rule]);
      dynamics::ProbeReading &own = sampled[i];
      own.least = std::min(own.least, values.minCoeff());
      own.greatest = std::max(own.greatest, values.maxCoeff());
      own.rms += panel.length * simpson.dot(values.cwiseAbs2());
      own.final = values[steps];
      const double nearest = std::round(
          steps * (motion.readings.probes[probes[i]].time_of_peak - panel.start) / panel.length);
      if (nearest >= 0 && nearest <= steps)
        own.time_of_peak = std::max(own.time_of_peak, std::abs(values[std::lround(nearest)]));
    }
  });
  double error = 0.0;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const dynamics::ProbeReading &ours = motion.readings.probes[probes[i]];
    const dynamics::ProbeReading &own = sampled[i];
    for (const double miss : {ours.least - own.least, ours.greatest - own.greatest,
                              ours.rms - std::sqrt(own.rms / motion.record.duration()),
                              ours.final - own.final, ours.peak() - own.time_of_peak})
      error = worse(error,
                    share_of(std::abs(miss), motion.scales[static_cast<Eigen::Index>(probes[i])]));
  }
  return error;
}

/// ẍ + 2ζω ẋ + ω² x = −a(t), by the classical method of Runge and Kutta.
class SteppedOscillator {
public:
  SteppedOscillator(double frequency, double quality) : frequency_(frequency), quality_(quality) {}

  /// Over a @p length of time, with @p loads at the ends and the middle of each step.
  void advance(const Eigen::VectorXd &loads, double length) {
    const double step = 2 * length / static_cast<double>(loads.size() - 1);
    for (Eigen::Index i = 0; i + 2 < loads.size(); i += 2) {
      const Eigen::Vector2d first = rate(state_, loads[i]);
      const Eigen::Vector2d second = rate(state_ + step / 2 * first, loads[i + 1]);
      const Eigen::Vector2d third = rate(state_ + step / 2 * second, loads[i + 1]);
      state_ +=
          step / 6 * (first + 2 * (second + third) + rate(state_ + step * third, loads[i + 2]));
      peak_ = worse(peak_, std::abs(rate(state_, 0.0)[1]));
    }
  }

  /// Of the absolute acceleration, with one more period of free vibration.
  double final_peak() {
    constexpr int steps = 256;
    advance(Eigen::VectorXd::Zero(2 * steps + 1), 2 * std::numbers::pi / frequency_);
    return peak_;
  }

private:
  Eigen::Vector2d rate(const Eigen::Vector2d &state, double load) const {
    return {state[1], -load - frequency_ * (state[1] / quality_ + frequency_ * state[0])};
  }

  double frequency_;
  double quality_;
  Eigen::Vector2d state_ = Eigen::Vector2d::Zero();
  double peak_ = 0.0;
};

double shock_spectrum_error(const ProbedMotion &motion, const std::vector<std::size_t> &probes) {
  constexpr double quality = 10;
  constexpr Eigen::Index compared = 6;
  // Samples this far apart miss a peak by 3e-4. The highest frequency may take 4e5 of them.
  constexpr double turn_of_step = 0.05;
  constexpr double most_cycles = 3000;
  // The history itself needs so many steps to a panel.
  constexpr double fewest_steps = 32;
  // A spectrum far below its probe's scale is that of round-off.
  constexpr double least_share = 1e-6;
  const hybrid::Trajectory &record = motion.record;
  dynamics::ShockSpectrometer spectrometer(record.model, record.duration(), quality);
  for_each_metered_panel(record, [&](const auto &metered) { spectrometer.listen(metered); });
  const dynamics::ShockSpectra spectra = spectrometer.spectra();
  const Eigen::Index last =
      (spectra.frequencies.array() * record.duration() <= most_cycles).count() - 1;
  const auto row_of = [&](Eigen::Index k) { return last * k / (compared - 1); };
  const double highest = 2 * std::numbers::pi * spectra.frequencies[last];

  std::vector<std::vector<SteppedOscillator>> oscillators(probes.size());
  for (std::vector<SteppedOscillator> &own : oscillators)
    for (Eigen::Index k = 0; k < compared; ++k)
      own.emplace_back(2 * std::numbers::pi * spectra.frequencies[row_of(k)], quality);
  std::map<std::pair<const hybrid::PanelRule *, long>, Eigen::MatrixXd> weights;
  for_each_metered_panel(record, [&](const dynamics::MeteredPanel &metered) {
    const hybrid::Panel &panel = metered.panel;
    const long steps = std::lround(std::exp2(
        std::ceil(std::log2(std::max(fewest_steps, highest * panel.length / turn_of_step)))));
    Eigen::MatrixXd &own = weights[{panel.rule, steps}];
    if (own.size() == 0)
      own = even_weights(*panel.rule, 2 * steps);
    for (std::size_t i = 0; i < probes.size(); ++i) {
      const Eigen::VectorXd loads = probe_values(metered, probes[i], own);
      for (SteppedOscillator &oscillator : oscillators[i])
        oscillator.advance(loads, panel.length);
    }
  });
  double error = 0.0;
  for (std::size_t i = 0; i < probes.size(); ++i)
    for (Eigen::Index k = 0; k < compared; ++k) {
      const Eigen::Index column =
          std::ranges::find(spectra.probes, probes[i]) - spectra.probes.begin();
      const double direct = oscillators[i][k].final_peak();
      const double least = least_share * motion.scales[static_cast<Eigen::Index>(probes[i])];
      error = worse(error, share_of(std::abs(spectra.peaks(row_of(k), column) - direct),
                                    worse(direct, least)));
    }
  return error;
}

Measurement measure_readings(Study &study) {
  return worst_over_probes(
      study, [](const Entry &) { return true; }, "any kind", readings_error);
}

Measurement measure_shock_spectra(Study &study) {
  return worst_over_probes(
      study, [](const Entry &probe) { return hybrid::quantity_of(probe) == "acceleration"; },
      "acceleration", shock_spectrum_error);
}

Measurement measure_probes_between_solvers(Study &study) {
  const std::size_t count = sampled_probes(study.description()).size();
  const auto first_motion = [&](Solver solver) -> const ProbedMotion & {
    return study.cached("first probed " + name(solver),
                        [&] { return with_probes_read(trial_transients(study, solver).front()); });
  };
  const Observable observable = [&](Solver solver) {
    std::vector<double> values;
    for (std::size_t i = 0; i < count; ++i) {
      const dynamics::ProbeReading &reading = first_motion(solver).readings.probes[i];
      const double scale = first_motion(study.primary()).scales[static_cast<Eigen::Index>(i)];
      for (const double value : {reading.least, reading.greatest, reading.rms})
        values.push_back(share_of(value, scale));
    }
    return as_vector(values);
  };
  Measurement result = cross_check(study, observable);
  Eigen::Index worst = 0;
  (observable(study.primary()) - observable(study.counterpart())).cwiseAbs().maxCoeff(&worst);
  const ProbedMotion &motion = first_motion(study.primary());
  const Entry &worst_probe = motion.probes()[worst / 3];
  result.detail =
      fmt::format("{} of {} probes, over a time of {:.5g}. They differ most in the {} at {:.6g}.",
                  count, study.description().probes.size(), motion.record.duration(),
                  hybrid::quantity_of(worst_probe), worst_probe.number("at"));
  if (result.hint)
    *result.hint += " Where a force jumps, the acceleration at its point has no finite peak in a "
                    "beam. Put a mass there, or let the force rise over some time.";
  return result;
}

} // namespace

std::vector<Check> probe_results_checks() {
  return {
      between_solvers(
          {.id = "probes.solvers",
           .what = "The largest difference in the extremes and the RMS of a probe during the first "
                   "transient, over the largest of its quantity along the beam.",
           .why = "Acceleration, shear and stress weigh fast modes far more than a deflection "
                  "does. It would reveal a basis that is too small for them.",
           .measure = measure_probes_between_solvers,
           .scope = Scope(for_all_beams | with_probes)}),
      {.id = "probes.extremes",
       .what = "The largest difference in a probe's extremes, RMS, final value, and size at the "
               "time of its peak, over its peak.",
       .why = "It would reveal a peak that the search passes by, or a stretch that a mean lacks.",
       .sources = {"the search for extremes, and Gauss's rule", "dense samples of the history"},
       .tolerance = 1e-4,
       .tolerance_reason = "Samples 1/40 of a radian apart may miss a peak by this much.",
       .hint = "The history is the same for both, so the fault is in the readings.",
       .measure = measure_readings,
       .scope = Scope(for_all | with_probes)},
      {.id = "probes.shock_spectrum",
       .what = "The largest relative difference in the shock response spectrum of an acceleration, "
               "at six frequencies and with Q = 10.",
       .why = "It would reveal a wrong oscillator, cells that are too long, or a peak after the "
              "end that is left out.",
       .sources = {"closed forms under a parabola for each cell of time",
                   "Runge and Kutta's method under the history itself"},
       .tolerance = 3e-3,
       .tolerance_reason =
           "The spectrum is meant to be right to about 1e-3, and the steps may miss "
           "a peak by 3e-4. This is about twice their sum.",
       .hint = "The history is the same for both, so the fault is in the spectrum.",
       .measure = measure_shock_spectra,
       .scope = Scope(for_all | with_probes)}};
}

} // namespace kickbeam::verification
