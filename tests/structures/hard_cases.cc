#include "extremes.h"
#include "refusal.h"
#include "support.h"

#include <kickbeam/verification/natural_modes.h>

#include <boost/test/unit_test.hpp>

#include <numbers>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(hard_cases_tests)

namespace {

/// Everything at once, on a beam with these @p ends.
Case crowded_beam(const Ends &ends) {
  return {
      .beam = {.ends = ends},
      .damping = {0.3, 1e-3, 0.01},
      .attachments =
          {PointMass{0.8, 0.15},
           Spring{.at = 0.75, .against = 0.2, .stiffness = 40, .damping = 0.5},
           Stop{.at = 0.55, .side = Stop::Side::both, .gap = 0.004, .stiffness = 800, .damping = 1},
           Friction{.at = 0.4, .stiffness = 300, .limit = 0.2}, Force{0.7, 3.0, 0.3}},
      .forcing = {9.0, 1.0},
      .output = 0.6};
}

double largest_time_difference(const hybrid::Trajectory &first, const hybrid::Trajectory &second) {
  BOOST_REQUIRE_EQUAL(first.events.size(), second.events.size());
  BOOST_REQUIRE_GE(first.events.size(), 4U);
  double difference = 0.0;
  for (std::size_t i = 0; i < first.events.size(); ++i)
    difference = larger(difference, std::abs(first.events[i].time - second.events[i].time));
  return difference;
}

} // namespace

