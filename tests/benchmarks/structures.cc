// The cost of structures with stops: against rk45 and CVODE, and against the number of stops.

#include "benchmark.h"
#include "cvode.h"
#include "process.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/io/case.h>
#include <kickbeam/kickbeam.h>

#include <fmt/format.h>

namespace kickbeam::benchmarks {
namespace {

/// A cantilever on a shaking base, which rolls along a curved wall of so many stops.
Case shaken_along_wall(int count) {
  std::vector<Attachment> stops;
  for (int i = 0; i < count; ++i) {
    const double at = 0.9 - 0.8 * i / count;
    stops.emplace_back(Stop{.at = at,
                            .gap = 0.1 * std::pow(at / 0.9, 2),
                            .stiffness = 500.0 / count,
                            .damping = 0.5 / count});
  }
  return {.damping = {.mass_proportional = 0.4, .stiffness_proportional = 1e-3},
          .attachments = std::move(stops),
          .forcing = {.frequency = 4, .base_acceleration = 1}};
}

using Outputs = std::vector<hybrid::PointMotion>;

/// The output point after each of eight forcing periods from rest.
Outputs from_rest(const hybrid::Model &model) {
  hybrid::Simulator simulator(model, model.start({}));
  Outputs outputs(8);
  for (hybrid::PointMotion &output : outputs)
    output = simulator.next_crossing().value().output;
  return outputs;
}

/// A response curve as time stepping finds it: 200 periods at each of 31 frequencies.
Outputs stepped_curve(const hybrid::Model &model) {
  hybrid::State state = model.start({});
  Outputs outputs(31);
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    hybrid::Simulator simulator(
        model.with("forcing.frequency", 0.5 + 0.01 * static_cast<double>(i)), state);
    for (int period = 0; period < 200; ++period)
      outputs[i] = simulator.next_crossing().value().output;
    state = simulator.state();
  }
  return outputs;
}

struct Timing {
  double seconds = std::numeric_limits<double>::infinity();
  double error = std::numeric_limits<double>::infinity();
  std::string method = "too stiff";
};

/// One job for the three flows.
struct Race {
  std::string name;
  std::function<hybrid::Model(const hybrid::Integration &)> build;
  Outputs (*job)(const hybrid::Model &);
  Outputs reference;

  /// The error is the median over the outputs, since some of a response curve's are chaotic.
  Timing time(const hybrid::Model &model, int repetitions) const {
    Outputs outputs;
    const double seconds = cpu_seconds([&] { outputs = job(model); }, repetitions);
    const double rate = model.description().forcing.frequency;
    std::vector<double> errors;
    for (std::size_t i = 0; i < outputs.size(); ++i)
      errors.push_back(std::hypot(rate * (outputs[i].position - reference[i].position),
                                  outputs[i].velocity - reference[i].velocity) /
                       std::hypot(rate * reference[i].position, reference[i].velocity));
    std::ranges::sort(errors);
    return {seconds, errors[errors.size() / 2]};
  }

  /// At the loosest tolerance that gives the @p error, or else at the tightest that takes seconds.
  Timing at_error(double error, std::string_view method,
                  const std::function<hybrid::Model(double)> &with_tolerance) const {
    Timing timing;
    try {
      for (int digits = 3; digits <= 13 && !(timing.error <= error); ++digits) {
        timing = time(with_tolerance(std::pow(10.0, -digits)), 1);
        timing.method = fmt::format("{}1e-{}", method, digits);
        if (timing.seconds > 5.0)
          break;
      }
    } catch (const std::runtime_error &failure) {
      fmt::print(stderr, "{}: {}\n", name, failure.what());
    }
    return timing;
  }

