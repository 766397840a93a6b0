#include "checks/measures.h"
#include "checks/trials.h"

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/verification/portraits.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

/// Enough for a standard error of a few per cent in chaos, and for a window beside a cycle.
constexpr int steps_wanted = 4096;

/// A mean of rates, a row of logarithms of growth over a row of times, with a weight that vanishes
/// smoothly at both ends.
double windowed_rate(const Eigen::ArrayXXd &steps) {
  const Eigen::ArrayXd places =
      Eigen::ArrayXd::LinSpaced(steps.cols() + 2, 0.0, 1.0).segment(1, steps.cols());
  const Eigen::Vector2d sums = steps.matrix() * (-1 / (places * (1 - places))).exp().matrix();
  return sums[0] / sums[1];
}

/// Benettin's method: a neighbouring motion is brought back to a small distance at each return, or
/// after each of so many @p pieces of a forcing period. A column for each such step has the
/// logarithm of the growth, and the time.
Eigen::ArrayXXd separation_steps(const hybrid::Model &model, hybrid::State state, int returns,
                                 int pieces = 1) {
  // It balances the flow's noise against the map's curvature.
  const double distance = std::sqrt(model.system().noise()) / 10;
  hybrid::Simulator simulator(model, state);
  const auto advance = [&](hybrid::State &moving) {
    simulator.restart(moving);
    if (pieces == 1)
      advance_to_section(simulator);
    while (pieces > 1 && simulator.next_event(model.slow_period() / pieces))
      continue;
    moving = simulator.state();
    return simulator.time();
  };
  Eigen::VectorXd offset = dynamics::stacked(model, state);
  const double size = distance * dynamics::energy_norm(model, offset);
  const auto growth_and_time = [&] {
    hybrid::State beside = dynamics::with_stacked(
        model, state,
        dynamics::stacked(model, state) + size / dynamics::energy_norm(model, offset) * offset);
    advance(beside);
    const double time = advance(state);
    offset = dynamics::stacked(model, beside) - dynamics::stacked(model, state);
    return Eigen::Array2d(std::log(dynamics::energy_norm(model, offset) / size), time);
  };
  offset.head(model.size()).setZero();
  offset.tail(offset.size() - 2 * model.size()).setZero();
  // The offset must first turn into the direction that grows fastest.
  constexpr int steps_to_turn = 16;
  for (int i = 0; i < steps_to_turn; ++i)
    growth_and_time();
  Eigen::ArrayXXd steps(2, returns * pieces);
  for (auto step : steps.colwise())
    step = growth_and_time();
  return steps;
}

/// In an aperiodic motion the steps scatter at random, and batches of them give the error.
dynamics::Estimate mean_rate(const Eigen::ArrayXXd &steps) {
  constexpr int batches = 64;
  Eigen::ArrayXXd sums(2, batches);
  for (Eigen::Index i = 0, length = steps.cols() / batches; i < batches; ++i)
    sums.col(i) = steps.middleCols(i * length, length).rowwise().sum();
  const double rate = sums.row(0).sum() / sums.row(1).sum();
  const double variance = (sums.row(0) / sums.row(1) - rate).square().sum() / (batches - 1);
  return {rate, std::sqrt(variance / batches)};
}

/// Beside a cycle they oscillate instead, as the offset turns with a complex pair of multipliers. A
/// plain mean would keep the part of a turn that is left over, and batches cannot see a slow turn.
/// A smooth window leaves none of it, and the two halves of the record show what else is left.
dynamics::Estimate rate_beside_cycle(const dynamics::SteadyState &steady) {
  const hybrid::Model &model = steady.trajectory.model;
  // A neighbour that shrinks by much more than e² in one step comes near the flow's noise.
  const double needed = std::ceil(-steady.lyapunov.value * model.slow_period() / 2);
  if (needed > steps_wanted)
    throw Skip("A neighbouring motion dies away too fast to be followed through a forcing period.");
  const int pieces = model.layout().is_forced() && needed > 1 ? static_cast<int>(needed) : 1;
  const Eigen::ArrayXXd steps = separation_steps(
      model, steady.state, std::max(steps_wanted / pieces, 32 * steady.period), pieces);
  const Eigen::Index half = steps.cols() / 2;
  return {windowed_rate(steps),
          std::abs(windowed_rate(steps.leftCols(half)) - windowed_rate(steps.rightCols(half))) / 2};
}

