#include "loaded_structure.h"
#include "support.h"

#include <kickbeam/dynamics/transient.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/case.h>

#include <boost/test/unit_test.hpp>
#include <fmt/core.h>

#include <numbers>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(random_loads_tests)

namespace {

constexpr unsigned usual_seeds = 250;

/// Runs a @p check on each seed's structure and its model, and reports those for which it throws.
void for_each_loaded(bool periodic,
                     const std::function<void(LoadedStructure &, const hybrid::Model &)> &check) {
  const unsigned first = setting("KICKBEAM_FIRST_SEED", 0);
  for (unsigned seed = first; seed < first + seed_count(usual_seeds); ++seed) {
    LoadedStructure structure(seed, periodic);
    const hybrid::Model model = structure.model();
    try {
      check(structure, model);
    } catch (const std::runtime_error &error) {
      BOOST_ERROR("seed " << seed << ", size " << model.size() << ": " << error.what() << '\n'
                          << io::to_toml({model.description()}));
    }
  }
}

/// That of the fastest oscillation or decay, with all attachments open.
double fastest_rate_of(const hybrid::Model &model) {
  const hybrid::Equations &equations = model.system().equations();
  const hybrid::UndampedModes modes = equations.modes();
  return std::max({modes.frequencies.maxCoeff(), 1 / model.slow_period(),
                   largest(modes.shapes.transpose() * (equations.damping() * modes.shapes))});
}

/// The three probes from the state alone, with the acceleration by Newton's law.
class PlainProbes {
public:
  explicit PlainProbes(const hybrid::Model &model)
      : layout_(model.layout()), equations_(model.system().equations()),
        stiffness_(equations_.structure->stiffness() + equations_.at_ports(equations_.springs)),
        damping_(equations_.damping()), rows_(model.size(), 3) {
    for (Eigen::Index i = 0; i < rows_.rows(); ++i) {
      const Eigen::VectorXd unit = Eigen::VectorXd::Unit(model.size(), i);
      for (int probe = 0; probe < 3; ++probe) {
        const double at = layout_.description.probes[probe].number("at");
        rows_(i, probe) =
            layout_.holds(at)
                ? 0.0
                : model.displacement({{}, unit, unit}, Eigen::VectorXd::Constant(1, at))[0];
      }
    }
    reach_ = rows_.norm() + 1;
    const Eigen::MatrixXd shapes = equations_.modes().shapes;
    rows_.col(2) = shapes * (shapes.transpose() * rows_.col(2)).eval();
  }

  Eigen::Vector3d at(const hybrid::Segment &segment, double elapsed) {
    const auto [support, position, velocity] = segment.motion(elapsed);
    const hybrid::Loading &loading = equations_.loading;
    Eigen::VectorXd load =
        loading.shapes * loading.factors(segment.angle + loading.frequency * elapsed,
                                         segment.signal_time + elapsed) +
        equations_.ports * layout_.constants;
    if (loading.constant.size() > 0)
      load += loading.constant;
    double gross = stiffness_.norm() * position.norm() + damping_.norm() * velocity.norm();
    for (std::size_t i = 0; i < layout_.laws.size(); ++i) {
      const hybrid::Law &law = layout_.laws[i].law;
      const Eigen::VectorXd port =
          equations_.ports.col(static_cast<Eigen::Index>(layout_.laws[i].port));
      load += law.force(segment.attachments[i], {port.dot(position), port.dot(velocity)}) * port;
      gross += law.greatest_stiffness() * port.squaredNorm() * position.norm();
    }
    double base = 0.0;
    for (const hybrid::Load &each : layout_.loads)
      base += each.moves_base() ? layout_.value_of(each, segment, elapsed) : 0.0;
    const Eigen::VectorXd inner = stiffness_ * position + damping_ * velocity;
    // The state's own round-off, some 1e-14, comes back through the stiffest term.
    const double force = load.norm() + inner.norm() + 1e-5 * gross;
    sizes_ = sizes_.cwiseMax(Eigen::Vector3d(reach_ * position.norm(), reach_ * velocity.norm(),
                                             rows_.col(2).norm() * force + std::abs(base)));
    return {rows_.col(0).dot(position), rows_.col(1).dot(velocity),
            rows_.col(2).dot(load - inner) + base};
  }

