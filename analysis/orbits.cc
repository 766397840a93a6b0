#include "accuracy_report.h"
#include "orbit_report.h"
#include "parameters.h"

#include <kickbeam/io/orbit_files.h>

#include <cmath>

namespace kickbeam::analysis {
namespace {

/// The diagram behind the branches.
dynamics::Diagram background(Context &context, const dynamics::OrbitOptions &options) {
  // A value for each pixel is affordable only where it costs neither eigenvalues nor tables.
  constexpr int fine_steps = 1000;
  constexpr int coarse_steps = 200;
  const bool is_cheap =
      context.shows_tip_alone() && !number_of(context.problem(), options.parameter).is_structural;
  return dynamics::sweep(context.model(), {.parameter = options.parameter,
                                           .from = options.from,
                                           .to = options.to,
                                           .step = std::abs(options.to - options.from) /
                                                   (is_cheap ? fine_steps : coarse_steps),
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
                                 .progress = context.progress("orbits")};
  options.max_period = static_cast<int>(given.max_period.value_or(options.max_period));
  context.output();
  const auto found = shared(dynamics::continue_orbits(context.model(), options));
  context.warn_of_range(context.problem(), options.parameter, options.from, options.to);

  context.json()["parameter"] = found->parameter;
  const auto swept = shared(background(context, options));
  PointErrors errors(context.model(), context.discretisation(), *found,
                     report_probed_accuracy(context, *swept));
  Orbits result{{}, *found, report_orbits(context, *found, errors)};
  context.warn(found->warnings);
  context.add_table("orbits.csv",
                    [found](io::TableWriter &table) { io::write_orbits_csv(table, *found); });
  context.add_figure("orbits.png", [found, swept] {
    return io::Figure{
        .panels = {io::orbits_panel(*found, *swept)}, .panel_width = 1100, .panel_height = 680};
  });
  return result;
}

} // namespace kickbeam::analysis
