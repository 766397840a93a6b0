#include "optimum.h"

#include "accuracy_report.h"
#include "parameters.h"

#include <fmt/core.h>

#include <cmath>

namespace kickbeam::analysis {

dynamics::VariedResponse varied_curves(Context &context, const dynamics::MapAxis &axis,
                                       dynamics::ResponseOptions options) {
  constexpr std::size_t most_values = 1000;
  if (axis.count < 2 || axis.count > most_values || axis.from == axis.to)
    throw InputError(fmt::format("--vary needs from 2 to {} different values", most_values));
  const std::string name = number_of(context.problem(), parameter_name(axis.name)).name;
  std::vector<double> values;
  for (std::size_t i = 0; i < axis.count; ++i)
    validated(with_number(context.problem(), name, values.emplace_back(axis.value(i))));
  context.warn_of_range(context.problem(), name, axis.from, axis.to);
  options.progress = context.progress("curves");
  return dynamics::vary_response(context.model(), options, name, values);
}

void report_optimum(Context &context, const dynamics::VariedResponse &varied,
                    const Response::Errors &errors) {
  const auto json_of_peak = [](const dynamics::Response &curve) -> nlohmann::json {
    return {{"varied", curve.varied.value()},
            {"value", curve.peak ? curve.point(*curve.peak).value : no_estimate},
            {"amplitude", curve.peak ? curve.vibration(*curve.peak).amplitude : no_estimate},
            {"complete", curve.is_complete}};
  };
  const dynamics::Response &best = varied.best;
  const double height = best.vibration(best.peak.value()).amplitude;
  // A peak is flat about its least, so that is only known as far as the peak rises by its error.
  constexpr double resolution = 5e-4;
  const double step = std::abs(varied.values[1] - varied.values[0]);
  double rise = 0.0;
  constexpr std::string_view row = "{:>18}{:>24}{:>18}{}";
  context.print(fmt::format("\n{:>18}{:>24}{:>18}", varied.parameter, best.orbits.parameter,
                            "peak amplitude"));
  for (const dynamics::Response &curve : varied.curves) {
    const nlohmann::json peak = json_of_peak(curve);
    context.json()["peaks"].push_back(peak);
    const double amplitude = peak["amplitude"], value = peak["value"], own = peak["varied"];
    if (std::abs(own - varied.best_value) <= step)
      rise = std::fmax(rise, amplitude - varied.main_peak);
    context.print(fmt::format(row, fmt::format("{:.8g}", own),
                              context.digits(value, errors.peak_value, 6),
                              context.digits(amplitude, errors.peak_amplitude * amplitude / height),
                              curve.is_complete ? "" : "  incomplete"));
    if (!curve.is_complete)
      context.warn("the curves that are marked as incomplete may have higher peaks. Raise "
                   "--effort, or draw them one by one");
  }
  const double error = step * std::max(std::sqrt(errors.peak_amplitude / rise), resolution);
  context.json()["varied"] = varied.parameter;
  (context.json()["optimum"] = json_of_peak(best))
      .update({{"varied_error", error},
               {"value_error", errors.peak_value},
               {"amplitude_error", errors.peak_amplitude}});
  context.print("");
  context.print("optimum", fmt::format("{} = {}, with the peak {}", varied.parameter,
                                       context.digits(varied.best_value, error),
                                       context.digits(height, errors.peak_amplitude)));
  if (varied.best_value == varied.values.front() || varied.best_value == varied.values.back())
    context.warn(fmt::format(
        "the lowest peak is at an end of the range of {}, so a better value may lie beyond",
        varied.parameter));
  if (const std::size_t place = best.peak.value().point;
      place == 0 || place + 1 == best.vibrations[best.peak.value().branch].size())
    context.warn("the best curve is highest at an end of its frequencies, so a resonance has left "
                 "their range. Widen it");
  if (constexpr double same = 1e-6; height > (1 + same) * varied.main_peak)
    context.warn(fmt::format(
        "the best curve has an isolated branch above its main peak of {:.6g}. The other curves "
        "were not searched for such branches, so another value may be better",
        varied.main_peak));
}

} // namespace kickbeam::analysis
