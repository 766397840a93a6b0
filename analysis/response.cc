#include "accuracy_report.h"
#include "optimum.h"
#include "orbit_report.h"
#include "parameters.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/backbone_files.h>
#include <kickbeam/io/response_files.h>

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <numbers>
#include <set>
#include <span>

namespace kickbeam::analysis {
namespace {

/// With the rest of the result, they fit a screen.
constexpr std::size_t most_shown_probes = 8;

double report_curves_accuracy(Context &context, const hybrid::Model &model,
                              const std::vector<dynamics::Response> &curves) {
  struct Candidate {
    const dynamics::Response *curve;
    dynamics::PointIndex index;
  };
  // Twice as many as are checked, so that those are spread over all levels. A reduced model may be
  // worst where nothing switches.
  const bool is_reduced = context.discretisation().reduced.has_value();
  std::vector<Candidate> candidates;
  for (const dynamics::Response &curve : curves)
    for (const dynamics::PointIndex index :
         dynamics::typical_points(curve, 2 * spot_checks_of(context), !is_reduced))
      candidates.push_back({&curve, index});
  return report_probed_accuracy(context, candidates.size(), [&](std::size_t i) {
    const auto &[curve, index] = candidates[i];
    const dynamics::BranchPoint &point = curve->point(index);
    const std::string &parameter = curve->orbits.parameter;
    return ProbePoint{.place = fmt::format("{} = {:.8g}", parameter, point.value),
                      .description =
                          with_number(dynamics::at_forcing_level(model.description(), curve->level),
                                      parameter, point.value),
                      .state = point.orbit.state};
  });
}

nlohmann::json report_peak(Context &context, const dynamics::Response &curve,
                           const Response::Errors &errors) {
  if (!curve.peak)
    return nullptr;
  const dynamics::BranchPoint &point = curve.point(*curve.peak);
  const double amplitude = curve.vibration(*curve.peak).amplitude;
  if (amplitude <= errors.peak_amplitude && std::isnan(errors.peak_value))
    context.warn("the output point does not move, so the peak means nothing. Choose another point "
                 "with output.at");
  // A maximum is flat, so its place has half the digits of its height.
  context.print(
      "peak", fmt::format("amplitude {} at {} = {}, on branch {}, {}",
                          context.digits(amplitude, errors.peak_amplitude), curve.orbits.parameter,
                          context.digits(point.value, errors.peak_value, 6), curve.peak->branch + 1,
                          is_stable(point) ? "stable" : "unstable"));
  // Their errors are not estimated at this very point, so they get few digits.
  const dynamics::Vibration &vibration = curve.vibration(*curve.peak);
  for (const dynamics::ProbeReading &probe :
       std::span(vibration.probes).first(std::min(vibration.probes.size(), most_shown_probes)))
    context.print("", fmt::format("there, the probe {} has the amplitude {:.3g}", probe.name,
                                  probe.amplitude()));
  return {{"value", point.value},
          {"amplitude", amplitude},
          {"level", curve.level},
          {"branch", curve.peak->branch + 1},
          {"period", point.orbit.period},
          {"stable", is_stable(point)},
          {"value_error", errors.peak_value},
          {"amplitude_error", errors.peak_amplitude}};
}

nlohmann::json report_simulations(Context &context, const dynamics::Response &curve) {
  nlohmann::json list = nlohmann::json::array();
  std::map<dynamics::Regime, int> counts;
  for (const dynamics::SimulatedResponse &simulation : curve.simulations) {
    ++counts[simulation.regime];
    list.push_back({{"value", simulation.value},
                    {"regime", name(simulation.regime)},
                    {"period", simulation.period},
                    {"amplitude", simulation.vibration.amplitude},
                    {"rms", simulation.vibration.rms}});
  }
  std::string text;
  for (const auto &[regime, count] : counts)
    text += fmt::format("{} {}, ", count, name(regime));
  if (!text.empty())
    context.print("simulations", text + "where no orbit is known to be stable");
  return list;
}

Response::Errors report_curve(Context &context, const dynamics::Response &curve,
                              PointErrors &errors, bool has_levels) {
  const std::string at_level = has_levels ? fmt::format("at the level {:g}, ", curve.level) : "";
  if (has_levels)
    context.print(fmt::format("\nForcing level {:g}", curve.level));
  // Only so many points are located again, and the peak matters most.
  Response::Errors found =
      curve.peak ? errors.of_peak(curve) : Response::Errors{no_estimate, no_estimate};
  found.bifurcations = report_orbits(context, curve.orbits, errors, curve.level);
  context.print("");
  const nlohmann::json peak = report_peak(context, curve, found);
  nlohmann::json &highest = context.json()["peak"];
  if (highest.is_null() || (!peak.is_null() && peak["amplitude"] > highest["amplitude"]))
    highest = peak;
  context.json()["curves"].push_back({{"level", curve.level},
                                      {"complete", curve.is_complete},
                                      {"cut_short", curve.orbits.is_cut_short},
                                      {"peak", peak},
                                      {"simulations", report_simulations(context, curve)}});
  for (const std::string &warning : curve.orbits.warnings)
    context.warn(at_level + warning);
  const auto highest_run =
      std::ranges::max_element(curve.simulations, {}, [](const dynamics::SimulatedResponse &run) {
        return run.vibration.amplitude;
      });
  if (curve.orbits.is_cut_short && highest_run != curve.simulations.end() &&
      !(curve.peak && curve.vibration(*curve.peak).amplitude > highest_run->vibration.amplitude))
    context.warn(at_level + fmt::format("a simulated motion is larger than any orbit that was "
                                        "found: it has the amplitude {:.2g} at {} = {:.6g}",
                                        highest_run->vibration.amplitude, curve.orbits.parameter,
                                        highest_run->value));
  if (!curve.is_complete)
    context.warn(at_level + "the curve is not complete: no orbits of one period were followed "
                            "all the way from one end of the range to the other");
  return found;
}

/// Those of the modes that resonate in the range, and of the one that holds the highest peak.
std::vector<dynamics::Backbone> backbones_of(Context &context, const hybrid::Model &model,
                                             const std::vector<dynamics::Response> &curves,
                                             const dynamics::ResponseOptions &options) {
  constexpr std::size_t most_modes = 4;
  // They end a little above the curves.
  constexpr double overshoot = 1.1;
  const double unit = options.parameter.ends_with("_hz") ? 2 * std::numbers::pi : 1.0;
  std::set<int> modes;
  double highest = 0.0;
  for (const dynamics::Response &curve : curves)
    if (curve.peak) {
      const dynamics::BranchPoint &peak = curve.point(*curve.peak);
      highest = std::max(highest, curve.vibration(*curve.peak).amplitude);
      modes.insert(dynamics::dominant_mode(model, peak.orbit.state, unit * peak.value));
    }
  const Eigen::VectorXd frequencies = dynamics::frequencies_at_rest(model) / unit;
  for (int i = 0; i < frequencies.size() && modes.size() < most_modes && highest > 0.0; ++i)
    if ((frequencies[i] - options.from) * (options.to - frequencies[i]) >= 0.0)
      modes.insert(i + 1);
  std::vector<dynamics::Backbone> found;
  for (const int mode : modes)
    try {
      found.push_back(dynamics::follow_backbone(
          model, {mode, overshoot * highest, options.effort / static_cast<double>(modes.size()),
                  context.progress("backbone")}));
      context.warn(found.back().warnings);
    } catch (const std::runtime_error &error) {
      context.warn(fmt::format("mode {} has no backbone: {}", mode, error.what()));
    }
  return found;
}

} // namespace

Response response(Context &context, const ResponseOptions &given) {
  if (given.vary && given.levels)
    throw InputError("--vary and --levels each give a family of curves, so use one of them");
  if (given.vary)
    context.vary(parameter_name(given.vary->name));
  context.supply_frequency(given.from);
  dynamics::require_harmonic_load(context.problem());
  dynamics::ResponseOptions options{.parameter = frequency_parameter(context),
                                    .from = given.from,
                                    .to = given.to,
                                    .start = context.problem().start,
                                    .effort = given.effort.value_or(1.0)};
  options.max_period = static_cast<int>(given.max_period.value_or(options.max_period));
  context.output();
  hybrid::Model model = context.model();
  if (model.layout().has_probes_alone())
    context.warn(
        "the peak, the amplitude and the phase are those of the output point, which is held by "
        "a support. The probes are not affected. Choose another point with output.at");
  Response result;
  if (given.vary) {
    const dynamics::VariedResponse &varied =
        result.varied.emplace(varied_curves(context, *given.vary, options));
    model = model.with(varied.parameter, varied.best_value);
    result.curves = {varied.best};
    context.print("curve",
                  fmt::format("that of the best {}, {:.6g}", varied.parameter, varied.best_value));
  }
  for (const double level :
       given.vary ? std::vector<double>() : given.levels.value_or(std::vector{1.0})) {
    options.level = level;
    options.progress =
        context.progress(given.levels ? fmt::format("level {:g}", level) : "response");
    result.curves.push_back(dynamics::frequency_response(model, options));
    context.warn_of_range(dynamics::at_forcing_level(context.problem(), level), options.parameter,
                          options.from, options.to);
  }

  context.json().update({{"parameter", options.parameter}, {"peak", nullptr}});
  const double worst = report_curves_accuracy(context, model, result.curves);
  for (const dynamics::Response &curve : result.curves) {
    PointErrors errors(
        model.with_case(dynamics::at_forcing_level(model.description(), curve.level)),
        context.discretisation(), curve.orbits, worst);
    result.errors.push_back(report_curve(context, curve, errors, given.levels.has_value()));
  }
  std::vector<dynamics::Response> all = result.curves;
  if (result.varied) {
    report_optimum(context, *result.varied, result.errors.front());
    all.insert(all.begin(), result.varied->curves.begin(), result.varied->curves.end());
    context.add_figure("optimum.png",
                       [figure = io::optimum_figure(*result.varied)] { return figure; });
  }
  context.json()["cut_short"] = std::ranges::any_of(
      all, [](const dynamics::Response &curve) { return curve.orbits.is_cut_short; });
  if (given.backbone)
    result.backbones = backbones_of(context, model, result.curves, options);
  const auto curves = shared(std::move(all));
  const auto backbones = shared(result.backbones);
  context.add_table("response.csv", [curves, model](io::TableWriter &table) {
    io::write_response_csv(table, *curves, model);
  });
  if (given.backbone)
    context.add_table("backbone.csv", [backbones, model](io::TableWriter &table) {
      io::write_backbone_csv(table, *backbones, model);
    });
  context.add_figure("response.png", [curves, backbones, model,
                                      title = result.varied ? result.varied->parameter : ""] {
    io::Figure figure = io::response_figure(*curves, model.description().probes, true, *backbones);
    figure.panels.front().title = title;
    return figure;
  });
  return result;
}

} // namespace kickbeam::analysis
