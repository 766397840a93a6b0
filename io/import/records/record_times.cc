#include "import/records/record_times.h"

#include "import/records/record_labels.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

/// With fewer samples it may be a table of corner points, whose times are meant as they are typed.
constexpr std::size_t samples_of_long_record = 30;

double mean_step_of(const std::vector<double> &times) {
  return (times.back() - times.front()) / static_cast<double>(times.size() - 1);
}

/// The greatest distance of a time from its place on an even grid, in steps.
double unevenness_of(const std::vector<double> &times) {
  const double step = mean_step_of(times);
  double greatest = 0.0;
  for (std::size_t i = 0; i < times.size(); ++i)
    greatest = std::max(greatest, std::abs(times[i] - times[0] - static_cast<double>(i) * step));
  return greatest / step;
}

/// The median of some steps from all over the record.
double usual_step_of(const std::vector<double> &times) {
  constexpr std::size_t sampled_steps = 1000;
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); i += 1 + times.size() / sampled_steps)
    steps.push_back(times[i] - times[i - 1]);
  const auto middle = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, middle);
  return *middle;
}

void refuse_missing_samples(const std::vector<double> &times, const SamplePlace &place) {
  // Halfway to the step that one missing sample leaves.
  constexpr double least_gap = 1.5;
  // A logger's jitter and the rounding of its times stay within this share of a step.
  constexpr double jitter = 0.25;
  // More long steps than these, in all or in succession, are a change of the sampling rate.
  constexpr double greatest_share_of_gaps = 0.1;
  constexpr int most_successive_gaps = 2;

  const double usual = usual_step_of(times);
  std::size_t first = 0;
  std::size_t gaps = 0;
  int successive = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double ratio = (times[i] - times[i - 1]) / usual;
    successive = ratio > least_gap ? successive + 1 : 0;
    if (successive > most_successive_gaps || (successive == 0 && std::abs(ratio - 1.0) > jitter))
      return;
    if (successive > 0 && gaps++ == 0)
      first = i;
  }
  if (gaps > 0 &&
      static_cast<double>(gaps) <= greatest_share_of_gaps * static_cast<double>(times.size()))
    throw InputError(fmt::format(
        "{}: the time jumps from {} to {}, but the usual step is {:.6g}, so samples seem to be "
        "missing{}. If a gap is deliberate, fill it in the file, or give the signal as `times` and "
        "`values`",
        place(first), times[first - 1], times[first], usual,
        gaps > 1 ? fmt::format(" (there are {} such gaps)", gaps) : ""));
}

} // namespace

void require_two_samples(std::size_t count, const std::string &source) {
  if (count < 2)
    throw InputError(
        fmt::format("{}: a record needs at least two samples, but this has {}", source, count));
}

std::optional<double> rough_step(const std::vector<double> &times) {
  // That of times which are printed with just one digit more than tells them apart.
  constexpr double coarse_rounding = 0.1;
  return unevenness_of(times) <= coarse_rounding ? std::optional(mean_step_of(times))
                                                 : std::nullopt;
}

void set_record_times(RecordFile &record, std::vector<double> times, const SamplePlace &place) {
  for (std::size_t i = 1; i < times.size(); ++i)
    if (!(times[i] > times[i - 1]))
      throw InputError(fmt::format(
          "{}: the times must rise, but {} follows {}{}", place(i), times[i], times[i - 1],
          times[i] == times[i - 1] ? ". A row may be repeated, or the times may have too few digits"
                                   : ""));
  if (!std::isfinite(mean_step_of(times)))
    throw InputError(fmt::format("{}: the time is out of range", place(times.size() - 1)));
  record.first_time = times.front();

  // In steps. The first covers 1/1024 printed with six decimals, and moves the load by 0.2° at half
  // the sampling rate. The second covers only the rounding of doubles.
  constexpr double printed_rounding = 1e-3;
  constexpr double binary_rounding = 1e-12;
  const bool is_long = times.size() >= samples_of_long_record;
  if (unevenness_of(times) <= (is_long ? printed_rounding : binary_rounding)) {
    // The division may miss a step such as 0.02 in the last place.
    const double step = mean_step_of(times);
    record.step = parse_number(fmt::format("{:.15g}", step)).value_or(step);
    return;
  }
  if (is_long)
    refuse_missing_samples(times, place);
  record.times = std::move(times);
}

bool has_step(const RecordFile &record, double step) {
  // A step that is typed with four digits, such as 0.0009766, agrees.
  constexpr double typed_rounding = 5e-4;
  const std::optional<double> own = record.times.empty() ? record.step : rough_step(record.times);
  return own && std::abs(*own - step) <= typed_rounding * step;
}

void require_step(const RecordFile &record, std::optional<double> step, const std::string &source) {
  if (!step || has_step(record, *step))
    return;
  const std::optional<double> own = record.times.empty() ? record.step : rough_step(record.times);
  throw InputError(
      fmt::format("{}: `step` is {}, but the file has its own times, {}. Leave `step` out", source,
                  *step, own ? fmt::format("at a step of {:.9g}", *own) : "which are uneven"));
}

void warn_of_time_unit(RecordFile &record, std::string_view unit, const std::string &source) {
  if (!unit.empty() && seconds_in(unit) != 1.0)
    record.warnings.push_back(
        fmt::format("{}: the times are in {}, not in seconds. They are used as they are, since no "
                    "unit is converted: save them in the case's unit of time if that is another",
                    source, quote(unit)));
}

} // namespace kickbeam::io
