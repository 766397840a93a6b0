#include "accuracy_report.h"

#include <kickbeam/io/backbone_files.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::analysis {
namespace {

using dynamics::BackbonePoint;

verification::Observation observation_of(const BackbonePoint &point) {
  return {Eigen::Vector4d(point.vibration.amplitude, point.frequency, point.damping_ratio,
                          point.energy)};
}

/// Repeats the last motion of a @p curve, and one half way to it, on finer models. Returns the
/// errors of the last.
Backbone::Errors report_backbone_accuracy(Context &context, const dynamics::Backbone &curve) {
  if (!context.wants_accuracy() || curve.points.empty())
    return {no_estimate, no_estimate, no_estimate, no_estimate};
  // No structure is known so well that a smaller damping ratio would matter.
  constexpr double least_ratio = 1e-4;
  const hybrid::Model model = context.model().with_case(dynamics::without_varying_loads(
      context.model().description(), curve.points.back().frequency));
  verification::ErrorEstimator estimator(context.discretisation(), true);
  verification::Accuracy worst, last;
  for (const std::size_t index : {curve.points.size() / 2, curve.points.size() - 1}) {
    const BackbonePoint &point = curve.points[index];
    const auto observe = [&](const hybrid::Model &other, bool is_same_basis) {
      BackbonePoint guess = point;
      if (!is_same_basis)
        guess.state = other.nearest_state(model, point.state);
      const std::optional<BackbonePoint> found = dynamics::find_free_motion(other, guess);
      if (!found)
        throw ComputationError("the finer model has no such motion");
      return observation_of(*found);
    };
    const verification::Observation own = observation_of(point);
    Eigen::VectorXd scales = own.values.head(3).cwiseAbs();
    scales[2] = std::max(scales[2], least_ratio);
    last = estimator.estimate(model, own, scales, observe);
    if (index == curve.points.size() / 2 || std::isnan(last.estimate) ||
        last.estimate > worst.estimate)
      worst = last;
  }
  report_accuracy(context, worst, "the amplitude, the frequency and the damping ratio");
  if (std::isnan(last.estimate))
    return {no_estimate, no_estimate, no_estimate, no_estimate};
  return {last.errors[0], last.errors[1], last.errors[2], last.errors[3]};
}

nlohmann::json json_of_motion(const BackbonePoint &point) {
  return {{"amplitude", point.vibration.amplitude},
          {"frequency", point.frequency},
          {"damping_ratio", point.damping_ratio},
          {"energy", point.energy},
          {"stable", point.is_stable}};
}

void report_backbone(Context &context, const Backbone &result, bool in_hertz) {
  const std::vector<BackbonePoint> &points = result.curve.points;
  const Backbone::Errors &errors = result.errors;
  const auto unstable = std::ranges::count(points, false, &BackbonePoint::is_stable);
  context.json().update({{"mode", result.curve.mode},
                         {"points", points.size()},
                         {"complete", result.curve.end == dynamics::BranchEnd::range},
                         {"end", name(result.curve.end)},
                         {"cut_short", result.curve.end == dynamics::BranchEnd::budget}});
  context.print("backbone", fmt::format("mode {}, with {} motions, {} of them unstable",
                                        result.curve.mode, points.size(), unstable));
  if (std::ranges::any_of(points, [](const BackbonePoint &point) {
        return !point.is_stable && point.damping_ratio > 0.0;
      }))
    context.print(
        "",
        "the method's negative damping also feeds any mode that is damped less, so this need not "
        "be an instability of the structure. More damping.stiffness_proportional removes that");
  if (points.empty())
    return;
  // The others get the last one's relative errors.
  const auto print = [&](std::string_view label, const char *key, const BackbonePoint &point) {
    const BackbonePoint &last = points.back();
    const double unit = in_hertz ? 2 * std::numbers::pi : 1.0;
    context.json()[key] = json_of_motion(point);
    context.print(label,
                  fmt::format("amplitude {}, frequency {} {}, damping ratio {}",
                              context.digits(point.vibration.amplitude,
                                             errors.amplitude * point.vibration.amplitude /
                                                 last.vibration.amplitude),
                              context.digits(point.frequency / unit, errors.frequency / unit),
                              in_hertz ? "Hz" : "(angular)",
                              point.damping_ratio == 0.0
                                  ? "0"
                                  : context.digits(point.damping_ratio, errors.damping_ratio)));
  };
  print("from", "first", points.front());
  print("to", "last", points.back());
  // A smaller rise is round-off.
  constexpr double visible = 1.001;
  if (const BackbonePoint &most =
          *std::ranges::max_element(points, {}, &BackbonePoint::damping_ratio);
      most.damping_ratio >
      visible * std::max({points.front().damping_ratio, points.back().damping_ratio, 0.0}))
    print("most damped row", "most_damped", most);
  context.json()["accuracy"]["errors"]["last"] = {{"amplitude", errors.amplitude},
                                                  {"frequency", errors.frequency},
                                                  {"damping_ratio", errors.damping_ratio},
                                                  {"energy", errors.energy}};
}

} // namespace

Backbone backbone(Context &context, const BackboneOptions &given) {
  // The loads that vary are left out, so any frequency serves a case that lacks one.
  context.supply_frequency(1.0);
  const bool in_hertz = context.problem().is_in_hertz();
  context.output();
  const hybrid::Model &model = context.model();
  Backbone result;
  result.curve = dynamics::follow_backbone(model, {.mode = static_cast<int>(given.mode.value_or(1)),
                                                   .to = given.to,
                                                   .effort = given.effort.value_or(1.0),
                                                   .progress = context.progress("backbone")});
  result.errors = report_backbone_accuracy(context, result.curve);
  report_backbone(context, result, in_hertz);
  context.warn(result.curve.warnings);
  const auto curve = shared(result.curve);
  context.add_table("backbone.csv", [curve, model](io::TableWriter &table) {
    io::write_backbone_csv(table, {curve.get(), 1}, model);
  });
  context.add_figure("backbone.png",
                     [curve, in_hertz] { return io::backbone_figure(*curve, in_hertz); });
  return result;
}

} // namespace kickbeam::analysis
