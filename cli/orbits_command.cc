#include "accuracy_report.h"
#include "command.h"
#include "context.h"
#include "orbit_report.h"
#include "range_flags.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/orbit_files.h>

#include <nlohmann/json.hpp>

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
    context.warn_of_range(context.problem(), options.parameter, options.from, options.to);

    context.json()["parameter"] = orbits.parameter;
    const dynamics::Diagram swept = background(context, options);
    PointErrors errors(context.model(), context.chosen_model().discretisation, orbits,
                       report_probed_accuracy(context, swept));
    report_orbits(context, orbits, errors);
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

  RangeFlags range_;
  std::optional<long> max_period_;
};

} // namespace

std::unique_ptr<Command> make_orbits_command() {
  return std::make_unique<OrbitsCommand>();
}

} // namespace kickbeam::cli