  void run() const {
    const hybrid::Model model = build({});
    const Timing first = time(model, 1);
    const Timing again = time(model, 5);
    const double error = std::max(2 * again.error, 1e-10);
    const Timing rk45 = at_error(error, "", [&](double tolerance) {
      return build({.integrator = hybrid::Integrator::rk45, .tolerance = tolerance});
    });
    const auto cvode_by = [&](Multistep method, std::string_view label) {
      return at_error(error, label, [&](double tolerance) {
        return with_cvode(model, {method, tolerance});
      });
    };
    const Timing cvode = std::ranges::min(
        cvode_by(Multistep::bdf, "BDF "), cvode_by(Multistep::adams, "Adams "), {},
        [error](const Timing &own) { return std::pair(std::max(own.error, error), own.seconds); });
    fmt::print("| {} | {:.0e} | {:.3g} | {:.3g} |", name, again.error, 1e3 * first.seconds,
               1e3 * again.seconds);
    for (const Timing &other : {rk45, cvode})
      fmt::print(" {}: {:.0e} | {:.0f} | {:.0f} |", other.method, other.error,
                 other.seconds / first.seconds, other.seconds / again.seconds);
    fmt::print("\n");
    std::fflush(stdout);
  }
};

void race_flows() {
  fmt::print(
      "| job | error | first, ms | again, ms | rk45, error | / first | / again | CVODE, error "
      "| / first | / again |\n|---|---|---|---|---|---|---|---|---|---|\n");
  for (const auto &[stops, modes] : {std::pair{1, 3}, {1, 6}, {1, 12}, {1, 25}, {20, 6}}) {
    const Case beam = shaken_along_wall(stops);
    const auto build = [&beam, count = modes](const hybrid::Integration &integration) {
      return modal::discretize(beam, {count, {}, integration});
    };
    Race{fmt::format("stops: {}, modes: {}", stops, modes), build, from_rest,
         from_rest(modal::discretize(beam, {.modes = 80}))}
        .run();
  }
  const Case masses = io::read_case(tests::Scratch().put("case.toml", two_masses_case));
  const auto build = [&masses](const hybrid::Integration &integration) {
    return sparse::discretize(masses, {.integration = integration});
  };
  Race{"two masses, stepped curve", build, stepped_curve, stepped_curve(build({}))}.run();
}

void scale_stops() {
  fmt::print(
      "| stops | size | events per period | first three periods, s | then per event, µs | MB "
      "|\n|---|---|---|---|---|---|\n");
  for (const int count : {1, 2, 5, 10, 20, 40}) {
    double first = 0.0;
    double later = 0.0;
    long events = 0;
    Eigen::Index size = 0;
    const double megabytes = peak_heap_megabytes([&] {
      const hybrid::Model model =
          modal::discretize(shaken_along_wall(count), {.integration = {.is_demanded = true}});
      hybrid::Simulator simulator(model, model.start({}));
      first = wall_seconds(
          [&] {
            for (int period = 0; period < 3; ++period)
              simulator.next_crossing();
          },
          1);
      const hybrid::State start = simulator.state();
      const auto fourth_period = [&] {
        simulator.restart(start);
        simulator.next_crossing();
      };
      events = -simulator.events();
      fourth_period();
      events += simulator.events();
      later = wall_seconds(fourth_period, 20);
      size = model.size();
    });
    fmt::print("| {} | {} | {} | {:.2f} | {:.1f} | {:.1f} |\n", count, size, events, first,
               1e6 * later / events, megabytes);
  }
}

/// The first eight periods from rest, in which most patterns of closed stops are new.
void compare_flows_on_many_stops() {
  fmt::print("| stops | flow | events | seconds | µs per event | tip at the end "
             "|\n|---|---|---|---|---|---|\n");
  for (const int count : {10, 20, 40, 128})
    for (const auto integrator : {hybrid::Integrator::exact, hybrid::Integrator::collocation}) {
      const hybrid::Model model = modal::discretize(
          shaken_along_wall(count), {25, {}, {.integrator = integrator, .is_demanded = true}});
      hybrid::Simulator simulator(model, model.start({}));
      constexpr double patience = 40.0;
      double seconds = 0.0;
      for (bool goes_on = true; goes_on && seconds < patience;)
        seconds += cpu_seconds(
            [&] { goes_on = simulator.next_event(8 * model.slow_period()).has_value(); }, 1);
      fmt::print("| {} | {} | {} | {:.3f} | {:.0f} | {} |\n", count,
                 integrator == hybrid::Integrator::exact ? "exact" : "collocation",
                 simulator.events(), seconds, 1e6 * seconds / simulator.events(),
                 seconds < patience ? fmt::format("{:.10f}", simulator.port(0).position)
                                    : "not reached");
      std::fflush(stdout);
    }
}

const Section many_stops("many_stops", "the exact flow against collocation",
                         compare_flows_on_many_stops);
const Section shaken("shaken", "structures with stops, against rk45 and CVODE", race_flows);
const Section stops("stops", "the exact flow against the number of stops", scale_stops);

} // namespace
} // namespace kickbeam::benchmarks
