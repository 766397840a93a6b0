#include "random_case.h"

#include "accuracy_report.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/text.h>
#include <kickbeam/verification/random_accuracy.h>

#include <fmt/core.h>

#include <utility>

namespace kickbeam::analysis {
namespace {

hybrid::Model with_a_probe(const hybrid::Model &model) {
  const hybrid::Layout &layout = model.layout();
  if (!layout.has_random_loads())
    throw InputError(R"(no load follows a [[signal]] with shape = "random", so there is nothing )"
                     "to take statistics of. For other loads, use simulate");
  if (!layout.description.probes.empty())
    return model;
  const double point = layout.ports[layout.output].at;
  if (layout.holds(point))
    throw InputError("the case has no [[probe]], and its output point is held by a support. Add a "
                     "probe for each quantity that you want the statistics of");
  Case description = layout.description;
  description.probes.push_back({"probe", {{"at", point}}, "output_point"});
  if (description.output_direction == 2)
    description.probes[0].values["direction"] = 2.0;
  return model.with_case(description);
}

/// With the rest of the result, they fit a screen or two. The JSON object has all.
constexpr std::size_t most_printed_statistics = 12;

void print_statistics(Context &context, const dynamics::ProbeStatistics &probe, double linear_rms) {
  // A mean that is less than so many of its errors is not worth a line.
  constexpr double telling_mean = 4;
  context.print("probe " + probe.name,
                fmt::format("RMS {}{}", text_of(probe.rms),
                            std::isfinite(linear_rms)
                                ? fmt::format(" (linear structure: {:.4g})", linear_rms)
                                : ""));
  if (std::abs(probe.mean.value) >
      std::max(telling_mean * probe.mean.error, 0.01 * probe.rms.value))
    context.print("", fmt::format("mean {}, standard deviation {}", text_of(probe.mean),
                                  text_of(probe.deviation)));
  context.print("", fmt::format("kurtosis {}, from {} to {}", text_of(probe.kurtosis),
                                text_of(probe.least), text_of(probe.greatest)));
  if (const std::optional<dynamics::Statistic> &damage = probe.damage_rate)
    context.print("  fatigue",
                  fmt::format("damage {} per unit time{}", text_of(*damage),
                              damage->value > 0.0
                                  ? ", so a life of " + text_of(probe.life()) + " units of time"
                                  : ""));
}

void print_statistics(Context &context, const dynamics::ContactStatistics &contact) {
  const hybrid::Law &law =
      std::ranges::find(context.model().layout().laws, contact.name, &hybrid::PlacedLaw::label)
          ->law;
  const std::string rate = law.always_acts()
                               ? ""
                               : fmt::format("{} {} per unit time, ", text_of(contact.rate),
                                             law.friction_coefficient ? "slips"
                                             : law.has_impacts()      ? "impacts"
                                                                      : "contacts");
  context.print(contact.name, fmt::format("{}peak force {}{}", rate, text_of(contact.peak_force),
                                          law.has_impacts() ? " apart from those" : ""));
  if (contact.work_rate)
    context.print("", "work rate " + text_of(*contact.work_rate));
}

} // namespace

RandomCase::RandomCase(Context &context)
    : model(with_a_probe(context.model())), dense(model),
      start(context.problem().start.value_or(hybrid::PointMotion{})) {
  if (models::Discretisation exact = context.discretisation();
      std::exchange(exact.integration(), {}).integrator == hybrid::Integrator::implicit)
    dense = exact.build(model.description());
  forgetting = dynamics::forgetting_of(dense);
}

dynamics::RandomPlan RandomCase::plan(std::optional<double> duration,
                                      std::optional<double> settle) const {
  dynamics::RandomPlan made = dynamics::plan_random(dense, forgetting, duration, settle);
  made.start = start;
  // That is some hours for each, and far within what the clock can count.
  if (constexpr double most_pieces = 1e10; pieces_in(made) > most_pieces)
    throw InputError(fmt::format(
        "a sample would last {:g} with its settling, and the limit for this band is {:.3g}. Use "
        "more --samples of a shorter --duration",
        made.settle + made.duration, most_pieces * dynamics::step_of_random_loads(model.layout())));
  return made;
}

double RandomCase::pieces_in(const dynamics::RandomPlan &plan) const {
  return (plan.settle + plan.duration) / dynamics::step_of_random_loads(model.layout());
}

std::string text_of(const dynamics::Statistic &estimate) {
  return io::format_with_error(estimate.value, estimate.error);
}

void put_statistic(nlohmann::json &object, const std::string &key,
                   const dynamics::Statistic &estimate) {
  object[key] = estimate.value;
  object[key + "_error"] = estimate.error;
}

void report_statistics(Context &context, const dynamics::RandomStatistics &statistics,
                       const Eigen::VectorXd &linear_rms) {
  nlohmann::json &json = context.json();
  for (Eigen::Index i = 0; i < linear_rms.size(); ++i) {
    const dynamics::ProbeStatistics &probe = statistics.probes[i];
    nlohmann::json &own = json["probes"][probe.name] = {{"linear_rms", linear_rms[i]}};
    for (const auto &[key, estimate] : {std::pair("rms", probe.rms),
                                        {"mean", probe.mean},
                                        {"deviation", probe.deviation},
                                        {"kurtosis", probe.kurtosis},
                                        {"least", probe.least},
                                        {"greatest", probe.greatest},
                                        {"cycle_rate", probe.cycle_rate}})
      put_statistic(own, key, estimate);
    if (probe.damage_rate) {
      put_statistic(own, "damage_rate", *probe.damage_rate);
      put_statistic(own, "life", probe.life());
    }
    if (static_cast<std::size_t>(i) < most_printed_statistics)
      print_statistics(context, probe, linear_rms[i]);
  }
  json["contacts"] = nlohmann::json::object();
  for (const dynamics::ContactStatistics &contact : statistics.contacts) {
    nlohmann::json &own = json["contacts"][contact.name];
    for (const auto &[key, estimate] :
         {std::pair("rate", contact.rate),
          {"share_in_contact", contact.share_in_contact},
          {"peak_force", contact.peak_force},
          {"dissipated_power", contact.dissipated_power},
          {"work_rate", contact.work_rate.value_or(dynamics::Statistic{0.0, 0.0})}})
      put_statistic(own, key, estimate);
    if (json["contacts"].size() <= most_printed_statistics)
      print_statistics(context, contact);
  }
  if (std::max(statistics.probes.size(), statistics.contacts.size()) > most_printed_statistics)
    context.print("", fmt::format("only the first {} probes and contacts are shown; --json has all",
                                  most_printed_statistics));
  put_statistic(json["power"], "input", statistics.input_power);
  put_statistic(json["power"], "dissipated", statistics.dissipated_power);
  context.print("mean power",
                fmt::format("input {}, dissipated {}", text_of(statistics.input_power),
                            text_of(statistics.dissipated_power)));
}

void report_model_error(Context &context, const RandomCase &sampled,
                        const dynamics::RandomPlan &plan) {
  if (!context.wants_accuracy())
    return;
  verification::ErrorEstimator estimator(context.discretisation(), true);
  const verification::Accuracy accuracy =
      verification::random_accuracy(estimator, sampled.model, plan);
  constexpr const char *subject = "the probes' RMS over short times";
  list_accuracy(context, accuracy, subject);
  for (Eigen::Index i = 0; i < accuracy.errors.size(); ++i)
    context.json()["accuracy"]["probes"][hybrid::label_of(sampled.model.description().probes, i)] =
        accuracy.errors[i];
  // A smaller error of the model is lost in that of the statistics.
  if (!(accuracy.estimate <= 2 * wanted_error))
    warn_of_accuracy(context, accuracy, subject);
}

} // namespace kickbeam::analysis
