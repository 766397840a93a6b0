// The statistics of the response to random loads, where their exact values are known.

#include "checks/measures.h"
#include "checks/probed_motions.h"
#include "checks/statistical_test.h"
#include "checks/trials.h"

#include <kickbeam/dynamics/linear_random.h>
#include <kickbeam/dynamics/rainflow.h>
#include <kickbeam/dynamics/random_sample.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <map>
#include <numbers>
#include <numeric>

namespace kickbeam::verification {
namespace {

constexpr std::size_t tested_samples = 32;

/// A spline's images above its band, and the blur of the band's ends, add up to less than this.
constexpr double bias_of_signals = 2e-3;

/// Other loads would leave it periodic or drifting. It has some probes in any case.
Case under_random_loads_alone(Case description, double output) {
  std::erase_if(description.attachments, [&description](const Attachment &given) {
    return hybrid::is_load(given) &&
           !(given.has("signal") && hybrid::is_random(hybrid::signal_of(description, given)));
  });
  for (Attachment &given : description.attachments)
    if (hybrid::is_load(given))
      given.values["constant"] = 0.0;
  description.forcing = {};
  description.probes.push_back({"probe", {{"at", output}}});
  description.probes = probes_with_companions(description);
  return description;
}

struct SampledCase {
  hybrid::Model model;
  dynamics::RandomStatistics statistics;
  std::string detail;
};

/// If the start of a case dies away too slowly for some seconds of work, it gets more damping.
SampledCase sampled_case(Study &study, bool is_linear) {
  constexpr double fewest_pieces = 2e5, most_pieces = 1e6, added_ratio = 0.05;
  // In units of 1/σ.
  constexpr double shortest = 30;
  const hybrid::Model &whole = study.model(study.primary());
  if (whole.system().statics().compliances.size() == 0)
    throw Skip("The structure can move as a rigid body, so its response need not be stationary.");
  Case description =
      under_random_loads_alone(is_linear ? without_switches(whole) : whole.description(),
                               whole.layout().ports[whole.layout().output].at);
  for (const double added : {0.0, added_ratio}) {
    description.damping.ratio += added;
    const hybrid::Model model = study.discretisation(study.primary()).build(description);
    const dynamics::Forgetting forgetting = dynamics::forgetting_of(model);
    const double step = dynamics::step_of_random_loads(model.layout());
    const dynamics::RandomPlan plan = dynamics::plan_random(
        model, forgetting,
        std::max(shortest / forgetting.of_response, fewest_pieces * step / tested_samples));
    if (!forgetting.is_guessed &&
        (plan.settle + plan.duration) * tested_samples <= most_pieces * step)
      return {model, dynamics::sample_statistics(model, plan, tested_samples),
              fmt::format(" There are {} samples of the duration {:.3g}{}.", tested_samples,
                          plan.duration,
                          added > 0.0 ? ", with 5 % more damping to keep them short" : "")};
  }
  throw Skip("The band reaches too far above the lowest mode for enough samples in some seconds.");
}

const SampledCase &linear_samples(Study &study) {
  return study.cached("linear samples", [&] { return sampled_case(study, true); });
}

Measurement measure_linear_rms(Study &study) {
  // A probe that should read zero has the round-off of the others of its kind.
  constexpr double round_off = 1e-7;
  const auto &[model, statistics, detail] = linear_samples(study);
  const dynamics::LinearRandomResponse exact = dynamics::linear_random_response(model);
  const std::vector<Entry> &probes = model.description().probes;
  std::map<std::string, double> largest;
  for (Eigen::Index i = 0; i < exact.rms.size(); ++i) {
    double &value = largest[hybrid::quantity_of(probes[i])];
    value = worse(value, exact.rms[i]);
  }
  StatisticalTest test(tested_samples);
  for (Eigen::Index i = 0; i < exact.rms.size(); ++i) {
    const std::string quantity = hybrid::quantity_of(probes[i]);
    test.add(fmt::format("RMS {} of {}", quantity, statistics.probes[i].name),
             statistics.probes[i].rms, exact.rms[i],
             bias_of_signals * exact.rms[i] + round_off * largest[quantity]);
  }
  test.add("input power", statistics.input_power, exact.input_power,
           bias_of_signals * exact.input_power);
  Measurement result = test.result();
  result.detail += detail;
  return result;
}

Measurement measure_power_balance(Study &study) {
  // What is left of the start after the settling.
  constexpr double allowed_share = 1e-4;
  const SampledCase sampled = study.model(study.primary()).layout().laws.empty()
                                  ? linear_samples(study)
                                  : sampled_case(study, false);
  const dynamics::RandomStatistics &statistics = sampled.statistics;
  StatisticalTest test(tested_samples);
  test.add("dissipated power",
           {statistics.dissipated_power.value, statistics.power_imbalance.error},
           statistics.input_power.value, allowed_share * std::abs(statistics.input_power.value));
  Measurement result = test.result();
  result.detail += sampled.detail;
  return result;
}

/// A mass between two stops under white noise of the one-sided density S. Its position and velocity
/// have the probability density exp(−4c · energy/S), but for a factor.
struct RattledMass {
  static constexpr double mass = 2, damping = 5, stiffness = 80;
  static constexpr double gap = 0.04, stop_stiffness = 500, density = 3.5, highest_frequency = 40;
  static constexpr double coldness = 4 * damping / density;

