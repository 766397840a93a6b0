#include "accuracy_report.h"
#include "orbit_report.h"
#include "parameters.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/io/orbit_files.h>

#include <fmt/core.h>

#include <cmath>

namespace kickbeam::analysis {
namespace {

/// How many values a sweep over the range can have for this much @p work, by a few trials.
double affordable_values(const hybrid::Model &model, const dynamics::OrbitOptions &options,
                         double work) {
  constexpr int trials = 4;
  const Budget budget(work / 8);
  for (int trial = 0; trial < trials; ++trial)
    try {
      within_share(1.0 / (trials - trial), [&] {
        const double value = std::lerp(options.from, options.to, (trial + 0.5) / trials);
        dynamics::search_oscillation(model.with(options.parameter, value), dynamics::survey_effort);
      });
    } catch (const ComputationError &) {
      // The sweep reports the motions that cannot be followed.
      continue;
    }
  return work / (2 * budget.spent() / trials);
}

/// The diagram behind the branches.
dynamics::Diagram background(Context &context, const dynamics::OrbitOptions &options) {
  // A value for each pixel is affordable only where it costs neither eigenvalues nor tables.
  constexpr double fine_steps = 1000, coarse_steps = 200, least_steps = 8;
  constexpr double budget = 20 * Budget::second;
  const bool is_cheap =
      context.shows_tip_alone() && !number_of(context.problem(), options.parameter).is_structural;
  const double steps = is_cheap ? fine_steps
                                : std::clamp(std::floor(affordable_values(context.model(), options,
                                                                          options.effort * budget)),
                                             least_steps, coarse_steps);
  if (steps < coarse_steps)
    context.print(
        "simulations",
        fmt::format("the figure's grey dots are at only {} values. For up to {}, raise --effort",
                    steps + 1, coarse_steps + 1));
  return dynamics::sweep(context.model(), {.parameter = options.parameter,
                                           .from = options.from,
                                           .to = options.to,
                                           .step = std::abs(options.to - options.from) / steps,
                                           .start = options.start,
                                           .progress = context.progress("sweep")});
}

} // namespace

Orbits orbits(Context &context, const OrbitsOptions &given) {
  context.vary(given.parameter.value_or("kick"));
  require_steady_loads(context);
  dynamics::OrbitOptions options{.parameter = varied_parameter(context, given.parameter),
                                 .from = given.from,
                                 .to = given.to,
                                 .start = context.problem().start,
                                 .progress = context.progress("orbits"),
                                 .effort = given.effort.value_or(1.0)};
  options.max_period = static_cast<int>(given.max_period.value_or(options.max_period));
  context.output();
  const auto found = shared(dynamics::continue_orbits(context.model(), options));
  context.warn_of_range(context.problem(), options.parameter, options.from, options.to);

  context.json().update({{"parameter", found->parameter}, {"cut_short", found->is_cut_short}});
  const auto swept = shared(background(context, options));
  PointErrors errors(context.model(), context.discretisation(), *found,
                     report_probed_accuracy(context, *swept));
  Orbits result{{}, *found, report_orbits(context, *found, errors)};
  context.warn(found->warnings);
  const bool measures = !context.shows_tip_alone();
  if (measures)
    result.vibrations = dynamics::vibrations_of(context.model(), *found);
  context.add_table("orbits.csv", [found, measures, vibrations = shared(result.vibrations),
                                   model = context.model()](io::TableWriter &table) {
    io::write_orbits_csv(table, *found, *vibrations, measures ? &model : nullptr);
  });
  context.add_figure("orbits.png", [found, swept] {
    return io::Figure{
        .panels = {io::orbits_panel(*found, *swept)}, .panel_width = 1100, .panel_height = 680};
  });
  return result;
}

} // namespace kickbeam::analysis
