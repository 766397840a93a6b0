// Random structures with rigid stops, Coulomb friction, friction that a stop presses, and belts;
// and with Hertz contacts, polynomial springs, formulas and rings.

#include "checks/plain_contacts.h"
#include "loaded_structure.h"

#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/io/case.h>

#include <boost/test/unit_test.hpp>

#include <numeric>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(random_laws_tests)

namespace {

/// A quarter of those with smooth laws have the linked ones too.
enum class Laws { linked, smooth };

using LawsCheck = std::function<void(const RandomStructure &, const hybrid::Model &, double)>;

/// Whether a case that is refused, or cannot be followed, is one that has no motion at all.
bool has_no_solution(std::string_view message) {
  return std::ranges::any_of(
      std::array{"contradicts", "Painlevé", "no impulses satisfy"},
      [&](const char *cause) { return message.find(cause) != std::string::npos; });
}

std::vector<unsigned> seeds(unsigned usual) {
  std::vector<unsigned> all(seed_count(usual));
  std::iota(all.begin(), all.end(), setting("KICKBEAM_FIRST_SEED", 0));
  return all;
}

/// Every third is under signals. The @p check is also given a duration.
void for_each_with(Laws laws, const std::vector<unsigned> &chosen, const LawsCheck &check) {
  const std::size_t count = chosen.size();
  unsigned without_solution = 0;
  for (const unsigned seed : chosen) {
    const LoadedStructure loaded(seed, false);
    RandomStructure structure = seed % 3 == 2 ? RandomStructure(loaded) : RandomStructure(seed);
    if (laws == Laws::linked || seed % 4 == 3)
      structure.link();
    if (laws == Laws::smooth)
      structure.add_smooth_laws();
    std::optional<hybrid::Model> model;
    try {
      model = structure.model();
      check(structure, *model, seed % 3 == 2 ? loaded.duration() : 1.7 * model->slow_period());
    } catch (const std::runtime_error &error) {
      if (has_no_solution(error.what()))
        ++without_solution;
      else
        BOOST_ERROR("seed " << seed << ", size " << (model ? model->size() : 0) << ": "
                            << error.what() << '\n'
                            << (model ? io::to_toml({model->description()}) : ""));
    }
  }
  BOOST_TEST_MESSAGE(without_solution << " of " << count << " have no solution");
  BOOST_CHECK_LE(without_solution, 1 + count / 25);
}

/// The @p longest time, or less if it has so many events that the test would be slow.
double affordable_time(const hybrid::Model &model, double longest) {
  hybrid::Simulator simulator(model, rest_at_time_zero(model));
  while (simulator.next_event(longest))
    if (simulator.events() > 400)
      return simulator.time();
  return longest;
}

/// There is then no motion to measure an error against.
bool is_held_throughout(const hybrid::Trajectory &motion) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(motion);
  return std::ranges::all_of(motion.segments, [&](const hybrid::Segment &segment) {
    return motion.model.kinetic_energy(segment.motion(segment.duration / 3)) <=
           1e-9 * std::max(ledger.largest_energy, ledger.least_scale);
  });
}

/// Neighbours of such a @p state slide at first, which no tangent shows.
bool sticks_in_ring(const hybrid::Model &model, const hybrid::State &state) {
  for (std::size_t law = 0; law < state.attachments.size(); ++law)
    if (const auto &smooth =
            model.layout().laws[law].law.states[state.attachments[law].state].smooth;
        smooth && smooth->is_constrained)
      return true;
  return false;
}

/// Returns the number of events.
std::size_t check_events_and_laws(Laws laws, const std::vector<unsigned> &chosen) {
  // Collocation finds an event on a polynomial that may miss its gap by 1e-6, and the errors of
  // some hundred steps of 1e-9 add up in the ledger.
  const double tolerance = laws == Laws::linked ? 1e-8 : 1e-6;
  std::size_t events = 0;
  for_each_with(
      laws, chosen, [&](const RandomStructure &, const hybrid::Model &model, double duration) {
        const hybrid::Trajectory motion =
            hybrid::simulate(model, rest_at_time_zero(model), affordable_time(model, duration));
        events += motion.events.size();
        const verification::PlainStructure plain(model);
        require_below("the breach of the laws", verification::contact_residual(plain, motion),
                      10 * tolerance);
        if (!is_held_throughout(motion))
          require_below("the trespass", deepest_trespass(motion), tolerance);
        require_below("the momentum", verification::momentum_residual(plain, motion), 1e-6);
        require_below("the ledger", hybrid::energy_ledger(motion).relative_residual(), tolerance);
        if (has_doubled_event(motion))
          throw ComputationError("an event is doubled");
      });
  BOOST_TEST_MESSAGE(events << " events");
  return events;
}

