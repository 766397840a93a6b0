#include <kickbeam/dynamics/block_sweep.h>
#include <kickbeam/dynamics/diagram_distance.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/modal/discretize.h>

#include <boost/test/unit_test.hpp>
#include <tbb/global_control.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::dynamics {
namespace {

Diagram paper_sweep(const SweepOptions &options) {
  static const hybrid::Model model = modal::discretize({});
  return sweep(model, options);
}

std::vector<SweepPoint> points_at(const Diagram &diagram, double value) {
  std::vector<SweepPoint> found;
  std::ranges::copy_if(diagram.points, std::back_inserter(found),
                       [&](const SweepPoint &point) { return point.value == value; });
  BOOST_REQUIRE_GE(found.size(), 2U);
  return found;
}

/// Three values, each with the given points in one direction.
Diagram made_up_diagram(Regime regime, int period, const std::vector<double> &velocities) {
  Diagram diagram{"kick", 3};
  for (const double value : {1.0, 2.0, 3.0})
    diagram.points.push_back({Direction::up, value, regime, period, velocities});
  return diagram;
}

} // namespace

BOOST_AUTO_TEST_SUITE(sweep_tests)

BOOST_AUTO_TEST_CASE(both_directions_show_the_route_to_chaos_and_its_end) {
  const Diagram diagram = paper_sweep({.from = 12.40, .to = 12.95, .step = 1e-3});
  BOOST_REQUIRE_EQUAL(diagram.values, 551U);
  for (const auto &[kick, period] :
       {std::pair{12.95, 1}, {12.75, 1}, {12.66, 2}, {12.621, 5}, {12.43, 1}})
    for (const SweepPoint &point : points_at(diagram, kick))
      BOOST_CHECK_EQUAL(point.period, period);
  for (const SweepPoint &point : points_at(diagram, 12.605)) {
    BOOST_CHECK_EQUAL(name(point.regime), "chaotic");
    BOOST_CHECK_EQUAL(std::ssize(point.velocities), aperiodic_returns);
  }
  for (const SweepPoint &point : points_at(diagram, 12.40))
    BOOST_CHECK_EQUAL(name(point.regime), "rest");
  BOOST_REQUIRE_EQUAL(diagram.extinctions.size(), 1U);
  BOOST_CHECK(diagram.extinctions[0].direction == Direction::down);
  BOOST_CHECK_SMALL(diagram.extinctions[0].last_alive - 12.41, 0.005);

  // The twins of a Legendre–Galerkin discretisation.
  const std::vector<SweepPoint> twins = points_at(diagram, 12.75);
  for (const double cited : {-0.25977738, -0.30219011})
    BOOST_CHECK(std::ranges::any_of(twins, [&](const SweepPoint &point) {
      return std::abs(point.velocities.at(0) - cited) < 2e-8;
    }));
}

