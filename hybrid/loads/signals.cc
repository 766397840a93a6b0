// The table [[signal]]: records, pulses, sweeps and random signals.

#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/spectral_density.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::hybrid {
namespace {

std::string shape_of(const Entry &signal) {
  return signal.has("shape") ? signal.text("shape") : "record";
}

bool is_true(const Entry &signal, const std::string &key) {
  return signal.has(key) && signal.text(key) == "true";
}

Waveform lines_through(const std::shared_ptr<const Record> &record, bool repeats) {
  // A record that is meant to be drawn with straight lines has about so many samples to a period.
  constexpr double samples_per_period = 20;
  const double first = record->first_time();
  const double last = record->last_time();
  const auto piece_at = [record, repeats, first, last](double time) -> Piece {
    if (time < first)
      return {time, first - time};
    if (!repeats && time >= last)
      return {last};
    const double passed =
        repeats ? std::floor((time - first) / (last - first)) * (last - first) : 0;
    const std::size_t sample = record->sample_before(time - passed);
    const std::vector<double> &values = record->values();
    const double begin = record->time(sample);
    return {passed + begin,
            record->is_even() ? record->mean_step() : record->time(sample + 1) - begin,
            1,
            {values[sample], values[sample + 1] - values[sample]}};
  };
  return {piece_at,
          first,
          last,
          repeats ? last - first : 0.0,
          record->is_even() ? record->mean_step() : 0.0,
          1,
          std::min(samples_per_period * record->mean_step(), 2 * (last - first))};
}

/// offset + factor · sin(turn · t/T + phase) until the time T, and zero from then on.
Waveform sine_pulse(double duration, double turn, double phase, double factor, double offset) {
  Waveform pulse = waveform_of(Chirp{turn / duration, turn / duration, duration, false, phase});
  pulse.piece_at = [sine = pulse.piece_at, duration, factor, offset](double time) -> Piece {
    if (time >= duration)
      return {duration};
    Piece piece = sine(time);
    for (double &coefficient : piece.coefficients)
      coefficient *= factor;
    piece.coefficients[0] += offset;
    return piece;
  };
  return pulse;
}

Waveform pulse_of(const std::string &shape, double duration) {
  constexpr double pi = std::numbers::pi;
  if (shape == "half_sine")
    return sine_pulse(duration, pi, 0.0, 1.0, 0.0);
  if (shape == "haversine")
    return sine_pulse(duration, 2 * pi, pi / 2, -0.5, 0.5);
  const std::vector<double> corners = shape == "triangle"   ? std::vector{0.0, 1.0, 0.0}
                                      : shape == "sawtooth" ? std::vector{0.0, 1.0}
                                                            : std::vector{1.0, 1.0};
  const double step = duration / static_cast<double>(corners.size() - 1);
  return lines_through(std::make_shared<Record>(0.0, step, corners), false);
}

Waveform undelayed(const Case &description, const Entry &signal, double phase, bool unbalance) {
  const std::string shape = shape_of(signal);
  if (shape == "record")
    return lines_through(record_of(signal), is_true(signal, "repeat"));
  if (shape == "random")
    return random_waveform(density_of(signal), stream_of(description, signal));
  if (shape == "step")
    return {[](double) { return Piece{.degree = 0, .coefficients = {1.0}}; }};
  if (shape != "sweep")
    return pulse_of(shape, signal.number("duration"));
  constexpr double radians = 2 * std::numbers::pi;
  return waveform_of(Chirp{radians * signal.number("from_hz"), radians * signal.number("to_hz"),
                           signal.number("duration"), is_true(signal, "logarithmic"), phase},
                     unbalance);
}

void require_key(const Entry &signal, const char *key, std::string_view what) {
  if (!signal.has(key))
    throw KeyError(key, fmt::format("{} needs the key '{}'", what, key));
}

void check_record(const Entry &signal) {
  if (signal.has("file") == signal.has("values"))
    throw KeyError("file", "a signal needs exactly one of a shape, a file, or values");
  if (signal.has("times") && (signal.has("file") || signal.has("step")))
    throw KeyError("times", "times go with values, and with neither a file nor a step");
  if (signal.has("values") && signal.has("column"))
    throw KeyError("column", "a column is that of a file");
  if (signal.has("values") && !signal.has("times") && !signal.has("step"))
    throw KeyError("values", "values need their times, or the step between them");
  record_of(signal);
}

void check_sweep(const Entry &signal) {
  require_key(signal, "from_hz", "a sweep");
  require_key(signal, "to_hz", "a sweep");
  const auto [lower, upper] = std::minmax({signal.number("from_hz"), signal.number("to_hz")});
  if (upper == 0.0 || (lower == 0.0 && is_true(signal, "logarithmic")))
    throw KeyError("from_hz", "a logarithmic sweep needs two frequencies above 0, and any other "
                              "needs one");
  // The angle then keeps five decimals, and no run is that long.
  if (constexpr double most_cycles = 1e10; upper * signal.number("duration") > most_cycles)
    throw KeyError("duration", "the sweep has over 1e10 cycles. Are the units consistent?");
}

void check_random(const Entry &signal) {
  if (signal.has("file") && (signal.has("frequencies_hz") || signal.has("density")))
    throw KeyError("file", "a random signal has either a file, or frequencies_hz and a density");
  for (const char *key : {"frequencies_hz", "density"})
    if (!signal.has("file"))
      require_key(signal, key, "a random signal without a file");
  if (signal.has("column") && !signal.has("file"))
    throw KeyError("column", "a column is that of a file");
  // Beyond this, a double no longer tells whole numbers apart.
  constexpr double largest_whole = 9e15;
  for (const char *key : {"seed", "sample"})
    if (const double value = number_in(signal, key);
        value != std::round(value) || value > largest_whole)
      throw KeyError(
          key, fmt::format("the {} must be a whole number up to 9e15, but is {}", key, value));
  try {
    density_of(signal);
  } catch (const InputError &error) {
    const bool blames_density =
        std::string_view(error.what()).find("the density") != std::string_view::npos;
    throw KeyError(signal.has("file") ? "file"
                   : blames_density   ? "density"
                                      : "frequencies_hz",
                   error.what());
  }
}

} // namespace

