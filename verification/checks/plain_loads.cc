#include "checks/plain_loads.h"

#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/loads.h>
#include <kickbeam/hybrid/spectral_density.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numbers>

namespace kickbeam::verification {
namespace {

using hybrid::number_in;

constexpr double for_ever = std::numeric_limits<double>::infinity();

/// A polynomial through eight points follows a sine over this angle to 3e-12.
constexpr double turn_of_panel = 0.5;

bool says_true(const Entry &signal, const std::string &key) {
  return signal.has(key) && signal.text(key) == "true";
}

/// The times and the values of a record.
struct PlainRecord {
  explicit PlainRecord(const Entry &signal) {
    const auto list = [&](const char *key) {
      return std::get<std::vector<double>>(signal.values.at(key));
    };
    values = signal.contents ? signal.contents->record->values() : list("values");
    if (signal.has("times"))
      times = list("times");
    for (std::size_t i = times.size(); i < values.size(); ++i)
      times.push_back(signal.has("step") ? static_cast<double>(i) * signal.number("step")
                                         : signal.contents->record->time(i));
  }

  double length() const { return times.back() - times.front(); }

  /// The sample that ends the line through a @p time.
  std::size_t sample_after(double time) const {
    return std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
  }

  std::vector<double> times, values;
};

/// The longest of the repeating records fills a period of the forcing.
double stretch_of_records(const Case &description) {
  double longest = 0.0;
  for (const Attachment &load : description.attachments)
    if (hybrid::is_load(load) && load.has("signal"))
      if (const Entry &signal = hybrid::signal_of(description, load); says_true(signal, "repeat"))
        longest = std::max(longest, PlainRecord(signal).length());
  return 2 * std::numbers::pi / description.forcing.frequency / longest;
}

PlainLaw record_law(const Entry &signal) {
  const auto record = std::make_shared<const PlainRecord>(signal);
  const bool repeats = says_true(signal, "repeat");
  const double first = record->times.front();
  const double last = record->times.back();
  const auto within = [=](double time) {
    return repeats ? first + std::fmod(time - first, last - first) : time;
  };
  return {[=](double, double time) {
            if (time < first || (!repeats && time >= last))
              return 0.0;
            const std::size_t end = record->sample_after(within(time));
            return std::lerp(record->values[end - 1], record->values[end],
                             (within(time) - record->times[end - 1]) /
                                 (record->times[end] - record->times[end - 1]));
          },
          [=](double time) {
            if (!repeats && time >= last)
              return for_ever;
            return time < first
                       ? first
                       : time - within(time) + record->times[record->sample_after(within(time))];
          },
          first, last};
}

PlainLaw pulse_law(const std::string &shape, double duration) {
  const auto of_share = [shape](double share) {
    const double sine = std::sin(std::numbers::pi * share);
    return shape == "half_sine"   ? sine
           : shape == "haversine" ? sine * sine
           : shape == "triangle"  ? 1 - std::abs(2 * share - 1)
           : shape == "sawtooth"  ? share
                                  : 1.0;
  };
  // A haversine turns by 2π, and a triangle has its corner at the middle.
  const double panel = duration / 16;
  return {[=](double, double time) { return time < duration ? of_share(time / duration) : 0.0; },
          [=](double time) {
            return time < duration ? (std::floor(time / panel) + 1) * panel : for_ever;
          },
          0.0, duration};
}

PlainLaw sweep_law(const Entry &signal, double phase, bool is_unbalance) {
  const double from = 2 * std::numbers::pi * signal.number("from_hz");
  const double to = 2 * std::numbers::pi * signal.number("to_hz");
  const double duration = signal.number("duration");
  const double growth = says_true(signal, "logarithmic") ? std::log(to / from) / duration : 0.0;
  const auto value = [=](double, double time) {
    const double swept = std::min(time, duration);
    const double rate =
        growth != 0.0 ? from * std::exp(growth * swept) : std::lerp(from, to, swept / duration);
    const double angle =
        phase + to * (time - swept) +
        (growth != 0.0 ? from * std::expm1(growth * swept) / growth : swept * (from + rate) / 2);
    const double gain = growth != 0.0 ? growth * rate : (to - from) / duration;
    return is_unbalance
               ? rate * rate * std::sin(angle) - (time < duration ? gain : 0.0) * std::cos(angle)
               : std::sin(angle);
  };
  const double panel =
      turn_of_panel / std::max({from, to, std::abs(growth), std::numbers::pi / duration});
  return {
      value,
      [=](double time) { return std::min(time + panel, time < duration ? duration : for_ever); },
      0.0, duration};
}

PlainLaw harmonic_law(double harmonic, double frequency, double phase) {
  // The angle of the forcing is known only within its period, which does for a whole harmonic.
  const bool is_whole = harmonic == std::round(harmonic);
  return {[=](double angle, double time) {
            return std::sin(harmonic * (is_whole ? angle : frequency * time) + phase);
          },
          [=](double time) { return time + turn_of_panel / (harmonic * frequency); }};
}

/// It has no formula, so these are the pieces that the flows follow. The family "random" tests
/// them.
PlainLaw random_law(const Case &description, const Entry &signal) {
  const hybrid::Waveform waveform =
      hybrid::random_waveform(hybrid::density_of(signal), hybrid::stream_of(description, signal));
  const double panel = waveform.step / 4;
  return {[waveform](double, double time) { return waveform.value(time); },
          [panel](double time) { return (std::floor(time / panel) + 1) * panel; }};
}

/// Without its scale and its delay.
PlainLaw signal_law(const Case &description, const Entry &signal, double phase, bool is_unbalance) {
  if (hybrid::is_random(signal))
    return random_law(description, signal);
  if (!signal.has("shape"))
    return record_law(signal);
  const std::string &shape = signal.text("shape");
  if (shape == "step")
    return {[](double, double) { return 1.0; }, [](double) { return for_ever; }};
  return shape == "sweep" ? sweep_law(signal, phase, is_unbalance)
                          : pulse_law(shape, signal.number("duration"));
}

} // namespace

bool is_general_load(const Attachment &load) {
  return hybrid::is_load(load) &&
         (load.kind != "force" || !load.has("at") || load.has("signal") ||
          number_in(load, "harmonic") != 1.0 || number_in(load, "phase_degrees") != 0.0);
}

std::vector<Attachment> attachments_with_base(const Case &description) {
  std::vector<Attachment> attachments = description.attachments;
  if (const Forcing &forcing = description.forcing; forcing.base_acceleration != 0.0)
    attachments.push_back({"base",
                           {{"amplitude", forcing.base_acceleration},
                            {"constant", 0.0},
                            {"direction", static_cast<double>(forcing.base_direction)}}});
  return attachments;
}

int direction_of(const Attachment &base) {
  return base.has("direction") ? static_cast<int>(base.number("direction")) : 0;
}

PlainLaw plain_law(const Case &description, const Attachment &load) {
  const bool is_unbalance = load.kind == "unbalance";
  const double phase = number_in(load, "phase_degrees") / 180 * std::numbers::pi;
  double amplitude = load.number(is_unbalance ? "moment" : "amplitude");
  if (!load.has("signal")) {
    const double harmonic = number_in(load, "harmonic");
    amplitude *= is_unbalance ? std::pow(harmonic * description.forcing.frequency, 2) : 1.0;
    PlainLaw law = harmonic_law(harmonic, description.forcing.frequency, phase);
    law.value = [amplitude, sine = law.value](double angle, double time) {
      return amplitude * sine(angle, time);
    };
    return law;
  }
  const Entry &signal = hybrid::signal_of(description, load);
  const PlainLaw own = signal_law(description, signal, phase, is_unbalance);
  const double delay = number_in(signal, "delay");
  const double stretch = says_true(signal, "repeat") ? stretch_of_records(description) : 1.0;
  amplitude *= number_in(signal, "scale");
  return {[=](double angle, double time) {
            time = time / stretch - delay;
            return time < 0.0 ? 0.0 : amplitude * own.value(angle, time);
          },
          [=](double time) {
            time = time / stretch - delay;
            return stretch * (delay + (time < 0.0 ? 0.0 : own.smooth_until(time)));
          },
          stretch * (delay + own.onset), stretch * (delay + own.end)};
}

double next_break(const std::vector<PlainLaw> &laws, double time) {
  // A break that has just been reached may seem to lie ahead by the round-off of a few sums.
  const double later = time * (1 + 64 * std::numeric_limits<double>::epsilon());
  double next = for_ever;
  for (const PlainLaw &law : laws)
    next = std::min(next, law.smooth_until(later));
  return std::max(next, std::nextafter(later, for_ever));
}

} // namespace kickbeam::verification
