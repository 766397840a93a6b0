#include "random_case.h"
#include "random_samples.h"

#include <kickbeam/hybrid/contents.h>
#include <kickbeam/io/random_files.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::analysis {
namespace {

/// The spread of so many samples gives their error to a fifth of itself.
constexpr std::size_t first_round = 16;

/// Fewer samples give it to no better than a quarter.
constexpr std::size_t few_samples = 8;

/// Where nothing was asked for, a run ends after about so many pieces of the loads, or some
/// minutes.
constexpr double most_chosen_pieces = 5e7;

dynamics::RandomPlan plan_for(const RandomCase &sampled, const RandomOptions &given) {
  // A single sample has its errors from the spread between so many parts of it.
  constexpr int parts_of_one_sample = 8;
  dynamics::RandomPlan plan = sampled.plan(given.duration, given.settle);
  if (given.samples && !given.duration) {
    // A resonance that decays as exp(−σt) has an RMS whose error in the time T is 1/(2√(σT)).
    const double in_all = 1 / (4 * wanted_error * wanted_error * sampled.forgetting.of_response);
    const double longer =
        std::min(in_all / plan.duration, most_chosen_pieces / sampled.pieces_in(plan));
    plan = sampled.plan(plan.duration * std::ceil(longer / static_cast<double>(*given.samples)),
                        given.settle);
  }
  if (given.samples == 1)
    plan.stretches = parts_of_one_sample;
  return plan;
}

/// Adds rounds of samples until their error is as wanted. Each round depends on the statistics
/// alone, and so on no thread or rank.
void sample_until_precise(const Ranks &ranks, SharedSamples &samples, double pieces_in_sample) {
  // The error of a few samples is itself uncertain, so one round at most triples their number.
  constexpr double most_growth = 3, margin = 1.1, multiple = 8;
  const double most =
      std::min(multiple * std::floor(most_chosen_pieces / pieces_in_sample / multiple),
               static_cast<double>(max_random_samples));
  for (std::size_t count = 0, next = first_round; next > count;) {
    samples.extend_to(count = next);
    ranks.together([&] {
      const double excess =
          ranks.is_first() ? samples.tally().statistics().relative_error() / wanted_error : 0.0;
      const double needed =
          std::min(margin * excess * excess, most_growth) * static_cast<double>(count);
      if (excess > 1.0)
        next = std::lround(std::min(multiple * std::ceil(needed / multiple), most));
    });
    next = std::stoul(ranks.broadcast(std::to_string(next)));
  }
}

void report_plan(Context &context, const RandomOptions &given, const io::RandomCurves &curves) {
  const dynamics::RandomPlan &plan = curves.plan;
  const std::size_t count = curves.statistics.samples;
  std::vector<std::string> chosen;
  for (const auto &[flag, is_given] : {std::pair("samples", given.samples.has_value()),
                                       {"duration", given.duration.has_value()},
                                       {"settle", given.settle.has_value()}})
    if (!is_given)
      chosen.emplace_back(flag);
  context.json().update({{"samples", count},
                         {"duration", plan.duration},
                         {"settle", plan.settle},
                         {"chosen", chosen},
                         {"resolution_hz", plan.resolution()}});
  context.print("samples", fmt::format("{} records, each {:.6g} long after {:.6g} to settle", count,
                                       plan.duration, plan.settle));
  if (!chosen.empty())
    context.print("", fmt::format("kickbeam chose --{}{}", fmt::join(chosen, ", --"),
                                  given.samples && given.duration
                                      ? " from the damping"
                                      : ", for an RMS that is good to 1 %"));
  context.print("densities", fmt::format("resolve {:.3g} Hz", plan.resolution()));
  context.print("errors",
                "each ± is one standard error; the true value is within two, 19 times in 20");
}

void warn_of_sampling(Context &context, const RandomOptions &given, const RandomCase &sampled,
                      const io::RandomCurves &curves) {
  // In units of 1/σ: the variance then lacks 2 % at the start, and a peak's density a tenth.
  constexpr double short_settling = 2, short_segment = 10;
  const auto &[description, plan, statistics, linear] = curves;
  if (const double error = statistics.relative_error();
      (!given.samples || !given.duration) && error > (given.samples ? 2 : 1) * wanted_error)
    context.warn(fmt::format(
        "an RMS has the standard error {:.2g} %, so it is not good to 1 %. For that, give "
        "--samples {:.0f}",
        100 * error,
        std::ceil(static_cast<double>(statistics.samples) * std::pow(error / wanted_error, 2))));
  if (statistics.samples < few_samples)
    context.warn(
        statistics.samples == 1
            ? "the errors come from the spread between eight parts of the one sample, and the "
              "curves have none. For errors that you can trust, give at least 8 --samples"
            : "the errors come from the spread between few samples, and may be far too small. Give "
              "at least 8 --samples");
  if (sampled.forgetting.is_guessed)
    context.warn("a mode has too little damping to say how long the start takes to die away, and "
                 "the response may never be stationary. Give the case some damping, or compare "
                 "runs with two values of --settle");
  else if (plan.settle * sampled.forgetting.of_start < short_settling)
    context.warn(fmt::format("the start may not have died away, since its slowest part falls by e "
                             "in the time {:.3g}. Give a --settle of several times that",
                             1 / sampled.forgetting.of_start));
  if (sampled.forgetting.of_response < short_segment * plan.resolution())
    context.warn(fmt::format(
        "the densities resolve only {:.3g} Hz, so their sharpest peaks are too low and too wide. A "
        "longer --duration resolves more, and the other statistics do not depend on it",
        plan.resolution()));
}

void warn_of_probes(Context &context, const io::RandomCurves &curves) {
  // Chance alone gives so many errors of drift once in 10⁴ with 16 samples, and in 500 with 8.
  constexpr double telling_drift = 5, rough_damage = 0.1;
  const std::vector<dynamics::ProbeStatistics> &probes = curves.statistics.probes;
  const auto drifts = std::ranges::find_if(probes, [](const dynamics::ProbeStatistics &probe) {
    return std::abs(probe.drift.value) > std::max(telling_drift * probe.drift.error, wanted_error);
  });
  if (drifts != probes.end() &&
      (curves.statistics.samples == 1 || curves.statistics.samples >= few_samples))
    context.warn(fmt::format("the response is not stationary: the mean square of {} changes by "
                             "{:.0f} % from the first half of a sample to the second. Give a "
                             "longer --settle, or check that the structure is held and damped",
                             drifts->name, 100 * drifts->drift.value));
  std::vector<std::string> rough, unsigned_stresses;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const Entry &given = curves.description.probes[i];
    if (const std::optional<dynamics::Statistic> &damage = probes[i].damage_rate;
        damage && damage->error > rough_damage * damage->value)
      rough.push_back(probes[i].name);
    if (probes[i].damage_rate && given.contents && given.contents->rows.rows() > 1)
      unsigned_stresses.push_back(probes[i].name);
  }
  if (!rough.empty())
    context.warn(fmt::format("the damage of {} comes from a few large cycles, so it may be far "
                             "above what is shown. Give more --samples",
                             rough.front()));
  if (!unsigned_stresses.empty())
    context.warn(
        fmt::format("the stress of von Mises has no sign, so {} counts each reversal as two cycles "
                    "of half the amplitude, and its life is too long. For fatigue, give the probe "
                    "the component of the stress that is largest there",
                    unsigned_stresses.front()));
  if (probes.size() > dynamics::RandomPlan::most_curves)
    context.warn(fmt::format(
        "only the first {} probes are in the tables of densities, distributions and cycles",
        dynamics::RandomPlan::most_curves));
}

