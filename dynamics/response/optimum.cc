#include <kickbeam/dynamics/response.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/general/budget.h>

#include <boost/math/tools/minima.hpp>
#include <fmt/core.h>
#include <oneapi/tbb/parallel_for.h>

#include <cmath>
#include <span>

namespace kickbeam::dynamics {
namespace {

/// Infinite without an orbit, so that such a curve is never the best.
double height_of(const Response &curve) {
  return curve.peak ? curve.vibration(*curve.peak).amplitude
                    : std::numeric_limits<double>::infinity();
}

/// A few periods bring a motion near enough for Newton's method.
OrbitSeed seed_from(const hybrid::Model &model, const ResponseOptions &options, double frequency,
                    const hybrid::State &start) {
  constexpr int periods = 32;
  return {frequency, 1,
          record_returns(model.with(options.parameter, frequency), start, periods).last_state};
}

/// From the ends of the range, where the motion is mostly small, and else by a survey.
Response main_curve(const hybrid::Model &model, ResponseOptions options) {
  for (const double end : {options.from, options.to})
    options.seeds.push_back(seed_from(model, options, end, first_release(model)));
  if (Response curve = frequency_response(model, options);
      curve.is_complete || curve.orbits.is_cut_short)
    return curve;
  options.seeds.clear();
  return frequency_response(model, options);
}

/// Whether only one summit of a @p curve is above this @p height.
bool has_one_summit(const Response &curve, double height) {
  int summits = 0;
  for (const std::vector<Vibration> &along : curve.vibrations)
    for (std::size_t i = 0; i < along.size(); ++i)
      if (const double own = along[i].amplitude;
          own > height && (i == 0 || own > along[i - 1].amplitude) &&
          (i + 1 == along.size() || own >= along[i + 1].amplitude))
        ++summits;
  return summits == 1;
}

/// The peak of a @p model that lies between those of some @p neighbours, from that part of its
/// curve alone. None if another summit may overtake it, or if it is not there.
std::optional<double> peak_between(const hybrid::Model &model, ResponseOptions options,
                                   std::span<const Response> neighbours) {
  const Response &lowest = *std::ranges::min_element(neighbours, {}, height_of);
  const auto [lower, upper] = std::minmax({options.from, options.to});
  const double margin = (upper - lower) / 50;
  options.from = upper;
  options.to = lower;
  for (const Response &curve : neighbours) {
    if (!curve.peak || !has_one_summit(curve, height_of(lowest) / 2))
      return std::nullopt;
    options.from = std::clamp(curve.point(*curve.peak).value - margin, lower, options.from);
    options.to = std::clamp(curve.point(*curve.peak).value + margin, options.to, upper);
  }
  const BranchPoint &peak = lowest.point(lowest.peak.value());
  // A number that moves a point may change the coordinates.
  if (peak.orbit.state.motion.position.size() != model.size())
    return std::nullopt;
  options.seeds = {seed_from(model, options, peak.value, peak.orbit.state)};
  const Response part = frequency_response(model, options);
  if (!part.is_complete || !part.peak || part.point(*part.peak).value == options.from ||
      part.point(*part.peak).value == options.to)
    return std::nullopt;
  return height_of(part);
}

} // namespace

VariedResponse vary_response(const hybrid::Model &model, const ResponseOptions &options,
                             const std::string &parameter, const std::vector<double> &values) {
  if (values.empty() || parameter.starts_with("forcing.frequency"))
    throw InputError("each curve runs over the frequency, so vary another number of the case");
  VariedResponse varied{parameter, values, std::vector<Response>(values.size())};
  // The grid, the way to the optimum and its curve get a budget each, which their curves share.
  constexpr double usual_trials = 8;
  const std::size_t count = values.size();
  ResponseOptions of_grid = options;
  of_grid.is_thorough = false;
  of_grid.progress = {};
  ResponseOptions of_trial = of_grid;
  of_grid.effort /= std::min(static_cast<double>(count), usual_trials);
  of_trial.effort /= usual_trials;
  of_trial.locates = false;
  const Budget unlimited = Budget::apart();
  for (std::size_t done = 0, block = 8; done < count; done += block) {
    if (options.progress)
      options.progress(done, count);
    tbb::parallel_for(done, std::min(done + block, count), [&](std::size_t i) {
      const Budget own = Budget::apart();
      varied.curves[i] = main_curve(model.with(parameter, values[i]), of_grid);
      varied.curves[i].varied = values[i];
    });
  }

  const auto lowest = std::ranges::min_element(varied.curves, {}, height_of);
  const auto index = static_cast<std::size_t>(lowest - varied.curves.begin());
  varied.best_value = values[index];
  varied.main_peak = height_of(*lowest);
  if (!lowest->peak)
    throw ComputationError(
        fmt::format("no periodic orbit was found at any value of {}", parameter));
  // A smooth minimum then has its height to 1e-8, and one where two peaks meet to 1e-4.
  constexpr int bits = 14;
  const std::size_t first = index > 0 ? index - 1 : 0;
  const std::size_t last = std::min(index + 1, count - 1);
  const auto try_value = [&](double value) {
    const hybrid::Model own = model.with(parameter, value);
    const std::optional<double> near =
        peak_between(own, of_trial, std::span(varied.curves).subspan(first, last - first + 1));
    return near ? *near : height_of(main_curve(own, of_trial));
  };
  const auto height_at = [&](double share) {
    const double value = std::lerp(values[first], values[last], share - 1);
    const auto known = std::ranges::find(values, value);
    const double height =
        known != values.end() ? height_of(varied.curves[known - values.begin()]) : try_value(value);
    if (height < varied.main_peak)
      std::tie(varied.best_value, varied.main_peak) = std::pair(value, height);
    return std::min(height, 2 * height_of(*lowest));
  };
  // At an end of the range, one trial shows whether the peak still falls toward it.
  constexpr double inside = 1e-3;
  const bool is_at_end = index == 0 || index + 1 == count;
  if (std::uintmax_t trials = 30;
      !is_at_end || height_at(index == 0 ? 1 + inside : 2 - inside) < height_of(*lowest))
    boost::math::tools::brent_find_minima(height_at, 1.0, 2.0, bits, trials);
  varied.best = frequency_response(model.with(parameter, varied.best_value), options);
  varied.best.varied = varied.best_value;
  return varied;
}

} // namespace kickbeam::dynamics
