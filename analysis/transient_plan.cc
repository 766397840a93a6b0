#include "transient_plan.h"

#include <kickbeam/dynamics/transient.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

namespace kickbeam::analysis {

std::optional<double> transient_duration(Context &context, std::optional<double> given,
                                         double time) {
  const hybrid::Model &model = context.model();
  const hybrid::Layout &layout = model.layout();
  const std::optional<double> usual = dynamics::default_duration(model, time);
  const double end = layout.end_of_signals();
  if (usual && time > 0.0 && time >= end)
    context.warn(
        fmt::format("the run goes on from t = {:.10g}, and its signals have ended by {:.10g}. To "
                    "play one now, give it a delay",
                    time, end));
  if (!given && !usual)
    layout.require_steady_loads("--duration");
  if (!given && usual)
    context.print(
        "duration",
        fmt::format("{:.6g}: to the end of the signals at t = {:.6g}, and ten periods of the "
                    "lowest mode. To choose another, give --duration",
                    *usual, end));
  given = given ? given : usual;
  // At a microsecond for each, they take minutes; and the clock keeps eight digits of a period.
  constexpr double most_periods = 1e8;
  if (const double longest = most_periods * model.slow_period(); given > longest)
    throw InputError(fmt::format("--duration is {}, and the limit is {:g} periods of the forcing "
                                 "or the lowest mode, here {:.5g}",
                                 *given, most_periods, longest));
  return given;
}

std::string start_in_words(const hybrid::PointMotion &start) {
  return start.position == 0.0 && start.velocity == 0.0
             ? "at rest and undeflected"
             : fmt::format("with the position {} and the velocity {}", start.position,
                           start.velocity);
}

} // namespace kickbeam::analysis