std::shared_ptr<const Record> record_of(const Entry &signal) {
  if (signal.contents)
    return signal.contents->record;
  if (signal.has("file"))
    throw unread_file("file");
  const auto list = [&](const char *key) {
    return std::get<std::vector<double>>(signal.values.at(key));
  };
  if (signal.has("times"))
    return std::make_shared<Record>(list("times"), list("values"));
  return std::make_shared<Record>(0.0, signal.number("step"), list("values"));
}

const Kind &signal_kind() {
  const auto choice = [](const char *name, std::vector<std::string> words) {
    return optional_key({.name = name, .choices = std::move(words)});
  };
  static const Kind kind{.name = "signal",
                         .keys = {choice("shape", {"half_sine", "haversine", "triangle", "sawtooth",
                                                   "rectangle", "step", "sweep", "random"}),
                                  optional_key({"duration", "time", Range::positive}),
                                  optional_key({"from_hz", "cycles per time", Range::not_negative}),
                                  optional_key({"to_hz", "cycles per time", Range::not_negative}),
                                  choice("logarithmic", {"false", "true"}),
                                  optional_key({.name = "file", .is_text = true}),
                                  optional_key({.name = "column", .is_text = true}),
                                  optional_key({"step", "time", Range::positive}),
                                  optional_key({.name = "times", .is_list = true}),
                                  optional_key({.name = "values", .is_list = true}),
                                  choice("repeat", {"false", "true"}),
                                  optional_key({.name = "frequencies_hz", .is_list = true}),
                                  optional_key({.name = "density", .is_list = true}),
                                  optional_key({"seed", "", Range::not_negative, 1.0}),
                                  optional_key({"sample", "", Range::positive, 1.0}),
                                  optional_key({"scale", "", Range::any, 1.0}),
                                  optional_key({"delay", "time", Range::not_negative, 0.0})},
                         .point = Kind::Point::none};
  return kind;
}

void check_signal(const Entry &signal) {
  const std::string shape = shape_of(signal);
  const auto refuse_unless = [&](bool is_allowed, std::initializer_list<const char *> keys,
                                 std::string_view owner) {
    for (const char *key : keys)
      if (!is_allowed && signal.has(key))
        throw KeyError(key, fmt::format("the key '{}' is for {}, but this signal {}", key, owner,
                                        shape == "record"   ? "has no shape"
                                        : shape == "random" ? "is random"
                                                            : "is a " + shape));
  };
  const bool may_have_file = shape == "record" || shape == "random";
  refuse_unless(may_have_file, {"file", "column"}, "a record or a random signal");
  refuse_unless(shape == "record", {"step", "times", "values", "repeat"}, "a record");
  refuse_unless(shape == "random", {"frequencies_hz", "density", "seed", "sample"},
                R"(shape = "random")");
  refuse_unless(shape == "sweep", {"from_hz", "to_hz", "logarithmic"}, R"(shape = "sweep")");
  refuse_unless(!may_have_file, {"duration"}, "a pulse or a sweep");
  if (shape == "record")
    return check_record(signal);
  if (shape == "random")
    return check_random(signal);
  if (shape != "step")
    require_key(signal, "duration", "a " + shape);
  if (shape == "sweep")
    check_sweep(signal);
}

Waveform waveform_of(const Case &description, const Entry &signal, double phase, bool unbalance,
                     double stretch) {
  Waveform waveform = undelayed(description, signal, phase, unbalance);
  stretch = waveform.period > 0.0 ? stretch : 1.0;
  const double delay = stretch * number_in(signal, "delay");
  // The step of a record that has been read is still a number of the case.
  if (signal.contents && signal.has("step"))
    stretch *= signal.number("step") / signal.contents->record->mean_step();
  if (delay == 0.0 && stretch == 1.0)
    return waveform;
  for (double *time : {&waveform.onset, &waveform.end})
    *time = delay + stretch * *time;
  for (double *length : {&waveform.period, &waveform.step, &waveform.time_scale})
    *length *= stretch;
  waveform.piece_at = [own = waveform.piece_at, onset = waveform.onset, delay,
                       stretch](double time) -> Piece {
    if (time < onset)
      return {time, onset - time};
    Piece piece = own((time - delay) / stretch);
    piece.begin = delay + stretch * piece.begin;
    piece.length *= stretch;
    return piece;
  };
  return waveform;
}

} // namespace kickbeam::hybrid
