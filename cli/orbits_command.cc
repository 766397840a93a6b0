#include "accuracy_report.h"
#include "command.h"
#include "context.h"
#include "range_flags.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/orbit_files.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::cli {
namespace {

class OrbitsCommand final : public Command {
public:
  Help help() const override {
    return {"orbits",
            "Periodic orbits, stable or not, and their located bifurcations",
            {"kickbeam orbits --from 12.40 --to 12.95",
             "kickbeam orbits --parameter critical_speed --from 0.05 --to 0.4"}};
  }

  std::vector<Option> options() override {
    std::vector<Option> all = range_.options();
    all.push_back(integer_option("--max-period", "N", "The longest orbit, in returns; default 8",
                                 max_period_, 1, dynamics::survey_effort.max_period));
    return all;
  }

  int run(Context &context) override {

    dynamics::OrbitOptions options{.parameter = range_.parameter_in(context),
                                   .from = *range_.from,
                                   .to = *range_.to,
                                   .start = context.problem().start,
                                   .progress = context.progress("orbits")};
    options.max_period = static_cast<int>(max_period_.value_or(options.max_period));
    io::OutputFolder &folder = context.output();
    const dynamics::OrbitDiagram orbits = dynamics::continue_orbits(context.model(), options);
    context.warn_of_range(options.parameter, options.from, options.to);

    context.json()["parameter"] = orbits.parameter;
    const dynamics::Diagram swept = background(context, options);
    const double error = report_probed_accuracy(context, swept);
    report_branches(context, orbits, error);
    report_bifurcations(context, orbits, error);
    context.warn(orbits.warnings);
    folder.write("orbits.csv", [&](std::ostream &stream) { io::write_orbits_csv(stream, orbits); });
    context.save_figure(
        "orbits.png",
        {.panels = {io::orbits_panel(orbits, swept)}, .panel_width = 1100, .panel_height = 680});
    return 0;
  }

private:
  static dynamics::Diagram background(Context &context, const dynamics::OrbitOptions &options) {
    // Each value of a structural parameter costs an eigenvalue problem, and any other case's costs
    // tables.
    const int steps = number_of(context.problem(), options.parameter).is_structural ||
                              !context.model().layout().is_paper
                          ? 200
                          : 1000;
    return dynamics::sweep(context.model(), {.parameter = options.parameter,
                                             .from = options.from,
                                             .to = options.to,
                                             .step = std::abs(options.to - options.from) / steps,
                                             .start = options.start,
                                             .progress = context.progress("sweep")});
  }

  static void report_branches(Context &context, const dynamics::OrbitDiagram &orbits,
                              double error) {
    nlohmann::json &list = context.json()["branches"] = nlohmann::json::array();
    constexpr std::string_view row = "{:>6}{:>8}  {:<11}{:>12}  {:<16}{:>12}  {}";
    const auto end_text = [error](double value, dynamics::BranchEnd end) {
      return end == dynamics::BranchEnd::range ? fmt::format("{:.8g}", value)
                                               : io::format_supported(value, error * value, 8);
    };
    if (!orbits.branches.empty())
      context.print(fmt::format(row, "\nbranch", "period", "symmetry", "from", "end", "to", "end"));
    for (const dynamics::Branch &branch : orbits.branches) {
      std::vector<std::string_view> events;
      std::ranges::transform(branch.events, std::back_inserter(events),
                             [](hybrid::EventKind kind) { return name(kind); });
      const double from = branch.points.front().value;
      const double to = branch.points.back().value;
      list.push_back(
          {{"period", branch.period()},
           {"symmetric", branch.is_symmetric()},
           {"events", events},
           {"from", from},
           {"to", to},
           {"ends", nlohmann::json::array({name(branch.ends[0]), name(branch.ends[1])})}});
      context.print(fmt::format(row, list.size(), branch.period(),
                                branch.is_symmetric()                   ? "symmetric"
                                : context.model().layout().is_symmetric ? "twins"
                                                                        : "none",
                                end_text(from, branch.ends[0]), name(branch.ends[0]),
                                end_text(to, branch.ends[1]), name(branch.ends[1])));
    }
  }

  static void report_bifurcations(Context &context, const dynamics::OrbitDiagram &orbits,
                                  double error) {
    nlohmann::json &list = context.json()["bifurcations"] = nlohmann::json::array();
    context.print(orbits.bifurcations.empty()
                      ? "\nNo bifurcation was found in the range."
                      : fmt::format("\n{:>18}  {:<19}{:>6}{:>8}", orbits.parameter, "bifurcation",
                                    "period", "branch"));
    for (const dynamics::Bifurcation &found : orbits.bifurcations) {
      list.push_back({{"kind", name(found.kind)},
                      {"value", found.value},
                      {"period", found.period},
                      {"branch", found.branch + 1}});
      context.print(fmt::format("{:>18}  {:<19}{:>6}{:>8}",
                                io::format_supported(found.value, error * found.value),
                                name(found.kind), found.period, found.branch + 1));
    }
  }

  RangeFlags range_;
  std::optional<long> max_period_;
};

} // namespace

std::unique_ptr<Command> make_orbits_command() {
  return std::make_unique<OrbitsCommand>();
}

} // namespace kickbeam::cli