  /// The largest terms that have gone into a probe, in proportion to which it has round-off.
  double size(int probe) const { return sizes_[probe]; }

private:
  const hybrid::Layout &layout_;
  const hybrid::Equations &equations_;
  Eigen::MatrixXd stiffness_, damping_, rows_;
  double reach_ = 0.0;
  Eigen::Vector3d sizes_ = Eigen::Vector3d::Constant(1e-300);
};

struct ProbeSample {
  const hybrid::Segment *segment;
  double elapsed;
  Eigen::Vector3d values;
};

/// Under half a radian apart.
std::vector<ProbeSample> dense_samples(const hybrid::Trajectory &motion, PlainProbes &probes) {
  std::vector<ProbeSample> samples;
  for (const hybrid::Segment &segment : motion.segments) {
    const std::vector<double> breaks = segment.arc->fine_breaks();
    const int steps = std::clamp<int>(100 / std::ssize(breaks), 7, 30);
    for (std::size_t panel = 1; panel < breaks.size(); ++panel)
      for (int step = panel == 1 ? 0 : 1; step <= steps; ++step) {
        const double time = std::lerp(breaks[panel - 1], breaks[panel], 1.0 * step / steps);
        samples.push_back({&segment, time, probes.at(segment, time)});
      }
  }
  return samples;
}

/// The greatest of @p side × a probe, by a search that trisects around each sample that may be next
/// to it. Unlike a parabola, that also finds a peak at a corner or just before a jump.
double refined_peak(const std::vector<ProbeSample> &samples, PlainProbes &probes, int probe,
                    double side) {
  const auto height = [&](std::size_t i) { return side * samples[i].values[probe]; };
  double best = height(0);
  for (std::size_t i = 0; i < samples.size(); ++i)
    best = larger(best, height(i));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const hybrid::Segment *const segment = samples[i].segment;
    const std::size_t before = i > 0 && samples[i - 1].segment == segment ? i - 1 : i;
    const std::size_t after =
        i + 1 < samples.size() && samples[i + 1].segment == segment ? i + 1 : i;
    const double change =
        std::abs(height(i) - height(before)) + std::abs(height(i) - height(after));
    if (after == i || height(i) + 2 * change <= best + 1e-13 * probes.size(probe))
      continue;
    double from = samples[i].elapsed;
    double to = samples[after].elapsed;
    for (int round = 0; round < 60; ++round) {
      const double left = side * probes.at(*segment, std::lerp(from, to, 1.0 / 3))[probe];
      const double right = side * probes.at(*segment, std::lerp(from, to, 2.0 / 3))[probe];
      best = larger(best, larger(left, right));
      (left < right ? from : to) = std::lerp(from, to, left < right ? 1.0 / 3 : 2.0 / 3);
    }
  }
  return best;
}

} // namespace

BOOST_AUTO_TEST_CASE(no_event_is_missed_or_doubled_and_the_ledger_closes) {
  std::size_t events = 0;
  for_each_loaded(false, [&](LoadedStructure &structure, const hybrid::Model &model) {
    const hybrid::Trajectory motion =
        hybrid::simulate(model, rest_at_time_zero(model), structure.duration());
    events += motion.events.size();
    require_below("the trespass", deepest_trespass(motion), 1e-9);
    require_below("the ledger's residual", hybrid::energy_ledger(motion).relative_residual(), 1e-9);
    if (has_doubled_event(motion))
      throw ComputationError("an event is doubled");
  });
  BOOST_TEST_MESSAGE(events << " events");
  BOOST_CHECK_GT(events, 5 * seed_count(usual_seeds));
}