constexpr double exponent_round_off = 1e-5;

Measurement measure_exponent(Study &study) {
  // The logarithm of the growth over a return at which a neighbour is lost in the noise.
  constexpr double least_growth = -7.0;
  const dynamics::SteadyState &steady = study.oscillation(study.primary());
  const hybrid::Model &model = steady.trajectory.model;
  const dynamics::Estimate ours = steady.lyapunov;
  if (model.layout().has_rigid_laws && steady.period > 0 && std::isnan(ours.value))
    throw Skip("The rigid laws hold the whole structure once in each cycle, so a neighbouring "
               "motion vanishes and the exponent is not finite.");
  // Any other cycle's exponent is itself from the multipliers, so they serve only where a neighbour
  // would vanish in round-off within a return that cannot be cut into pieces.
  const bool is_by_multipliers =
      steady.period > 0 && !model.layout().is_forced() && dynamics::is_self_excited(model) &&
      (study.is(for_oscillator) || ours.value * steady.cycle_time < least_growth * steady.period);
  const dynamics::Estimate theirs =
      is_by_multipliers
          ? dynamics::Estimate{dynamics::find_orbit(model, steady.state, steady.period).lyapunov(),
                               0.0}
      : steady.period > 0 ? rate_beside_cycle(steady)
                          : mean_rate(separation_steps(model, steady.state, steps_wanted));
  const double time = model.slow_period();
  return {.value = time * std::abs(ours.value - theirs.value),
          .tolerance =
              exponent_round_off + standard_errors * time * std::hypot(ours.error, theirs.error),
          .detail = fmt::format("{:.6g} ± {:.1g} per unit time, and {:.6g} from {}.", ours.value,
                                ours.error, theirs.value,
                                is_by_multipliers ? "the multipliers" : "a neighbouring motion"),
          .figures = {{"steady_state.svg",
                       fmt::format("The steady motion, which is {}.", name(steady.regime)),
                       motion_figure(steady.trajectory)}}};
}

Measurement measure_chaotic_exponent(Study &) {
  constexpr int returns = 32'768;
  const hybrid::Model model = modal::discretize({.kick = 12.605}, {.modes = 10});
  const dynamics::SteadyState chaos =
      dynamics::settle(model, {.effort = {.min_chaotic_returns = returns}});
  const dynamics::Estimate ours = chaos.lyapunov;
  const dynamics::Estimate theirs = mean_rate(separation_steps(model, chaos.state, returns));
  return {.value = worse(std::abs(ours.value - theirs.value) /
                             (standard_errors * std::hypot(ours.error, theirs.error)),
                         std::abs(std::log(ours.error / theirs.error)) / std::log(2.5)),
          .detail = fmt::format("{:.4f} ± {:.4f} and {:.4f} ± {:.4f} per unit time.", ours.value,
                                ours.error, theirs.value, theirs.error)};
}

} // namespace

std::vector<Check> exponents_checks() {
  return {
      {.id = "dynamics.exponent",
       .what = "The difference in the largest Lyapunov exponent from that of another method, "
               "times the period of the forcing or the lowest mode.",
       .why = "All models get their exponent from the same code. It would reveal one in "
              "other units, such as bits or per period.",
       .sources = {"the growth of a tangent", "the Floquet multipliers, or a neighbouring motion"},
       .tolerance = exponent_round_off,
       .tolerance_reason = "The multipliers are good to about six digits, and five standard "
                           "errors of the difference are added.",
       .hint = "The model is the same for both, so the fault is in the exponent.",
       .measure = measure_exponent,
       .scope = for_all},
      {.id = "dynamics.exponent_in_chaos",
       .what =
           "At F = 12.605 in the paper's case, the larger of the difference in the exponent over "
           "five standard errors, and the logarithm to the base 2.5 of the ratio of the standard "
           "errors.",
       .why =
           "In chaos the exponent and its error are statistics, which no cycle puts to the test.",
       .sources = {"the growth of a tangent", "a neighbouring motion"},
       .tolerance = 1.0,
       .tolerance_reason = "Either is five standard deviations, since an error from 32 batches is "
                           "itself uncertain by a sixth.",
       .hint = "The problem is fixed, so the fault is in the exponent or its statistics.",
       .measure = measure_chaotic_exponent}};
}

} // namespace kickbeam::verification