BOOST_AUTO_TEST_CASE(it_does_not_cling_to_the_symmetric_orbit) {
  const Diagram diagram = paper_sweep({.from = 12.871, .to = 12.873, .step = 5e-5});
  for (std::size_t i = 0; i < diagram.values; ++i) {
    const double kick = diagram.points[i].value;
    const std::vector<SweepPoint> points = points_at(diagram, kick);
    BOOST_TEST_CONTEXT("F = " << kick) {
      BOOST_CHECK_EQUAL(points.back().direction == Direction::mirror, kick < 12.8718324);
      BOOST_CHECK(points[0].period == 1 && points[1].period == 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(blocks_keep_the_hysteresis_of_a_plain_loop_even_if_they_guess_wrong) {
  const hybrid::Model model =
      modal::discretize(Case{.damping = {.mass_proportional = 0.4, .stiffness_proportional = 1e-3},
                             .attachments = {Stop{.at = 0.9, .gap = 0.2, .stiffness = 20}},
                             .forcing = {.frequency = 4, .base_acceleration = 1}},
                        {.modes = 3});
  const SweepOptions options{.parameter = "forcing.frequency", .from = 3, .to = 5.5, .step = 0.01};
  BlockSweep stages(model, options);
  const std::vector<Stretch> blocks = stages.run_blocks();
  // Each direction is offered the blocks of the other.
  std::vector<Stretch> wrong(blocks.begin() + std::ssize(blocks) / 2, blocks.end());
  wrong.insert(wrong.end(), blocks.begin(), blocks.begin() + std::ssize(blocks) / 2);

  for (const Diagram &diagram : {stages.join(blocks), stages.join(wrong)}) {
    hybrid::State state;
    int differing = 0;
    for (std::size_t i = 0; i < 2 * diagram.values; ++i) {
      const SweepPoint &point = diagram.points[i];
      const hybrid::Model here = model.with(options.parameter, point.value);
      const Attractor plain =
          find_attractor(here, i % diagram.values == 0 ? here.start({}) : state);
      state = plain.state;
      BOOST_REQUIRE_EQUAL(point.period, plain.period);
      // Sweeps settle to 1e-9 of a speed of about 2.
      BOOST_CHECK_SMALL(
          std::ranges::min(point.velocities) - std::ranges::min(plain.section_velocities), 1e-7);
      const SweepPoint &back = diagram.points[2 * diagram.values - 1 - i];
      differing += std::abs(point.velocities[0] - back.velocities[0]) > 0.01 ? 1 : 0;
    }
    BOOST_CHECK_GT(differing, 40);
  }
}

BOOST_AUTO_TEST_CASE(a_direction_stays_on_one_of_two_twins) {
  const Diagram diagram = paper_sweep({.from = 12.70, .to = 12.85, .step = 2e-4});
  // The twins are 0.01 and more apart.
  for (std::size_t i = 1; i < 2 * diagram.values; ++i)
    if (i != diagram.values)
      BOOST_CHECK_SMALL(diagram.points[i].velocities.at(0) - diagram.points[i - 1].velocities.at(0),
                        1e-3);
}

BOOST_AUTO_TEST_CASE(chaos_comes_out_the_same_on_one_thread) {
  const SweepOptions options{.from = 12.58, .to = 12.61, .step = 2e-4};
  const Diagram parallel = paper_sweep(options);
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  BOOST_CHECK(std::ranges::equal(parallel.points, paper_sweep(options).points, {},
                                 &SweepPoint::velocities, &SweepPoint::velocities));
}

BOOST_AUTO_TEST_CASE(a_structural_parameter_gives_what_a_new_model_gives) {
  const Diagram diagram =
      paper_sweep({.parameter = "tip_mass", .from = 0.95, .to = 1.1, .step = 0.05});
  const hybrid::Model heavier = modal::discretize({.tip_mass = 1.1});
  const Attractor alone = settle(heavier);
  const std::vector<SweepPoint> points = points_at(diagram, 1.1);
  // Each of these steps would leap out of the basin, if it were taken at once.
  BOOST_CHECK(diagram.extinctions.empty());
  BOOST_CHECK(std::ranges::any_of(points, [&](const SweepPoint &point) {
    return std::abs(point.velocities.at(0) - alone.section_velocities.at(0)) < 1e-8;
  }));
}

BOOST_AUTO_TEST_CASE(too_few_returns_give_unsettled_and_no_guess) {
  const Diagram diagram =
      paper_sweep({.from = 12.60, .to = 12.61, .step = 0.01, .effort = {.max_returns = 40}});
  for (const SweepPoint &point : diagram.points)
    BOOST_CHECK_EQUAL(name(point.regime), "unsettled");
}

BOOST_AUTO_TEST_CASE(a_grid_that_is_empty_or_absurd_is_refused) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  for (const auto &[from, to, step] : {std::tuple{12.0, 13.0, 0.0},
                                       {12.0, 13.0, -0.1},
                                       {12.0, 12.0, 0.1},
                                       {12.0, 13.0, 2.0},
                                       {12.0, 13.0, 1e-9},
                                       {-1.0, 13.0, 0.1},
                                       {nan, 13.0, 0.1},
                                       {12.0, 13.0, nan}})
    BOOST_CHECK_THROW(paper_sweep({.from = from, .to = to, .step = step}), InputError);
  BOOST_CHECK_THROW(paper_sweep({.parameter = "kik", .from = 1, .to = 2, .step = 1}), InputError);
}

BOOST_AUTO_TEST_CASE(the_distance_of_diagrams_is_that_of_their_clouds) {
  const Diagram cycle = made_up_diagram(Regime::periodic, 2, {-1.0, -2.0});
  const auto to = [&](const Diagram &other) { return diagram_distance(cycle, other); };
  BOOST_CHECK_EQUAL(to(made_up_diagram(Regime::periodic, 2, {-2.0, -1.0})).cloud, 0.0);
  BOOST_CHECK_CLOSE(to(made_up_diagram(Regime::periodic, 2, {-1.1, -2.1})).cloud, 0.1, 1e-10);
  const DiagramDistance to_rest = to(made_up_diagram(Regime::rest, 0, {}));
  BOOST_CHECK_CLOSE(to_rest.cloud, 1.0, 1e-10);
  BOOST_CHECK_EQUAL(to_rest.regime_mismatch, 1.0);
  BOOST_CHECK_EQUAL(to_rest.sampling, 0.0);
  BOOST_CHECK_THROW(to(Diagram{"kick"}), InputError);
}

BOOST_AUTO_TEST_CASE(two_samples_of_one_chaos_lie_within_the_sampling_distance) {
  SweepOptions options{.from = 12.55, .to = 12.61, .step = 5e-4};
  const Diagram first = paper_sweep(options);
  options.start = {{0.3001, 0.0}};
  const DiagramDistance distance = diagram_distance(first, paper_sweep(options));
  BOOST_CHECK_GT(distance.cloud, 0.0);
  BOOST_CHECK_LT(distance.cloud, distance.sampling);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::dynamics