BOOST_AUTO_TEST_CASE(extremes_of_probes_are_those_of_a_plain_search) {
  for_each_loaded(false, [](LoadedStructure &structure, const hybrid::Model &model) {
    // So many radians of the fastest mode can be sampled.
    const double duration = std::min(
        structure.duration(), 2000 / model.system().equations().modes().frequencies.maxCoeff());
    hybrid::Recorder recorder(model, rest_at_time_zero(model));
    const dynamics::Readings readings =
        dynamics::run_transient(model, rest_at_time_zero(model), duration, {{&recorder}}).readings;
    PlainProbes probes(model);
    const std::vector<ProbeSample> samples = dense_samples(recorder.record, probes);
    for (int probe = 0; probe < 3; ++probe)
      for (const double side : {-1.0, 1.0}) {
        const dynamics::ProbeReading &reading = readings.probes[probe];
        const double excess = (side > 0.0 ? reading.greatest : -reading.least) -
                              refined_peak(samples, probes, probe, side);
        // The samples pass over terms below 1e-11 of the motion, of which there are some tens.
        require_below(fmt::format("what the extreme of {} is too {}", reading.name,
                                  excess > 0.0 ? "large" : "small"),
                      std::abs(excess) / probes.size(probe), 1e-9);
      }
  });
}

BOOST_AUTO_TEST_CASE(a_run_in_two_parts_equals_one) {
  for_each_loaded(false, [](LoadedStructure &structure, const hybrid::Model &model) {
    const hybrid::State start = rest_at_time_zero(model);
    const double first = structure.uniform(0.05, 0.9) * structure.duration();
    const hybrid::State middle = state_after(model, start, first);
    const double second = short_time(model, middle, structure.duration() - first);
    // Only the round-off of one change of basis tells them apart, which a dozen events may raise
    // by some orders.
    require_below("the distance",
                  distance_at_end(hybrid::simulate(model, start, first + second),
                                  state_after(model, middle, second)),
                  1e-8);
  });
}

BOOST_AUTO_TEST_CASE(the_exact_flow_agrees_with_rk45) {
  unsigned compared = 0;
  for_each_loaded(false, [&](LoadedStructure &structure, const hybrid::Model &model) {
    // So many radians take rk45 some 1e4 steps, and a model that has far more is refused.
    constexpr double radians = 300;
    const double rate = fastest_rate_of(model);
    if (rate * model.slow_period() > 1e4 * radians)
      return;
    ++compared;
    const double before = structure.happens(0.3) ? 0.0 : structure.uniform(0, structure.duration());
    const hybrid::State start = state_after(model, rest_at_time_zero(model), before);
    const double duration =
        short_time(model, start, std::min(structure.duration(), radians / rate));
    const hybrid::Model stepped =
        structure.model({.integrator = hybrid::Integrator::rk45, .tolerance = 1e-12});
    // The errors of the steps add up to 1e-8, and the events may raise that tenfold.
    require_below("the distance",
                  distance_at_end(hybrid::simulate(model, start, duration),
                                  state_after(stepped, start, duration)),
                  1e-7);
  });
  BOOST_TEST_MESSAGE(compared << " compared");
  BOOST_CHECK_GE(compared, seed_count(usual_seeds) / 2);
}

