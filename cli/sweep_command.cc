#include "accuracy_report.h"
#include "command.h"
#include "context.h"
#include "launcher.h"
#include "map_settings.h"
#include "range_flags.h"
#include "sweep_sharing.h"

#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/io/diagram_files.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <map>

namespace kickbeam::cli {
namespace {

class SweepCommand final : public Command {
public:
  Help help() const override {
    return {"sweep",
            "The bifurcation diagram over one parameter, swept up and down",
            {"kickbeam sweep --from 12.40 --to 12.95 --step 1e-3",
             "kickbeam sweep --parameter viscous_damping --from 4.4 --to 4.7 --step 0.005"}};
  }

  std::vector<Option> options() override {
    std::vector<Option> all = range_.options();
    all.push_back(number_option("--step", "H",
                                "The distance between values; default 1/1000 of the range", step_));
    return all;
  }

  bool uses_ranks() const override { return all_ranks_run_this_command(); }

  int run(Context &context) override {
    std::optional<dynamics::Diagram> diagram;
    run_on_ranks(context, uses_ranks(),
                 [&](const Ranks &ranks) { diagram = take_part(context, ranks); });
    if (diagram)
      report(context, *diagram);
    return 0;
  }

private:
  std::optional<dynamics::Diagram> take_part(Context &context, const Ranks &ranks) {
    dynamics::SweepOptions options;
    io::MapSettings settings;
    ranks.together([&] {
      options = {.parameter = range_.parameter_in(context),
                 .from = *range_.from,
                 .to = *range_.to,
                 .step = step_.value_or(std::abs(*range_.to - *range_.from) / 1000),
                 .start = context.problem().start,
                 .progress = context.progress("sweep")};
      options.validate(context.problem());
      if (ranks.is_first())
        context.output();
      context.warn_of_range(context.problem(), options.parameter, options.from, options.to);
      if (ranks.count() > 1)
        settings = sweep_settings(context.problem(), context.model_flags(), context.chosen_model(),
                                  options);
    });
    ranks.require_same(settings);
    return sweep_on(ranks, context.model(), options);
  }

  static void report(Context &context, const dynamics::Diagram &diagram) {
    context.print("values",
                  fmt::format("{} of {} in each direction", diagram.values, diagram.parameter));
    context.json()["parameter"] = diagram.parameter;
    context.json()["values"] = diagram.values;
    report_regimes(context, diagram);
    report_extinctions(context, diagram);
    report_probed_accuracy(context, diagram);
    context.output().write("sweep.csv",
                           [&](std::ostream &stream) { io::write_diagram_csv(stream, diagram); });
    io::Figure figure{.panels = {io::diagram_panel(diagram), io::lyapunov_panel(diagram)},
                      .panel_width = 1000};
    if (!diagram.is_paper)
      figure.panels.insert(figure.panels.begin(), io::position_panel(diagram));
    context.save_figure("sweep.png", figure);
  }

  static void report_regimes(Context &context, const dynamics::Diagram &diagram) {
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

  static void report_extinctions(Context &context, const dynamics::Diagram &diagram) {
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

  RangeFlags range_;
  std::optional<double> step_;
};

} // namespace

std::unique_ptr<Command> make_sweep_command() {
  return std::make_unique<SweepCommand>();
}

} // namespace kickbeam::cli