void check_restart_and_rk45(Laws laws) {
  for_each_with(
      laws, seeds(100),
      [](const RandomStructure &structure, const hybrid::Model &model, double longest) {
        const hybrid::State start = rest_at_time_zero(model);
        const double duration = short_time(model, start, longest);
        const hybrid::Trajectory motion = hybrid::simulate(model, start, duration);
        if (is_held_throughout(motion))
          return;
        require_below(
            "the change by a restart",
            distance_at_end(motion, state_after(model, state_after(model, start, 0.6 * duration),
                                                0.4 * duration)),
            1e-6);
        if (model.description().matrices)
          require_below(
              "the distance from rk45",
              distance_at_end(motion,
                              state_after(structure.model({.integrator = hybrid::Integrator::rk45,
                                                           .tolerance = 1e-12}),
                                          start, duration)),
              1e-6);
      });
}

void check_tangents(Laws laws) {
  unsigned compared = 0;
  for_each_with(
      laws, seeds(100), [&](const RandomStructure &, const hybrid::Model &model, double longest) {
        const double duration = short_time(model, rest_at_time_zero(model), longest);
        if (is_held_throughout(hybrid::simulate(model, rest_at_time_zero(model), 0.9 * duration)))
          return;
        const hybrid::State first = state_after(model, rest_at_time_zero(model), 0.31 * duration);
        if (sticks_in_ring(model, first))
          return;
        const Eigen::VectorXd origin = dynamics::stacked(model, first);
        const Eigen::VectorXd direction =
            dynamics::stacked(model, state_after(model, first, 0.6 * duration)) - 0.4 * origin;
        hybrid::Simulator simulator(model, first);
        simulator.set_tangents(direction);
        // Neighbours must not leave the holds of the start, where the motion has no derivative.
        const Eigen::VectorXd along = simulator.tangents();
        while (simulator.next_event(0.67 * duration))
          continue;
        const Eigen::VectorXd tangent = simulator.tangents();
        const auto image = [&](double step) {
          return dynamics::stacked(
              model, state_after(model, dynamics::with_stacked(model, first, origin + step * along),
                                 0.67 * duration));
        };
        const auto size = std::bind_front(dynamics::energy_norm, std::cref(model));
        const Eigen::VectorXd middle = image(0.0);
        std::optional<double> best;
        for (const double step : {1e-4, 1e-5, 1e-6, 1e-7}) {
          const Eigen::VectorXd ahead = (image(step) - middle) / step;
          const Eigen::VectorXd behind = (middle - image(-step)) / step;
          if (const double scale = std::max(size(ahead), size(direction));
              size(ahead - behind) < 1e-4 * scale)
            best = std::min(best.value_or(1.0), size((ahead + behind) / 2 - tangent) / scale);
        }
        compared += best ? 1 : 0;
        // The steps follow the force δ^1.5 of a Hertz contact, and so miss more of its slope.
        require_below("the error of the tangent", best.value_or(0.0),
                      laws == Laws::linked ? 1e-4 : 1e-3);
      });
  BOOST_CHECK_GT(compared, seed_count(100) / 2);
}

} // namespace

BOOST_AUTO_TEST_CASE(no_event_is_missed_or_doubled_and_no_law_is_broken) {
  BOOST_CHECK_GT(check_events_and_laws(Laws::linked, seeds(300)), 5 * seed_count(300));
}

BOOST_AUTO_TEST_CASE(bounces_that_hardly_open_their_gap_do_not_sink_into_the_stop) {
  check_events_and_laws(Laws::linked, {1280, 4173, 7518});
}

// Under an even record, and where the normal force of a rigid stop grows faster than a spring.
BOOST_AUTO_TEST_CASE(a_pressed_slider_sticks_when_its_speed_turns_or_jumps) {
  check_events_and_laws(Laws::linked, {21056, 15098, 16305, 20072});
}

BOOST_AUTO_TEST_CASE(no_stop_is_passed_after_the_friction_that_pinned_it_has_lifted) {
  check_events_and_laws(Laws::linked, {57424});
}

BOOST_AUTO_TEST_CASE(a_structure_that_friction_holds_still_passes_the_checks) {
  check_events_and_laws(Laws::linked, {4667, 9923});
}

BOOST_AUTO_TEST_CASE(rk45_and_a_motion_that_is_taken_up_again_agree_with_the_exact_flow) {
  check_restart_and_rk45(Laws::linked);
}

BOOST_AUTO_TEST_CASE(the_tangents_are_the_slopes_of_neighbouring_motions) {
  check_tangents(Laws::linked);
}

BOOST_AUTO_TEST_CASE(collocation_breaks_no_law) {
  BOOST_CHECK_GT(check_events_and_laws(Laws::smooth, seeds(150)), 5 * seed_count(150));
}

BOOST_AUTO_TEST_CASE(collocation_agrees_with_rk45_and_with_itself_after_a_restart) {
  check_restart_and_rk45(Laws::smooth);
}

BOOST_AUTO_TEST_CASE(collocation_has_the_tangents_of_neighbouring_motions) {
  check_tangents(Laws::smooth);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