  static Case description() {
    const auto one = [](double value) { return Eigen::MatrixXd::Constant(1, 1, value); };
    return {
        .matrices =
            Matrices{.mass = one(mass), .stiffness = one(stiffness), .damping = one(damping)},
        .attachments =
            {{"stop", {{"at", 1.0}, {"side", "both"}, {"gap", gap}, {"stiffness", stop_stiffness}}},
             {"force", {{"at", 1.0}, {"amplitude", 1.0}, {"signal", "noise"}}}},
        .signals = {{"signal",
                     {{"shape", "random"},
                      {"frequencies_hz", std::vector{0.0, highest_frequency}},
                      {"density", std::vector{density, density}}},
                     "noise"}},
        .probes = {{"probe", {{"at", 1.0}}}}};
  }

  static double weight(double position) {
    const double depth = std::max(std::abs(position) - gap, 0.0);
    return std::exp(-coldness * (stiffness * position * position + stop_stiffness * depth * depth) /
                    2);
  }

  /// ∫ xᵖ weight dx between two positions that are not negative.
  static double integral(int power, double from = 0.0, double to = 8 * gap) {
    const double corner = std::clamp(gap, from, to);
    const auto [points, weights] = gauss_rule({from, corner, std::midpoint(corner, to), to}, 16);
    return weights.dot(
        points.unaryExpr([power](double x) { return std::pow(x, power) * weight(x); }));
  }
};

Measurement measure_mass_between_stops(Study &) {
  // Above the band, the noise would add 0.6 % to the variance of the velocity.
  constexpr double allowed_share = 0.005;
  constexpr double duration = 60;
  const hybrid::Model model = sparse::discretize(RattledMass::description());
  const dynamics::RandomStatistics statistics = dynamics::sample_statistics(
      model, dynamics::plan_random(model, dynamics::forgetting_of(model), duration),
      tested_samples);
  const dynamics::ProbeStatistics &position = statistics.probes[0];
  const double half = RattledMass::integral(0);
  const double variance = RattledMass::integral(2) / half;
  StatisticalTest test(tested_samples);
  const auto add = [&](const std::string &name, const dynamics::Statistic &measured, double exact) {
    test.add(name, measured, exact, allowed_share * exact);
  };
  add("RMS", position.rms, std::sqrt(variance));
  add("kurtosis", position.kurtosis, RattledMass::integral(4) / half / variance / variance);
  add("share of time in contact", statistics.contacts[0].share_in_contact,
      RattledMass::integral(0, RattledMass::gap) / half);
  // Rice's formula, for both stops.
  add("rate of contacts", statistics.contacts[0].rate,
      RattledMass::weight(RattledMass::gap) / half /
          std::sqrt(2 * std::numbers::pi * RattledMass::coldness * RattledMass::mass));
  // Every few bins of one side, out to where a sample seldom comes.
  const auto &[edges, values, errors] = position.distribution;
  for (Eigen::Index i = 0; i < values.size(); i += 6)
    if (const double width = edges[i + 1] - edges[i];
        edges[i] >= 0.0 && edges[i] < 1.6 * RattledMass::gap)
      add(fmt::format("probability density at {:.3g}", edges[i] + width / 2),
          {values[i], errors[i]},
          RattledMass::integral(0, edges[i], edges[i + 1]) / (2 * half * width));
  return test.result();
}

Measurement measure_rainflow(Study &) {
  // ASTM E1049, figure 6: the history, and the cycles of each range.
  constexpr std::array history{-2, 1, -3, 5, -1, 3, -4, 4, -2};
  std::map<double, double> missing{{3, 0.5}, {4, 1.5}, {6, 0.5}, {8, 1.0}, {9, 0.5}};
  double counted = 0.0;
  dynamics::Rainflow rainflow([&](const dynamics::Rainflow::Cycle &cycle) {
    missing[cycle.range] -= cycle.count;
    counted += cycle.count;
  });
  for (const int value : history)
    rainflow.add(value);
  rainflow.finish();
  Measurement result{.value = 0.0, .detail = fmt::format("{} cycles are counted, for 4.", counted)};
  for (const auto &[range, count] : missing)
    result.value += std::abs(count);
  return result;
}

} // namespace

std::vector<Check> random_response_checks() {
  std::vector<Check> checks{
      {.id = "random.linear_rms",
       .what = "The largest difference in the RMS of a probe, or in the mean input power, with all "
               "that switches taken away, in standard errors.",
       .why = "It would reveal a random load of the wrong strength or shape, a wrong mean over the "
              "samples, and a wrong linear curve in the figures.",
       .sources = {"samples that are followed in time",
                   "the integral of the density times the transfer function"},
       .tolerance = standard_errors,
       .tolerance_reason = StatisticalTest::reason("The signal may be off by 0.2 % besides."),
       .hint = "If random.signal_density and loads.duhamel pass, the fault is in the statistics or "
               "in the spectral integral.",
       .measure = measure_linear_rms},
      {.id = "random.power_balance",
       .what = "The difference between the mean power of the random loads and that of all losses, "
               "in standard errors.",
       .why = "In a stationary motion they are equal. It would reveal a loss that is left out, and "
              "a start that has not died away.",
       .sources = {"the work of the loads", "that of the damping, the stops and the friction"},
       .tolerance = standard_errors,
       .tolerance_reason = StatisticalTest::reason("The start may leave 0.01 % besides."),
       .hint = "If the checks of the energy balance pass, the samples have not settled.",
       .measure = measure_power_balance},
      {.id = "random.mass_between_stops",
       .what = "The largest difference in the RMS, the kurtosis, the contacts and the distribution "
               "of a mass between two stops under white noise, in standard errors. The problem is "
               "fixed, and is not the case's.",
       .why = "Only such a problem has an exact answer that is far from a Gaussian. It would "
              "reveal contacts that are missed or miscounted, and wrong moments or bins.",
       .sources = {"samples that are followed in time",
                   "the stationary solution of the Fokker–Planck equation"},
       .tolerance = standard_errors,
       .tolerance_reason =
           StatisticalTest::reason("The noise's band ends, which may change 0.5 % besides."),
       .hint = "The problem is fixed, so the fault is in the statistics.",
       .measure = measure_mass_between_stops},
      {.id = "random.rainflow",
       .what = "The cycles of the standard's worked example that are missed or counted too often.",
       .why = "All fatigue is summed over these cycles.",
       .sources = {"the rainflow count", "ASTM E1049"},
       .tolerance = 0.25,
       .tolerance_reason = "Cycles come in halves, and none may differ.",
       .hint = "The history is fixed, so the fault is in the count.",
       .measure = measure_rainflow}};
  for (Check &check : checks)
    check.scope = Scope(for_all | with_random_loads);
  return checks;
}

} // namespace kickbeam::verification
