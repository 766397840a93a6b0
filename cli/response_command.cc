#include "accuracy_report.h"
#include "command.h"
#include "context.h"
#include "orbit_report.h"
#include "range_flags.h"

#include <kickbeam/dynamics/response.h>
#include <kickbeam/io/response_files.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <map>

namespace kickbeam::cli {
namespace {

class ResponseCommand final : public Command {
public:
  Help help() const override {
    return {"response",
            "The frequency response curve, with its stability and located points",
            {"kickbeam response mount.toml --from 0.5 --to 0.8",
             "kickbeam response mount.toml --from 0.5 --to 0.8 --levels 0.5,1,2"}};
  }

  std::vector<Option> options() override {
    return {positive_option("--from", "A", "One end of the range, in the case's unit of frequency",
                            from_)
                .required(),
            positive_option("--to", "B", "The other end", to_).required(),
            positive_list_option("--levels", "L,...",
                                 "Factors on the harmonic loads, each with its curve; default 1",
                                 levels_),
            integer_option("--max-period", "N",
                           "The longest subharmonic, in forcing periods; default 2", max_period_, 1,
                           dynamics::survey_effort.max_period)};
  }

  int run(Context &context) override {
    context.supply_frequency(from_.value());
    dynamics::require_harmonic_load(context.problem());
    dynamics::ResponseOptions options{.parameter = frequency_parameter(context),
                                      .from = from_.value(),
                                      .to = to_.value(),
                                      .start = context.problem().start};
    options.max_period = static_cast<int>(max_period_.value_or(options.max_period));
    io::OutputFolder &folder = context.output();
    std::vector<dynamics::Response> curves;
    for (const double level : levels_.value_or(std::vector{1.0})) {
      options.level = level;
      options.progress = context.progress(levels_ ? fmt::format("level {:g}", level) : "response");
      curves.push_back(dynamics::frequency_response(context.model(), options));
      context.warn_of_range(dynamics::at_forcing_level(context.problem(), level), options.parameter,
                            options.from, options.to);
    }

    context.json()["parameter"] = options.parameter;
    context.json()["peak"] = nullptr;
    const double worst = report_curves_accuracy(context, curves);
    for (const dynamics::Response &curve : curves) {
      const hybrid::Model &model = context.model();
      PointErrors errors(
          model.with_case(dynamics::at_forcing_level(model.description(), curve.level)),
          context.chosen_model().discretisation, curve.orbits, worst);
      report_curve(context, curve, errors);
    }
    folder.write("response.csv", [&](std::ostream &stream) {
      io::write_response_csv(stream, curves, context.model().attachment_names());
    });
    context.save_figure("response.png", io::response_figure(curves));
    return 0;
  }

private:
  static double report_curves_accuracy(Context &context,
                                       const std::vector<dynamics::Response> &curves) {
    struct Candidate {
      const dynamics::Response *curve;
      dynamics::PointIndex index;
    };
    std::vector<Candidate> candidates;
    for (const dynamics::Response &curve : curves)
      for (const dynamics::PointIndex index : dynamics::typical_points(curve, 8))
        candidates.push_back({&curve, index});
    return report_probed_accuracy(context, candidates.size(), [&](std::size_t i) {
      const auto &[curve, index] = candidates[i];
      const dynamics::BranchPoint &point = curve->point(index);
      const std::string &parameter = curve->orbits.parameter;
      return ProbePoint{.place = fmt::format("{} = {:.8g}", parameter, point.value),
                        .description = with_number(
                            dynamics::at_forcing_level(context.model().description(), curve->level),
                            parameter, point.value),
                        .state = point.orbit.state};
    });
  }

  void report_curve(Context &context, const dynamics::Response &curve, PointErrors &errors) const {
    const std::string at_level = levels_ ? fmt::format("at the level {:g}, ", curve.level) : "";
    if (levels_)
      context.print(fmt::format("\nForcing level {:g}", curve.level));
    // Only so many points are located again, and the peak matters most.
    const PointErrors::OfPeak of_peak = curve.peak ? errors.of_peak(curve) : PointErrors::OfPeak{};
    report_orbits(context, curve.orbits, errors, curve.level);
    context.print("");
    const nlohmann::json peak = report_peak(context, curve, of_peak);
    nlohmann::json &highest = context.json()["peak"];
    if (highest.is_null() || (!peak.is_null() && peak["amplitude"] > highest["amplitude"]))
      highest = peak;
    context.json()["curves"].push_back({{"level", curve.level},
                                        {"complete", curve.is_complete},
                                        {"peak", peak},
                                        {"simulations", report_simulations(context, curve)}});
    for (const std::string &warning : curve.orbits.warnings)
      context.warn(at_level + warning);
    if (!curve.is_complete)
      context.warn(at_level + "the curve is not complete: no orbits of one period were followed "
                              "all the way from one end of the range to the other");
  }

  static nlohmann::json report_peak(Context &context, const dynamics::Response &curve,
                                    const PointErrors::OfPeak &errors) {
    if (!curve.peak)
      return nullptr;
    const dynamics::BranchPoint &point = curve.point(*curve.peak);
    const double amplitude = curve.vibration(*curve.peak).amplitude;
    if (amplitude <= errors.amplitude && std::isnan(errors.value))
      context.warn(
          "the output point does not move, so the peak means nothing. Choose another point "
          "with output.at");
    // A maximum is flat, so its place has half the digits of its height.
    context.print("peak",
                  fmt::format("amplitude {} at {} = {}, on branch {}, {}",
                              io::format_supported(amplitude, errors.amplitude),
                              curve.orbits.parameter,
                              io::format_supported(point.value, errors.value, 6),
                              curve.peak->branch + 1, is_stable(point) ? "stable" : "unstable"));
    return {{"value", point.value},         {"amplitude", amplitude},
            {"level", curve.level},         {"branch", curve.peak->branch + 1},
            {"period", point.orbit.period}, {"stable", is_stable(point)},
            {"value_error", errors.value},  {"amplitude_error", errors.amplitude}};
  }

  static nlohmann::json report_simulations(Context &context, const dynamics::Response &curve) {
    nlohmann::json list = nlohmann::json::array();
    std::map<dynamics::Regime, int> counts;
    for (const dynamics::SimulatedResponse &simulation : curve.simulations) {
      ++counts[simulation.regime];
      list.push_back({{"value", simulation.value},
                      {"regime", name(simulation.regime)},
                      {"period", simulation.period},
                      {"amplitude", simulation.vibration.amplitude},
                      {"rms", simulation.vibration.rms}});
    }
    std::string text;
    for (const auto &[regime, count] : counts)
      text += fmt::format("{} {}, ", count, name(regime));
    if (!text.empty())
      context.print("simulations", text + "where no orbit is known to be stable");
    return list;
  }

  std::optional<double> from_;
  std::optional<double> to_;
  std::optional<std::vector<double>> levels_;
  std::optional<long> max_period_;
};

} // namespace

std::unique_ptr<Command> make_response_command() {
  return std::make_unique<ResponseCommand>();
}

} // namespace kickbeam::cli
