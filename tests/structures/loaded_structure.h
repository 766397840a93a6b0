#pragma once

#include "random_structure.h"

#include <kickbeam/hybrid/simulator.h>

#include <fmt/core.h>

#include <numbers>

namespace kickbeam::tests {

/// Random structures under records, pulses, sweeps, harmonics and gravity, with a probe for each
/// derivative in time. If the loads are @p periodic, the first is a record that repeats.
class LoadedStructure : public RandomStructure {
public:
  LoadedStructure(unsigned seed, bool periodic)
      : RandomStructure(seed), period_(2 * std::numbers::pi / case_.forcing.frequency),
        duration_(uniform(1, 2) * period_) {
    // Without the sine, and without a crowd.
    std::erase_if(case_.attachments, hybrid::is_load);
    case_.attachments.resize(std::min<std::size_t>(case_.attachments.size(), 8));
    case_.forcing.base_acceleration = 0.0;
    add_load(periodic ? record(true) : signal());
    for (int count = below(3); count > 0; --count)
      add_load(happens(0.5) ? std::optional(periodic ? record(true) : signal()) : std::nullopt);
    if (!has_harmonic_)
      case_.forcing.frequency = 0.0;
    if (happens(0.25))
      case_.attachments.push_back({"base", {{"constant", uniform(-1, 1)}}});
    for (const char *quantity : {"displacement", "velocity", "acceleration"})
      case_.probes.push_back({"probe", {{"at", point()}, {"quantity", quantity}}});
  }

  double duration() const { return duration_; }

private:
  /// From a few samples in a period to many in one of a high mode.
  Entry record(bool repeats) {
    const int steps = static_cast<int>(size(1, 400));
    const double length = repeats ? period_ : size(0.05, 2) * period_;
    const bool is_rough = happens(0.5);
    std::vector times{0.0};
    std::vector values{happens(0.5) ? 0.0 : uniform(-1, 1)};
    for (int step = 0; step < steps; ++step) {
      times.push_back(times.back() + size(0.01, 1));
      values.push_back(happens(0.1) ? values.back()
                       : is_rough   ? uniform(-2, 2)
                                    : 0.95 * values.back() + uniform(-0.5, 0.5));
    }
    Entry entry{"signal", {{"values", values}, {"repeat", repeats ? "true" : "false"}}};
    const double last = times.back();
    for (double &time : times)
      time = length * (time / last);
    if (happens(0.6))
      entry.values["step"] = length / steps;
    else
      entry.values["times"] = times;
    return entry;
  }

  Entry signal() {
    constexpr std::array pulses{"half_sine", "haversine", "triangle",
                                "sawtooth",  "rectangle", "step"};
    if (happens(0.5))
      return record(happens(0.2));
    if (happens(0.6))
      return {
          "signal",
          {{"shape", pulses.at(below(std::ssize(pulses)))}, {"duration", size(0.01, 2) * period_}}};
    const bool is_logarithmic = happens(0.5);
    return {"signal",
            {{"shape", "sweep"},
             {"from_hz", (is_logarithmic ? size(0.2, 8) : size_or_zero(0.2, 8)) / period_},
             {"to_hz", size(0.2, 8) / period_},
             {"duration", size(0.2, 2) * period_},
             {"logarithmic", is_logarithmic ? "true" : "false"}}};
  }

  /// Without a signal it is harmonic.
  void add_load(std::optional<Entry> followed) {
    const bool turns = !followed || followed->has("to_hz");
    const double amplitude = (happens(0.5) ? 1 : -1) * size(0.3, 5);
    Attachment load{"force", {{"at", point()}, {"amplitude", amplitude}}};
    if (turns && happens(0.3))
      load = {"unbalance", {{"at", point()}, {"moment", size(0.001, 0.03) * period_ * period_}}};
    else if (happens(0.4))
      load = {"base", {{"amplitude", amplitude}}};
    else if (!case_.matrices && happens(0.3))
      load = {"force",
              {{"from", uniform(0, 0.4)}, {"to", uniform(0.5, 1)}, {"amplitude", amplitude}}};
    if (turns && happens(0.7))
      load.values["phase_degrees"] = uniform(-180, 180);
    if (followed) {
      if (happens(0.3))
        followed->values["delay"] = uniform(0, 0.5) * period_;
      load.values["signal"] = followed->name = fmt::format("signal_{}", case_.signals.size());
      case_.signals.push_back(*followed);
    } else {
      load.values["harmonic"] = 1.0 + below(4);
      has_harmonic_ = true;
    }
    case_.attachments.push_back(load);
  }

  double period_;
  double duration_;
  bool has_harmonic_ = false;
};

inline void require_below(std::string_view what, double value, double tolerance) {
  if (!(value <= tolerance))
    throw ComputationError(fmt::format("{} is {:.2e}, above {:.2e}", what, value, tolerance));
}

/// At the time 0 of the signals, before even those that repeat have begun.
inline hybrid::State rest_at_time_zero(const hybrid::Model &model) {
  hybrid::State start = model.start({});
  start.time = 0.0;
  return start;
}

inline hybrid::State state_after(const hybrid::Model &model, const hybrid::State &start,
                                 double duration) {
  return hybrid::follow(model, start, duration, {});
}

/// The @p longest time, or less if it has over a dozen events. Those leave chaos no room to grow.
inline double short_time(const hybrid::Model &model, const hybrid::State &start, double longest) {
  hybrid::Simulator simulator(model, start);
  while (simulator.next_event(longest))
    if (simulator.events() > 12)
      return 0.97 * simulator.time();
  return longest;
}

/// The root of the energy, in which a rigid displacement counts as if it had the slow period.
inline double energy_norm(const hybrid::Model &model, const Eigen::VectorXd &position,
                          const Eigen::VectorXd &velocity) {
  const Eigen::VectorXd swing = 2 * std::numbers::pi / model.slow_period() * position;
  return std::sqrt(std::abs(model.energy({{}, position, velocity})) +
                   model.kinetic_energy({{}, position, swing}));
}

/// How far the end of a @p motion is from another @p state, over the largest size that it has had.
inline double distance_at_end(const hybrid::Trajectory &motion, const hybrid::State &state) {
  double size = 1e-300;
  for (const hybrid::Segment &segment : motion.segments)
    for (const double share : {0.3, 0.7, 1.0}) {
      const hybrid::Motion own = segment.motion(share * segment.duration);
      size = larger(size, energy_norm(motion.model, own.position, own.velocity));
    }
  const hybrid::Motion &end = motion.last_state.motion;
  return energy_norm(motion.model, end.position - state.motion.position,
                     end.velocity - state.motion.velocity) /
         size;
}

} // namespace kickbeam::tests