BOOST_AUTO_TEST_CASE(both_solvers_agree_on_every_pair_of_ends) {
  for (int pair = 0; pair < 16; ++pair)
    BOOST_TEST_CONTEXT(end_names.at(pair / 4) << "-" << end_names.at(pair % 4)) {
      const Case beam = crowded_beam({static_cast<End>(pair / 4), static_cast<End>(pair % 4)});
      const hybrid::Trajectory modal = from_rest(modal::discretize(beam), 0.7);
      const hybrid::Trajectory meshed = from_rest(fem::discretize(beam), 0.7);
      BOOST_CHECK_LT(largest_time_difference(modal, meshed), 1e-7);
      BOOST_CHECK_LT(hybrid::energy_ledger(modal).relative_residual(), 1e-9);
      BOOST_CHECK_LT(hybrid::energy_ledger(meshed).relative_residual(), 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(all_three_flows_agree_on_a_free_beam) {
  const Case beam = crowded_beam({End::free, End::free});
  const auto meshed = [&](const hybrid::Integration &integration) {
    return from_rest(
        fem::discretize(beam, {.elements = 6, .degree = 3, .integration = integration}), 0.7);
  };
  BOOST_CHECK_LT(largest_time_difference(meshed({}), meshed({hybrid::Integrator::implicit, 2e-5})),
                 1e-6);
  const auto modal = [&](const hybrid::Integration &integration) {
    return from_rest(modal::discretize(beam, {2, {}, integration}), 0.7);
  };
  BOOST_CHECK_LT(largest_time_difference(modal({}), modal({hybrid::Integrator::rk45})), 1e-7);
}

BOOST_AUTO_TEST_CASE(the_frequencies_of_bare_beams_are_the_textbooks) {
  // β of the lowest elastic mode, and the number of rigid ones.
  constexpr double pi = std::numbers::pi;
  for (const auto &[ends, beta, rigid] :
       {std::tuple(Ends{End::free, End::free}, 4.730040744862704, 2),
        {{End::clamped, End::clamped}, 4.730040744862704, 0},
        {{End::pinned, End::free}, 3.926602312047919, 1},
        {{End::sliding, End::free}, 2.365020372431352, 1},
        {{End::pinned, End::pinned}, pi, 0},
        {{End::sliding, End::pinned}, pi / 2, 0},
        {{End::sliding, End::sliding}, pi, 1}})
    for (const verification::Discretisation &solver :
         {verification::Discretisation{modal::Options{}}, {fem::Options{}}}) {
      const Eigen::VectorXd found =
          verification::natural_modes(solver, {.beam = {.ends = ends}}, 4).sets.at(0).frequencies;
      BOOST_CHECK_EQUAL((found.array() == 0.0).count(), rigid);
      BOOST_CHECK_CLOSE_FRACTION(found[rigid], beta * beta, 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(no_digits_are_lost_at_any_distance_from_resonance) {
  constexpr double time = 50.3;
  for (const double offset : {0.0, 1e-15, 1e-11, -1e-7, 1e-4, 6e-3, -7e-3}) {
    const double drive = 1 + offset;
    const double beat = drive == 1.0 ? time : 2 * std::sin((drive - 1) * time / 2) / (drive - 1);
    const double expected =
        (std::sin(time) - beat * std::cos((drive + 1) * time / 2)) / (drive + 1);
    const hybrid::Model model = sparse::discretize(
        {.matrices = one_mass(1, 1), .attachments = {Force{1, 1.0}}, .forcing = {drive}});
    BOOST_CHECK_SMALL(from_rest(model, time).output_motion(time).position - expected, 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(a_damped_loose_mass_reaches_its_terminal_velocity) {
  const hybrid::Model model = sparse::discretize({.matrices = one_mass(2, 0),
                                                  .damping = {.mass_proportional = 0.5},
                                                  .attachments = {Force{.at = 1, .constant = 3}}});
  const hybrid::PointMotion last = model.output_motion(from_rest(model, 7.0).last_state.motion);
  BOOST_CHECK_SMALL(last.velocity + 3 * std::expm1(-3.5), 1e-12);
  BOOST_CHECK_SMALL(last.position - 21 - 6 * std::expm1(-3.5), 1e-11);
}

BOOST_AUTO_TEST_CASE(twins_with_one_frequency_switch_together) {
  const auto stop = [](double at) {
    return Stop{.at = at, .gap = 0.5, .stiffness = 100, .damping = 1};
  };
  const hybrid::Trajectory one =
      from_rest(sparse::discretize(
                    {.matrices = one_mass(1, 1), .attachments = {stop(1)}, .forcing = {0.9, 1.0}}),
                60);
  const hybrid::Trajectory two =
      from_rest(sparse::discretize(
                    {.matrices = Matrices{Eigen::Matrix2d::Identity(), Eigen::Matrix2d::Identity()},
                     .attachments = {stop(1), stop(2)},
                     .forcing = {0.9, 1.0}}),
                60);
  BOOST_REQUIRE_GT(one.events.size(), 10U);
  BOOST_REQUIRE_EQUAL(two.events.size(), 2 * one.events.size());
  for (std::size_t i = 0; i < two.events.size(); ++i)
    BOOST_CHECK_SMALL(two.events[i].time - one.events[i / 2].time, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_pressed_beam_comes_to_rest_where_statics_says) {
  const Case pressed{
      .damping = {2.0, 1e-3},
      .attachments = {Stop{.at = 1, .gap = 0.1, .stiffness = 500}, Force{.at = 1, .constant = 2}}};
  for (const hybrid::Model &model : models_of(pressed)) {
    const dynamics::SteadyState steady = dynamics::settle(model);
    BOOST_CHECK(steady.regime == dynamics::Regime::rest);
    BOOST_CHECK_CLOSE_FRACTION(dynamics::rest_position(steady.trajectory).value(),
                               (2 + 500 * 0.1) / (3 + 500), 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(a_motion_that_grows_without_bound_is_stopped) {
  for (const Case &growing :
       {Case{.matrices = one_mass(1, 1), .attachments = {Force{1, 1.0}}, .forcing = {1.0}},
        Case{.matrices = one_mass(1, 0), .attachments = {Force{1, 1.0}}, .forcing = {1.0}},
        Case{.matrices = one_mass(1, 0), .attachments = {Force{.at = 1, .constant = 1}}}})
    BOOST_CHECK_EXCEPTION(
        dynamics::settle(sparse::discretize(growing)), ComputationError, [](const auto &error) {
          return std::string(error.what()).find("without bound") != std::string::npos;
        });
}

BOOST_AUTO_TEST_CASE(a_changed_number_gives_the_model_of_the_changed_case) {
  const Case beam = crowded_beam(cantilever_ends);
  const hybrid::Model model = modal::discretize(beam, {.modes = 4});
  for (const CaseNumber &number : numbers_of(model.description()))
    BOOST_TEST_CONTEXT(number.name) {
      const double value = 1.05 * number.value;
      const double changed =
          from_rest(model.with(number.name, value), 1.0).output_motion(1.0).position;
      BOOST_CHECK_SMALL(changed - from_rest(modal::discretize(with_number(model.description(),
                                                                          number.name, value),
                                                              {.modes = 4}),
                                            1.0)
                                      .output_motion(1.0)
                                      .position,
                        1e-12);
      BOOST_CHECK_GT(std::abs(changed - from_rest(model, 1.0).output_motion(1.0).position), 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(the_tip_law_beside_an_idle_stop_gives_the_papers_cycle) {
  for (const hybrid::Model &model :
       models_of({.attachments = {Stop{.at = 0.5, .gap = 10, .stiffness = 1}},
       .oscillator = hybrid::Oscillator{}}))
    BOOST_CHECK_SMALL(dynamics::settle(model).cycle_time - 3.330717966, 1e-7);
}

BOOST_AUTO_TEST_CASE(the_number_of_attachments_is_limited) {
  Case crowded{.matrices = one_mass(1, 1), .forcing = {0.9, 1.0}};
  for (std::size_t i = 0; i < max_attachments; ++i)
    crowded.attachments.push_back(
        Stop{.at = 1, .gap = 0.001 * static_cast<double>(i + 1), .stiffness = 0.01});
  BOOST_CHECK_GE(from_rest(sparse::discretize(crowded), 10).events.size(), 2 * max_attachments);
  crowded.attachments.push_back(PointMass{1, 1});
  check_refused([&] { sparse::discretize(crowded); }, {"limit is 128"});
}

BOOST_AUTO_TEST_CASE(the_exponent_of_a_complex_pair_is_the_decay_of_its_mode) {
  // Nothing touches at this frequency, and the lowest mode decays at β ω²/2.
  const hybrid::Model model = sparse::discretize(two_masses()).with("forcing.frequency", 0.5);
  BOOST_CHECK_CLOSE_FRACTION(
      dynamics::find_attractor(model, model.start({}), dynamics::survey_effort).lyapunov.value,
      -0.03 * (3 - std::sqrt(5.0)) / 4, 1e-10);
}

BOOST_AUTO_TEST_CASE(a_bouncing_ball_comes_to_lie_on_its_stop) {
  const hybrid::Model ball = sparse::discretize(
      {.matrices = one_mass(1, 0),
       .attachments = {
           Force{.at = 1, .constant = -9.81},
           Stop{.at = 1, .side = Stop::Side::below, .stiffness = 1e6, .damping = 100}}});
  BOOST_CHECK_CLOSE_FRACTION(
      dynamics::rest_position(
          dynamics::settle(ball, {.start = hybrid::PointMotion{1.0, 0.0}}).trajectory)
          .value(),
      -9.81e-6, 1e-9);
}

BOOST_AUTO_TEST_CASE(returns_are_discarded_from_rest_on) {
  const hybrid::Model model = sparse::discretize(two_masses());
  const double time = 3 * model.slow_period();
  BOOST_CHECK_SMALL(
      dynamics::settle(model, {.transient = 2, .returns = 1}).section_positions.at(0) -
          from_rest(model, time).output_motion(time).position,
      1e-12);
}

BOOST_AUTO_TEST_CASE(a_motion_may_be_briefer_than_the_round_off_of_its_forcings_phase) {
  const hybrid::Model model = sparse::discretize(two_masses());
  hybrid::State start = model.start({0.5, 0.0});
  start.forcing_phase = 0.3;
  for (const double duration : {1e-20, 1e-12, 1e-7})
    BOOST_CHECK_SMALL(hybrid::simulate(model, start, duration).duration() - duration, 1e-14);
}

BOOST_AUTO_TEST_CASE(a_table_with_a_dead_zone_is_a_stop_on_both_sides) {
  Case beam = shaken_cantilever();
  beam.attachments = {Stop{.at = 0.9, .side = Stop::Side::both, .gap = 0.1, .stiffness = 500}};
  const hybrid::Trajectory stopped = from_rest(modal::discretize(beam), 6.0);
  beam.attachments = {{"table_spring",
                       {{"at", 0.9},
                        {"deflections", std::vector{-0.2, -0.1, 0.1, 0.2}},
                        {"forces", std::vector{-50.0, 0.0, 0.0, 50.0}}}}};
  const hybrid::Trajectory tabled = from_rest(modal::discretize(beam), 6.0);
  BOOST_CHECK_LT(largest_time_difference(stopped, tabled), 1e-10);
  BOOST_CHECK_LT(hybrid::energy_ledger(tabled).relative_residual(), 1e-10);
  BOOST_CHECK(dynamics::settle(tabled.model).mirror_velocities.size() ==
              dynamics::settle(stopped.model).mirror_velocities.size());
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
