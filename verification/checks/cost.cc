#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/verification/study.h>

#include <boost/math/tools/roots.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <complex>

namespace kickbeam::verification {
namespace {

/// Over one period of the @p cycle.
hybrid::RightHandSides spent_by(const hybrid::Model &model, const dynamics::SteadyState &cycle) {
  hybrid::Simulator simulator(model, model.nearest_state(cycle.trajectory.model, cycle.state));
  while (simulator.next_event(cycle.cycle_time))
    continue;
  return simulator.right_hand_sides();
}

double quotient(long first, long second) {
  return static_cast<double>(first) / static_cast<double>(second);
}

/// The longest step with which Dormand–Prince does not amplify the fastest mode.
double stable_step(const hybrid::NormalModes &modes) {
  const Eigen::Index last = modes.frequencies.size() - 1;
  const double decay = modes.damping_matrix()(last, last) / 2;
  const std::complex<double> rate =
      -decay -
      std::sqrt(std::complex<double>(decay * decay - std::pow(modes.frequencies[last], 2)));
  const auto growth = [rate](double step) {
    // The method's stability polynomial, by Horner's rule.
    std::complex<double> sum;
    for (const double term : {1.0 / 600, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1.0, 1.0})
      sum = sum * rate * step + term;
    return std::abs(sum) - 1;
  };
  return boost::math::tools::bisect(growth, 1 / std::abs(rate), 5 / std::abs(rate),
                                    boost::math::tools::eps_tolerance<double>(20))
      .first;
}

Measurement measure_cost(Study &study) {
  study.require_paper_case();
  const dynamics::SteadyState &cycle = study.cycle(Solver::modal);
  const rom::ReducedModel &reduced = study.reduction(Solver::closure_rom).reduced;

  Table table{.caption =
                  "The right-hand sides that Dormand–Prince, the method of ode45, takes for one "
                  "period, and the additions and multiplications in each.",
              .header = {"Tolerance", "25 modes", fmt::format("{} shapes", reduced.size()),
                         "Ratio of counts", "Ratio of operations"}};
  std::vector<hybrid::RightHandSides> full_costs;
  std::vector<double> counts;
  std::vector<double> operations;
  // From the default of ode45 on.
  for (const double tolerance : {1e-3, 1e-6, 1e-9, 1e-12}) {
    const hybrid::Integration method{.integrator = hybrid::Integrator::rk45,
                                     .tolerance = tolerance};
    const hybrid::RightHandSides full =
        spent_by(modal::discretize({}, {.integration = method}), cycle);
    const hybrid::RightHandSides small = spent_by(rom::discretize(reduced, {}, {}, method), cycle);
    const auto text = [](const hybrid::RightHandSides &spent) {
      return fmt::format("{} × {:.0f}", spent.count, quotient(spent.operations, spent.count));
    };
    full_costs.push_back(full);
    counts.push_back(quotient(full.count, small.count));
    operations.push_back(quotient(full.operations, small.operations));
    table.rows.push_back({fmt::format("{:.0e}", tolerance), text(full), text(small),
                          fmt::format("{:.1f}", counts.back()),
                          fmt::format("{:.1f}", operations.back())});
  }

  const hybrid::RightHandSides &loosest = full_costs.front();
  const double predicted = cycle.cycle_time / stable_step(modal::modal_form({}).free);
  const auto [least, most] = std::ranges::minmax(counts);
  const auto [least_work, most_work] = std::ranges::minmax(operations);
  constexpr double published = 3.0;
  return {
      .value = std::abs(static_cast<double>(loosest.steps) / predicted - 1),
      .detail = fmt::format("{} steps, where stability asks for {:.0f}. With those that are "
                            "rejected, they take {} right-hand sides.",
                            loosest.steps, predicted, loosest.count),
      .tables = {table},
      .findings = {
          {Claim::speed,
           fmt::format(
               "from {:.1f} down to {:.1f} times fewer right-hand sides, and from {:.1f} to {:.1f} "
               "times fewer operations in them",
               most, least, most_work, least_work),
           least <= published && published <= most ? Standing::unstated : Standing::different,
           "The gain falls as the tolerance goes from 1e-3 to 1e-12, since accuracy then sets the "
           "step in the place of the fastest mode. The paper states no tolerance."}}};
}

} // namespace

std::vector<Check> cost_checks() {
  return {
      {.id = "reduction.cost",
       .what = "How far the count of steps of 25 modes, at the tolerance 1e-3, is from that which "
               "the stability of the fastest mode asks for, relative to it.",
       .why = "The reduced model is quicker because it lacks the fast modes. It would reveal a "
              "wrong count, or steps that are wasted.",
       .sources = {"the steps that rk45 takes", "the method's stability polynomial"},
       .tolerance = 0.1,
       .tolerance_reason =
           "The controller aims each step at 0.9 of the longest that it expects to be accepted.",
       .hint = "The problem is fixed, so the fault is in the step control or in the count.",
       .measure = measure_cost}};
}

} // namespace kickbeam::verification