BOOST_AUTO_TEST_CASE(tangents_under_a_repeating_record_are_derivatives) {
  unsigned compared = 0;
  for_each_loaded(true, [&](LoadedStructure &structure, const hybrid::Model &model) {
    const hybrid::State start = state_after(model, model.start({}), structure.duration());
    const double duration = short_time(model, start, structure.duration());
    const Eigen::Index size = model.size();
    const auto norm = [&](const Eigen::VectorXd &both) {
      return energy_norm(model, both.head(size), both.segment(size, size));
    };
    const auto sliders = std::ranges::count_if(
        model.layout().laws, [](const hybrid::PlacedLaw &each) { return each.law.has_slider(); });
    // A change of the velocities alone leaves each slider where it is.
    Eigen::VectorXd tangent = Eigen::VectorXd::Zero(2 * size + sliders);
    for (double &entry : tangent.segment(size, size))
      entry = structure.uniform(-1, 1);
    tangent /= norm(tangent);

    std::vector<std::vector<std::pair<std::size_t, hybrid::EventKind>>> histories;
    hybrid::Simulator simulator(model, start);
    const auto finish = [&] {
      histories.emplace_back();
      while (const std::optional<hybrid::Event> event = simulator.next_event(duration))
        histories.back().emplace_back(event->attachment, event->kind);
      const hybrid::Motion end = simulator.state().motion;
      return (Eigen::VectorXd(2 * size) << end.position, end.velocity).finished();
    };
    simulator.set_tangents(tangent);
    const double scale =
        std::max(norm(finish()), energy_norm(model, start.motion.position, start.motion.velocity));
    const Eigen::VectorXd image = simulator.tangents().topRows(2 * size);
    const auto end_with = [&](double shift) {
      hybrid::State shifted = start;
      shifted.motion.velocity += shift * tangent.segment(size, size);
      simulator.restart(shifted);
      return finish();
    };
    const auto quotient = [&](double step) -> Eigen::VectorXd {
      return (end_with(step) - end_with(-step)) / (2 * step);
    };
    if (scale == 0.0)
      return;
    const Eigen::VectorXd coarse = quotient(2e-6 * scale);
    const Eigen::VectorXd fine = quotient(1e-6 * scale);
    // Where a neighbour has other events, the motion has no derivative over the step.
    if (std::ranges::count(histories, histories[0]) < std::ssize(histories))
      return;
    ++compared;
    // The quotient's round-off is up to 1e-11/1e-6, and its truncation a third of the change
    // between the steps.
    require_below("the tangent's error", norm(image - fine),
                  1e-5 * std::max(1.0, norm(fine)) + norm(coarse - fine));
  });
  BOOST_TEST_MESSAGE(compared << " compared");
  BOOST_CHECK_GE(compared, seed_count(usual_seeds) / 2);
}

namespace {

/// The events of a unit mass under a force that follows a @p signal.
std::vector<hybrid::Event> events_of_mass(double stiffness, std::vector<Attachment> attachments,
                                          std::map<std::string, Attachment::Value> signal,
                                          const hybrid::PointMotion &start, double duration) {
  attachments.push_back({"force", {{"at", 1.0}, {"amplitude", 1.0}, {"signal", "push"}}});
  const hybrid::Model model =
      sparse::discretize(Case{.matrices = one_mass(1, stiffness),
                              .attachments = std::move(attachments),
                              .signals = {{"signal", std::move(signal), "push"}}});
  return hybrid::simulate(model, model.start(start), duration).events;
}

} // namespace

// The force rises as the spring's does, so the velocity is all but straight on the short piece.
// Far beyond it, where that line would reach zero, the piece's polynomial means nothing.
BOOST_AUTO_TEST_CASE(no_root_is_sought_beyond_a_short_piece) {
  for (int tenths = 1; tenths < 10; ++tenths)
    BOOST_CHECK(events_of_mass(1.0, {Friction{.at = 1, .stiffness = 100, .limit = 0.01}},
                               {{"step", 1e-5}, {"values", std::vector{0.0, 1e-5}}},
                               {0.1 * tenths, 1.0}, 0.01)
                    .empty());
}

BOOST_AUTO_TEST_CASE(a_long_piece_does_not_blur_the_events_of_a_free_mass) {
  const std::vector<hybrid::Event> events =
      events_of_mass(0.0, {Stop{.at = 1, .gap = 0.5, .stiffness = 100}},
                     {{"step", 1e6}, {"values", std::vector{1.0, 1.0}}}, {}, 1.1);
  BOOST_REQUIRE_EQUAL(events.size(), 1);
  // The rigid motion is exact to about 1e-12.
  BOOST_CHECK_SMALL(events[0].time - 1.0, 1e-10);
}

BOOST_AUTO_TEST_CASE(sliders_stick_at_one_instant_under_a_fine_record) {
  const std::vector<Attachment> sliders(60, Friction{.at = 1, .stiffness = 0.1, .limit = 1e-3});
  const std::vector<hybrid::Event> events =
      events_of_mass(1.0, sliders, {{"step", 0.01}, {"values", std::vector(1000, 1.0)}}, {}, 3.2);
  BOOST_REQUIRE_EQUAL(events.size(), 2 * sliders.size());
  BOOST_CHECK_EQUAL(events[sliders.size()].time, events.back().time);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
