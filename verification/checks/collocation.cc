// The flow of smooth laws, on problems that do not depend on the case.

#include "checks/convergence.h"
#include "checks/measures.h"

#include <kickbeam/verification/study.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

using hybrid::Integrator;

Measurement measure_against_exact_flow(Study &) {
  const Case beam{.damping = {.stiffness_proportional = 2e-3},
                  .attachments = {Stop{.at = 0.8, .gap = 0.05, .stiffness = 2000, .damping = 1},
                                  Friction{.at = 0.5, .stiffness = 300, .limit = 0.2}},
                  .forcing = {.frequency = 3.3, .base_acceleration = 1}};
  const auto run = [&beam](Integrator integrator) {
    const hybrid::Model model = modal::discretize(beam, {12, {}, {integrator}});
    return hybrid::simulate(model, model.start({}), 3 * model.slow_period());
  };
  const hybrid::Trajectory exact = run(Integrator::exact);
  const hybrid::Trajectory stepped = run(Integrator::collocation);
  if (stepped.events.size() != exact.events.size())
    throw ComputationError(fmt::format("collocation has {} events, and the exact integrator {}",
                                       stepped.events.size(), exact.events.size()));
  const Eigen::VectorXd &last = exact.last_state.motion.position;
  double worst = (stepped.last_state.motion.position - last).norm() / last.norm();
  for (std::size_t i = 0; i < exact.events.size(); ++i)
    worst =
        worse(worst, std::abs(stepped.events[i].time - exact.events[i].time) / exact.duration());
  return {.value = worst, .detail = fmt::format("{} events.", exact.events.size())};
}

/// At the ends of its steps, collocation at eight Radau points has this order.
constexpr double order_of_collocation = 15;

// Errors of this order reach round-off within two halvings, so the order is that of one.
Measurement measure_order_of_collocation(Study &) {
  const Case duffing{.matrices = Matrices{Eigen::MatrixXd::Ones(1, 1), Eigen::MatrixXd::Ones(1, 1)},
                     .attachments = {{"spring", {{"at", 1.0}, {"cubic", 1.0}}}}};
  const auto last = [&duffing](double steps) {
    constexpr double duration = 8 * std::numbers::pi;
    const hybrid::Model model = sparse::discretize(
        duffing, {.integration = {Integrator::collocation, duration / steps, 1e-14}});
    const hybrid::PointMotion end =
        hybrid::simulate(model, model.start({2.0, 0.0}), duration).output_motion(duration);
    return Eigen::Vector2d(end.position, end.velocity);
  };
  const Eigen::Vector2d reference = last(512);
  Convergence series{"collocation", order_of_collocation};
  for (const double steps : {16.0, 32.0, 64.0}) {
    series.counts.push_back(steps);
    series.errors.push_back((last(steps) - reference).norm() / reference.norm());
  }
  const double order = std::log2(series.errors[1] / series.errors[2]);
  return {.value = std::abs(order - order_of_collocation),
          .detail = fmt::format("The errors are {:.1e}, and the order of the last two is {:.1f}.",
                                fmt::join(series.errors, ", "), order)};
}

} // namespace

std::vector<Check> collocation_checks() {
  constexpr auto scope = Scope(for_structures | with_smooth_laws);
  return {{.id = "integrators.collocation",
           .what = "The largest relative difference in the times of the events and in the last "
                   "deflection of a beam with a linear stop and a slider.",
           .why =
               "Collocation then takes their forces for polynomials in time, as it does those "
               "of smooth laws. It would reveal a fault in its tables or in its search for events.",
           .sources = {"collocation", "the exact integrator"},
           .tolerance = 1e-7,
           .tolerance_reason = "Each step has the tolerance 1e-9, and an event at a low speed "
                               "magnifies that.",
           .hint = "The problem is fixed, so the fault is in an integrator.",
           .measure = measure_against_exact_flow,
           .scope = scope},
          {.id = "integrators.collocation_order",
           .what = "The departure from 15 of the order at which collocation with fixed steps "
                   "converges, on a mass with a cubic spring.",
           .why = "That order holds only if the nodes and every entry of the tables are right.",
           .sources = {"long steps", "steps that are eight times shorter"},
           .tolerance = 2.0,
           .tolerance_reason = "The errors are above round-off only where a step is a sixth of a "
                               "period or more, and the next terms still bend the line there. "
                               "Other nodes would give the order 8.",
           .hint = "The problem is fixed, so the fault is in the integrator.",
           .measure = measure_order_of_collocation,
           .scope = scope}};
}

} // namespace kickbeam::verification
