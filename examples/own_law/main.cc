// Adds a law, reads a case that uses it, and simulates and verifies that. Usage: own_law wheel.toml

#include <kickbeam/hybrid/kind.h>
#include <kickbeam/kickbeam.h>

#include <iostream>

using namespace kickbeam;
using namespace kickbeam::hybrid;

namespace {

/// A state for each direction, which lasts while the velocity keeps its sign.
Action absorber_states(const Attachment &absorber) {
  const LawState bump{.name = "bump",
                      .damping = absorber.number("bump"),
                      .guards = {{.velocity = -1.0}},
                      .transitions = {{.event = EventKind::kink, .next = 1}}};
  const LawState rebound{.name = "rebound",
                         .damping = absorber.number("rebound"),
                         .guards = {{.velocity = 1.0}},
                         .transitions = {{.event = EventKind::kink, .next = 0}}};
  const auto enter = [](const PointMotion &point) {
    return Law::Entry{point.velocity > 0.0 ? 1 : 0, point.position};
  };
  return {.law = Law{{bump, rebound}, enter}};
}

/// The same as a plain formula, against which the checks hold the states.
LawResponse absorber_force(const Attachment &absorber, const PointMotion &point) {
  const double damping = absorber.number(point.velocity > 0.0 ? "rebound" : "bump");
  return {-damping * point.velocity, point.position};
}

Key damping_key(const std::string &name) {
  return {.name = name, .unit = "force / speed", .range = Range::positive, .is_structural = true};
}

} // namespace

int main(int count, char **arguments) try {
  register_kind({.name = "absorber",
                 .may_be_relative = true,
                 .keys = {damping_key("bump"), damping_key("rebound")},
                 .act = absorber_states,
                 .respond = absorber_force});
  const analysis::Model car(io::read_case(count > 1 ? arguments[1] : "wheel.toml"));

  for (const double rebound : {1000.0, 2000.0, 4000.0}) {
    const analysis::Simulation ride = analysis::simulate(car.with("shock.rebound", rebound));
    std::cout << "rebound " << rebound << ": the body sinks to " << ride.extremes.value().least
              << " ± " << ride.extreme_errors.value().least << '\n';
  }

  const analysis::Verification verdict = analysis::verify(car, {}, {.out = "results"});
  std::cout << verdict.text();
  return verdict.passed ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 2;
}
