#include "paper_cycle.h"
#include "refusal.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/rom/reduce.h>

#include <boost/test/unit_test.hpp>
#include <fmt/format.h>

#include <random>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(samples_tests)

namespace {

rom::Snapshots altered(const std::function<double(double)> &alter) {
  rom::Snapshots snapshots = rom::sample(paper_cycle());
  for (Eigen::MatrixXd *field : {&snapshots.displacement, &snapshots.velocity})
    for (double &value : field->reshaped())
      value = alter(value);
  return snapshots;
}

/// Either the right dimension, or a warning and the right dimension for the tolerance that it
/// names.
void check_never_silently_wrong(const rom::Snapshots &snapshots) {
  static const rom::Closure exact = rom::reduce(paper_cycle()).closure;
  const rom::Reduction reduction = rom::reduce(snapshots, {}, {});
  if (reduction.warnings.empty())
    BOOST_CHECK_EQUAL(reduction.dimension, 8);
  else
    check_contains(reduction.warnings.front(), {"noise floor"});
  if (const std::optional<double> tolerance = reduction.closure.supported_tolerance(1e-4))
    BOOST_CHECK_EQUAL(reduction.closure.dimension(*tolerance), exact.dimension(*tolerance));
}

} // namespace

BOOST_AUTO_TEST_CASE(the_papers_sampling_gives_eight_with_or_without_the_force) {
  rom::Snapshots snapshots = rom::sample(paper_cycle());
  for (const bool has_force : {true, false}) {
    if (!has_force)
      snapshots.force.resize(0);
    const rom::Reduction reduction = rom::reduce(snapshots, {}, {});
    BOOST_CHECK_EQUAL(reduction.dimension, 8);
    BOOST_CHECK(reduction.warnings.empty());
    // A trapezoid rule across the kick's jumps would miss by 0.7 %.
    BOOST_CHECK_CLOSE_FRACTION(reduction.closure.input, 2.59, 1e-4);
    BOOST_CHECK_CLOSE_FRACTION(reduction.closure.dissipated, 2.59, 1e-4);
    BOOST_CHECK_SMALL(dynamics::settle(reduction.model).cycle_time - 3.330717966, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(waves_too_short_for_the_positions_do_not_raise_the_dimension) {
  for (const rom::Sampling &sampling :
       {rom::Sampling{30, 1000.0}, {50, 1000.0}, {100, 997.0}, {100, 10'000.0}, {400, 1000.0}})
    BOOST_CHECK_EQUAL(rom::reduce(rom::sample(paper_cycle(), sampling), {}, {}).dimension, 8);
}

BOOST_AUTO_TEST_CASE(uneven_positions_and_a_densely_sampled_kick_give_eight) {
  std::vector<double> times{0.0};
  while (times.back() < paper_cycle().duration()) {
    const double step = paper_cycle().segment_at(times.back()).tip_force != 0.0 ? 1e-4 : 1e-3;
    times.push_back(std::min(times.back() + step, paper_cycle().duration()));
  }
  const Eigen::VectorXd even = Eigen::VectorXd::LinSpaced(100, 0.0, 1.0);
  for (const Eigen::VectorXd &positions : {even, Eigen::VectorXd(even.array().pow(1.4))})
    BOOST_CHECK_EQUAL(
        rom::reduce(rom::sample(paper_cycle(), positions,
                                Eigen::Map<Eigen::VectorXd>(times.data(), std::ssize(times))),
                    {}, {})
            .dimension,
        8);
}

BOOST_AUTO_TEST_CASE(rounded_data_never_give_a_silently_wrong_dimension) {
  for (int digits = 3; digits <= 9; ++digits)
    check_never_silently_wrong(altered(
        [digits](double value) { return std::stod(fmt::format("{:.{}g}", value, digits)); }));
}

BOOST_AUTO_TEST_CASE(noisy_data_never_give_a_silently_wrong_dimension) {
  std::mt19937 engine(1);
  for (const double noise : {1e-9, 1e-7, 1e-6, 1e-5, 1e-4})
    check_never_silently_wrong(altered([&](double value) {
      return value + noise * (2.0 * static_cast<double>(engine()) / std::mt19937::max() - 1);
    }));
}

BOOST_AUTO_TEST_CASE(wrong_damping_does_not_balance) {
  check_contains(
      rom::reduce(rom::sample(paper_cycle()), {.viscous_damping = 3.0}, {}).warnings.back(),
      {"do not balance"});
}

BOOST_AUTO_TEST_CASE(fewer_snapshots_than_points_give_orthonormal_shapes_and_a_warning) {
  const rom::Reduction reduction = rom::reduce(rom::sample(paper_cycle(), {.rate = 6.0}), {}, {});
  BOOST_CHECK_SMALL(reduction.closure.shapes.orthonormality_error(), 1e-12);
  BOOST_CHECK(!reduction.warnings.empty());
}

BOOST_AUTO_TEST_CASE(samples_of_another_beam_are_refused) {
  check_refused(
      [] {
        rom::reduce(rom::sample(paper_cycle()), {}, {0.3, 1.0, 1.0});
      },
      {"positions", "0.3"});
}

BOOST_AUTO_TEST_CASE(positions_that_leave_out_an_end_give_the_cycle_and_are_named) {
  const Eigen::VectorXd times = rom::sample(paper_cycle()).times;
  for (const auto &[from, to, stretch] :
       {std::tuple(0.0, 0.96, "x = 0.96 to 1"), {0.2, 1.0, "x = 0 to 0.2"}}) {
    const rom::Reduction reduction = rom::reduce(
        rom::sample(paper_cycle(), Eigen::VectorXd::LinSpaced(90, from, to), times), {}, {});
    BOOST_CHECK_SMALL(dynamics::settle(reduction.model).cycle_time - 3.330717966, 1e-3);
    BOOST_REQUIRE_EQUAL(reduction.warnings.size(), 1U);
    check_contains(reduction.warnings[0], {stretch});
  }
}

BOOST_AUTO_TEST_CASE(faulty_sensors_are_named_and_left_out) {
  using Rows = std::vector<Eigen::Index>;
  for (const auto &[rows, gain] : {std::pair(Rows{50}, 0.0), {{70}, 1.02}, {{20, 21, 80}, -1.0}}) {
    rom::Snapshots snapshots = rom::sample(paper_cycle(), {.points = 101});
    snapshots.displacement(rows, Eigen::all) *= gain;
    snapshots.velocity(rows, Eigen::all) *= gain;
    const rom::Reduction reduction = rom::reduce(snapshots, {}, {});
    BOOST_CHECK(reduction.faulty_positions == rows && reduction.dimension == 8);
    check_contains(reduction.warnings.at(0), {fmt::format("position {} of 101", rows[0] + 1)});
  }
}

BOOST_AUTO_TEST_CASE(sound_sensors_are_kept_however_few) {
  for (int points = 6; points < 60; points += 3)
    BOOST_CHECK(
        rom::reduce(rom::sample(paper_cycle(), {points, 200.0}), {}, {}).faulty_positions.empty());
}

BOOST_AUTO_TEST_CASE(a_measured_kick_is_used_beside_other_attachments) {
  const hybrid::Model model = modal::discretize_case(
      {.attachments = {PointMass{0.5, 1e-3}}, .oscillator = hybrid::Oscillator{}}, {.modes = 8});
  const hybrid::Trajectory cycle = dynamics::settle(model).trajectory;
  rom::Snapshots snapshots = rom::sample(cycle, {.points = 30, .rate = 200.0});
  // The events are located between the samples, which leaves an error of the square of their step.
  const double input = hybrid::energy_ledger(cycle).input;
  BOOST_CHECK_CLOSE_FRACTION(rom::reduce(snapshots, model).closure.input, input, 2e-3);
  snapshots.force *= 2;
  BOOST_CHECK_CLOSE_FRACTION(rom::reduce(snapshots, model).closure.input, 2 * input, 2e-3);
}

BOOST_AUTO_TEST_SUITE_END()
