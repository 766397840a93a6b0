#include "reduce_random.h"

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::analysis {
namespace {

/// The RMS of one probe over that of another, less 1. Both have had the same loads, so the error
/// comes from the spread of their difference, which is far less than that of either.
dynamics::Statistic change_of_rms(const dynamics::ProbeStatistics &own,
                                  const dynamics::ProbeStatistics &full) {
  const auto count = std::ssize(full.sample_rms);
  if (own.sample_rms == full.sample_rms)
    return {0.0, 0.0};
  const Eigen::ArrayXd changes = (Eigen::ArrayXd::Map(own.sample_rms.data(), count) -
                                  Eigen::ArrayXd::Map(full.sample_rms.data(), count)) /
                                 full.rms.value;
  return {own.rms.value / full.rms.value - 1,
          std::sqrt((changes - changes.mean()).square().mean() / static_cast<double>(count - 1))};
}

nlohmann::json trial_of(const dynamics::RandomStatistics &own,
                        const dynamics::RandomStatistics &full) {
  nlohmann::json json{{"contacts", nlohmann::json::object()}};
  for (std::size_t i = 0; i < own.probes.size(); ++i) {
    const dynamics::ProbeStatistics &probe = own.probes[i];
    nlohmann::json &entry = json["probes"][probe.name];
    put_statistic(entry, "rms", probe.rms);
    put_statistic(entry, "kurtosis", probe.kurtosis);
    if (probe.damage_rate)
      put_statistic(entry, "damage_rate", *probe.damage_rate);
    if (&own != &full)
      put_statistic(entry, "rms_change", change_of_rms(probe, full.probes[i]));
  }
  for (const dynamics::ContactStatistics &contact : own.contacts)
    put_statistic(json["contacts"][contact.name], "rate", contact.rate);
  return json;
}

std::string in_percent(const dynamics::Statistic &share) {
  return io::format_with_error(100 * share.value, 100 * share.error) + " %";
}

} // namespace

hybrid::Trajectory sample_to_train_on(Context &context, const RandomCase &sampled,
                                      std::optional<double> duration) {
  // In units of 1/σ, the energy of each mode is then known to a fifth. The record is kept whole,
  // and so many pieces take some seconds.
  constexpr double usual_length = 25, most_pieces = 5e4;
  const dynamics::RandomPlan plan = sampled.plan({});
  const double length = duration.value_or(
      std::min(usual_length / sampled.forgetting.of_response,
               most_pieces * dynamics::step_of_random_loads(sampled.model.layout())));
  const hybrid::Model &model = context.model();
  hybrid::Trajectory record = hybrid::simulate(model, dynamics::settled_state(model, plan), length);
  context.print("trained on",
                fmt::format("one random sample of the duration {:.6g}{}, with {} events", length,
                            duration ? "" : ", which --duration can change", record.events.size()));
  context.json()["duration"] = length;
  return record;
}

void try_on_samples(Context &context, const RandomCase &sampled, const hybrid::Model &kept,
                    const hybrid::Model &by_variance) {
  constexpr std::size_t samples = 8, most_printed = 12;
  // In units of 1/σ. If the models part, an RMS then differs by 4 % by chance.
  constexpr double usual_length = 40, most_pieces = 1e5;
  // An engineer would accept a reduced model whose RMS is this near.
  constexpr double tolerated = 0.02;
  const dynamics::RandomPlan plan =
      sampled.plan(std::min(usual_length / sampled.forgetting.of_response,
                            most_pieces * dynamics::step_of_random_loads(sampled.model.layout())));
  const auto statistics_of = [&](const hybrid::Model &model, const char *stage) {
    return dynamics::sample_statistics(model.with_case(sampled.model.description()), plan, samples,
                                       1, context.progress(stage));
  };
  const dynamics::RandomStatistics full = statistics_of(sampled.model, "full model");
  const dynamics::RandomStatistics own = statistics_of(kept, "reduced model");
  const dynamics::RandomStatistics other =
      kept.size() == by_variance.size() ? own : statistics_of(by_variance, "variance model");
  context.json()["trial"] = {{"samples", samples},
                             {"duration", plan.duration},
                             {"full", trial_of(full, full)},
                             {"reduced", trial_of(own, full)},
                             {"variance", trial_of(other, full)}};
  context.print("tried on",
                fmt::format("{} other samples of the duration {:.3g}; each ± is one standard error",
                            samples, plan.duration));
  std::optional<std::pair<std::string, dynamics::Statistic>> worst;
  for (std::size_t i = 0; i < full.probes.size(); ++i) {
    const dynamics::ProbeStatistics &probe = full.probes[i];
    const dynamics::Statistic change = change_of_rms(own.probes[i], probe);
    context.json()["probe_errors"][probe.name] = std::abs(change.value);
    if (i < most_printed)
      context.print("probe " + probe.name,
                    fmt::format("its RMS changes by {}; with the {} shapes of the variance, by {}",
                                in_percent(change), by_variance.size(),
                                in_percent(change_of_rms(other.probes[i], probe))));
    if (i < most_printed && probe.damage_rate)
      context.print("  fatigue", fmt::format("damage {} per unit time, for the full model's {}",
                                             text_of(own.probes[i].damage_rate.value()),
                                             text_of(*probe.damage_rate)));
    if (!(std::abs(change.value) <=
          std::max({tolerated, 3 * change.error, worst ? std::abs(worst->second.value) : 0.0})))
      worst = {probe.name, change};
  }
  for (std::size_t i = 0; i < std::min(full.contacts.size(), most_printed); ++i)
    context.print(full.contacts[i].name,
                  fmt::format("switches on {} times per unit time, for the full model's {}",
                              text_of(own.contacts[i].rate), text_of(full.contacts[i].rate)));
  if (worst)
    context.warn(fmt::format("the reduced model changes the RMS of {} by {}. Lower --tolerance, "
                             "since fast modes do little work but weigh much in such a probe",
                             worst->first, in_percent(worst->second)));
}

} // namespace kickbeam::analysis