void list_curves(Context &context, const std::shared_ptr<const io::RandomCurves> &curves) {
  for (const auto &[name, write] : {std::pair("density.csv", &io::write_density_csv),
                                    {"distribution.csv", &io::write_distribution_csv},
                                    {"rainflow.csv", &io::write_rainflow_csv}})
    context.add_table(name,
                      [curves, list = write](io::TableWriter &table) { list(table, *curves); });
  // The last is the figure of the result.
  for (const auto &[name, draw] : {std::pair("rainflow.png", &io::rainflow_figure),
                                   {"distribution.png", &io::distribution_figure},
                                   {"density.png", &io::density_figure}})
    context.add_figure(name, [curves, figure = draw] { return figure(*curves); });
}

} // namespace

RandomVibration random(Context &context, const RandomOptions &given) {
  if (given.resume)
    context.require_folder("--resume");
  if (given.settle && !(*given.settle >= 0.0))
    throw InputError(fmt::format("--settle must not be negative, but is {}", *given.settle));
  const Ranks &ranks = context.ranks;
  std::optional<RandomCase> own;
  dynamics::RandomPlan plan;
  ranks.together([&] { plan = plan_for(own.emplace(context), given); });
  const RandomCase &sampled = own.value();
  SharedSamples samples(context, sampled.model, plan, given.resume);
  if (given.samples)
    samples.extend_to(*given.samples);
  else
    sample_until_precise(ranks, samples, sampled.pieces_in(plan));
  if (!ranks.is_first())
    return {};

  const Case &description = sampled.model.description();
  const auto curves = shared(
      io::RandomCurves{description, plan, samples.tally().statistics(),
                       dynamics::linear_random_response(
                           sampled.dense, plan.frequencies(),
                           static_cast<Eigen::Index>(std::min(
                               description.probes.size(), dynamics::RandomPlan::most_curves)))});
  samples.finish();
  report_plan(context, given, *curves);
  report_model_error(context, sampled, plan);
  report_statistics(context, curves->statistics, curves->linear.rms);
  warn_of_sampling(context, given, sampled, *curves);
  warn_of_probes(context, *curves);
  list_curves(context, curves);
  return {{}, plan, curves->statistics, curves->linear};
}

} // namespace kickbeam::analysis
