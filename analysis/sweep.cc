#include "accuracy_report.h"
#include "parameters.h"
#include "resumption.h"
#include "transient_sweep.h"

#include <kickbeam/io/diagram_files.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <map>

namespace kickbeam::analysis {
namespace {

void report_regimes(Context &context, const dynamics::Diagram &diagram) {
  std::map<dynamics::Regime, long> counts;
  for (const dynamics::SweepPoint &point : diagram.points)
    if (point.direction != dynamics::Direction::mirror)
      ++counts[point.regime];
  std::string tally;
  for (const auto &[regime, count] : counts) {
    context.json()["regimes"][std::string(name(regime))] = count;
    tally += fmt::format("{}{} {}", tally.empty() ? "" : ", ", count, name(regime));
  }
  context.print("regimes", tally);
  if (!diagram.first_failure.empty())
    context.warn("values at which the motion cannot be followed count as unsettled. " +
                 diagram.first_failure);
}

void report_extinctions(Context &context, const dynamics::Diagram &diagram) {
  // The JSON object has them all.
  constexpr std::size_t most_printed = 6;
  nlohmann::json &list = context.json()["extinctions"] = nlohmann::json::array();
  for (const dynamics::Extinction &extinction : diagram.extinctions) {
    list.push_back({{"direction", name(extinction.direction)},
                    {"last_alive", extinction.last_alive},
                    {"first_at_rest", extinction.first_at_rest}});
    if (list.size() <= most_printed)
      context.print("oscillation dies",
                    fmt::format("between {} and {}, sweeping {}", extinction.last_alive,
                                extinction.first_at_rest, name(extinction.direction)));
  }
  if (list.size() > most_printed)
    context.print("", fmt::format("and at {} more values", list.size() - most_printed));
}

} // namespace

Sweep sweep(Context &context, const SweepOptions &given) {
  // A diagram has a value for each pixel of its figure. A transient costs far more.
  const int default_steps = given.duration ? 100 : 1000;
  const Ranks &ranks = context.ranks;
  dynamics::SweepOptions options;
  io::Settings settings;
  ranks.together([&] {
    context.vary(given.parameter.value_or("kick"));
    if (!given.duration)
      hybrid::Layout(context.problem()).require_steady_loads("sweep --duration");
    options = {.parameter = varied_parameter(context, given.parameter),
               .from = given.from,
               .to = given.to,
               .step = given.step.value_or(std::abs(given.to - given.from) / default_steps),
               .start = context.problem().start,
               .progress = context.progress("sweep")};
    options.measures = !context.shows_tip_alone();
    options.validate(context.problem());
    if (ranks.is_first())
      context.output();
    context.warn_of_range(context.problem(), options.parameter, options.from, options.to);
    if (ranks.count() > 1)
      settings = sweep_settings(context, options);
  });
  if (given.duration)
    settings["duration"] = io::format_number(*given.duration);
  ranks.require_same(settings);
  if (given.duration)
    return sweep_transients(context, options, *given.duration);
  std::optional<dynamics::Diagram> swept = ranks.sweep(context.model(), options);
  options.progress = {};
  if (!swept)
    return {};

  const auto diagram = shared(std::move(*swept));
  context.print("values",
                fmt::format("{} of {} in each direction", diagram->values, diagram->parameter));
  context.json().update({{"parameter", diagram->parameter}, {"values", diagram->values}});
  report_regimes(context, *diagram);
  report_extinctions(context, *diagram);
  report_probed_accuracy(context, *diagram);
  context.add_table("sweep.csv", [diagram, model = context.model()](io::TableWriter &table) {
    io::write_diagram_csv(table, *diagram, diagram->is_paper ? nullptr : &model);
  });
  context.add_figure("sweep.png", [diagram] { return io::diagram_figure(*diagram); });
  return {{}, *diagram};
}

} // namespace kickbeam::analysis
