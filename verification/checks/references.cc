// Small structures whose answers are known, whatever the case is.

#include "checks/measures.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/verification/study.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

hybrid::Model one_mass(double mass, double stiffness, std::vector<Attachment> attachments,
                       double frequency = 0.0) {
  return sparse::discretize({.matrices = Matrices{Eigen::MatrixXd::Constant(1, 1, mass),
                                                  Eigen::MatrixXd::Constant(1, 1, stiffness)},
                             .attachments = std::move(attachments),
                             .forcing = {frequency}});
}

Measurement against_reference(double ours, double reference) {
  return {.value = relative_difference(ours, reference),
          .detail = fmt::format("{:.10g} against {:.10g}.", ours, reference)};
}

/// The amplitude of a unit oscillator under a unit force, at this @p ratio of frequencies.
double den_hartog_amplitude(double ratio, double friction) {
  const double loss = friction * std::tan(std::numbers::pi / ratio / 2) / ratio;
  return std::sqrt(std::pow(1 - ratio * ratio, -2) - loss * loss);
}

double steady_amplitude(const hybrid::Model &model) {
  const dynamics::Extremes extremes = dynamics::extremes_of(dynamics::settle(model).trajectory);
  return (extremes.greatest - extremes.least) / 2;
}

/// A Jenkins element differs from Coulomb's law by its reach, limit/k, which two stiffnesses
/// extrapolate away.
Measurement measure_den_hartog(Study &) {
  constexpr double ratio = 0.8;
  constexpr double friction = 0.3;
  const auto amplitude = [](double stiffness) {
    return steady_amplitude(one_mass(1.0, 1.0,
                                     {Force{.at = 1, .amplitude = 1.0},
                                      Friction{.at = 1, .stiffness = stiffness, .limit = friction}},
                                     ratio));
  };
  return against_reference((10 * amplitude(1e8) - amplitude(1e6)) / 9,
                           den_hartog_amplitude(ratio, friction));
}

Measurement measure_coulomb(Study &) {
  return against_reference(
      steady_amplitude(one_mass(
          1.0, 1.0, {Force{.at = 1, .amplitude = 1.0}, {"friction", {{"at", 1.0}, {"limit", 0.3}}}},
          0.8)),
      den_hartog_amplitude(0.8, 0.3));
}

/// Each flight lasts e times as long as the one before.
Measurement measure_bouncing_ball(Study &) {
  constexpr double gravity = 9.81, height = 1.5, restitution = 0.8;
  const hybrid::Model model = one_mass(
      2.0, 0.0,
      {Force{.at = 1, .constant = -2 * gravity},
       {"stop", {{"at", 1.0}, {"side", "below"}, {"gap", height}, {"restitution", restitution}}}});
  const hybrid::Event last = hybrid::simulate(model, model.start({}), 6.0).events.back();
  return against_reference(last.kind == hybrid::EventKind::rest ? last.time : 0.0,
                           std::sqrt(2 * height / gravity) * (1 + restitution) / (1 - restitution));
}

/// It slips through a part of a free vibration about the kinetic limit, and is then carried back.
Measurement measure_belt(Study &) {
  constexpr double sticking = 1.0, sliding = 0.6, speed = 0.25;
  constexpr double drop = (sticking - sliding) / speed;
  const hybrid::Model model = one_mass(
      1.0, 1.0,
      {{"friction",
        {{"at", 1.0}, {"limit", sticking}, {"kinetic_limit", sliding}, {"speed", speed}}}});
  return against_reference(dynamics::settle(model).cycle_time,
                           2 * (std::numbers::pi - std::atan(drop) + drop));
}

/// While it slides, the stiffness is A = [2, 1 − 3μ; 1, 4], and a release from the offset x moves
/// as cos(√A t) x. Sylvester's formula gives that from the two complex eigenvalues of A.
Measurement measure_squeal(Study &) {
  constexpr double coefficient = 0.8, offset = 1e-4, time = 30.0;
  const hybrid::Model model = sparse::discretize(
      {.matrices = Matrices{Eigen::Matrix2d::Identity(), Eigen::Matrix2d{{2, 1}, {1, 1}}},
       .attachments = {Stop{.at = 2, .gap = -1.0, .stiffness = 3.0},
                       {"friction",
                        {{"at", 1.0},
                         {"pressed_by", "stop.1"},
                         {"coefficient", coefficient},
                         {"speed", 10.0}}},
                       Force{.at = 1, .constant = -3 * coefficient},
                       Force{.at = 2, .constant = 3.0}},
       .output = 1});
  const hybrid::State start{
      .motion = {.position = Eigen::Vector2d(offset, 0.0), .velocity = Eigen::Vector2d::Zero()}};
  const std::complex<double> root(3.0, std::sqrt(3 * coefficient - 2));
  return against_reference(
      hybrid::simulate(model, start, time).output_motion(time).position,
      offset * (std::cos(std::sqrt(root) * time) * (2.0 - std::conj(root))).imag() / root.imag());
}

Measurement measure_mass_on_stop(Study &) {
  constexpr double spring = 10.0;
  constexpr double stop = 50.0;
  constexpr double gap = 0.01;
  constexpr double energy = 0.00650108331626;
  constexpr double h = energy / (spring * gap * gap);
  const hybrid::Model model = one_mass(1.0, spring, {Stop{.at = 1, .gap = gap, .stiffness = stop}});
  const std::vector<hybrid::Event> events =
      hybrid::simulate(model, model.start({0.0, std::sqrt(2 * energy)}), 3.0).events;
  const double period = 2 *
                        (std::acos(-1 / std::sqrt(2 * h)) +
                         std::sqrt(spring / (spring + stop)) *
                             std::acos(std::sqrt(spring / (2 * h * (spring + stop) - stop)))) /
                        std::sqrt(spring);
  return against_reference(1 / (events.at(2).time - events.at(0).time), 1 / period);
}

Measurement measure_struck_mass(Study &) {
  const hybrid::Model model =
      one_mass(156.0, 2e6,
               {Stop{.at = 1, .gap = 1e-3, .stiffness = 1e10}, Force{.at = 1, .amplitude = 3000.0}},
               10 * std::numbers::pi);
  const std::vector<hybrid::Event> events = hybrid::simulate(model, model.start({}), 4.0).events;
  const Eigen::Vector3d times(events.at(0).time, events.at(1).time, events.at(139).time);
  return {.value =
              largest_magnitude(times - Eigen::Vector3d(0.024867876, 0.025260518, 3.886916559)),
          .detail = fmt::format("The times are {:.9f}.", fmt::join(times, ", "))};
}

Measurement measure_secular_terms(Study &) {
  constexpr double time = 40.3;
  const auto position = [](const hybrid::Model &model) {
    return hybrid::simulate(model, model.start({}), time).output_motion(time).position;
  };
  const double resonant = position(one_mass(2.0, 18.0, {Force{.at = 1, .amplitude = 5.0}}, 3.0));
  const double loose =
      position(one_mass(2.0, 0.0, {Force{.at = 1, .amplitude = 5.0, .constant = 7.0}}, 3.0));
  return {
      .value = worse(relative_difference(
                         resonant, 5.0 / 36 * (std::sin(3 * time) - 3 * time * std::cos(3 * time))),
                     relative_difference(loose, 1.75 * time * time +
                                                    5.0 / 18 * (3 * time - std::sin(3 * time)))),
      .detail =
          fmt::format("At t = {} the positions are {:.10g} and {:.10g}.", time, resonant, loose)};
}

Measurement measure_reference_events(Study &) {
  using enum hybrid::EventKind;
  struct Cited {
    hybrid::Oscillator oscillator;
    hybrid::PointMotion start;
    std::vector<std::pair<hybrid::EventKind, double>> events;
  };
  const hybrid::Model paper = modal::discretize({});
  Measurement result{.value = 0.0,
                     .detail = "A kick that ends, one that stalls, and a slow entry."};
  for (const auto &[oscillator, start, events] :
       {Cited{{},
              {0.1, -1.0},
              {{kick_end, 0.03894564}, {exit, 0.07768756}, {enter_kicked, 1.93117527}}},
        {{}, {0.101, 0.0}, {{enter_unkicked, 0.08664954}}},
        {{.tip_stiffness = 0.0, .critical_speed = 0.27, .kick = 0.05},
         {0.1, -0.3},
         {{kick_stall, 0.31240111}, {exit, 0.85832980}}}}) {
    const std::vector<hybrid::Event> ours =
        dynamics::settle(paper.with(oscillator), {.start = start, .transient = 0, .returns = 1})
            .trajectory.events;
    for (std::size_t i = 0; i < events.size(); ++i)
      result.value = worse(result.value, i < ours.size() && ours[i].kind == events[i].first
                                             ? std::abs(ours[i].time - events[i].second)
                                             : 1.0);
  }
  return result;
}

/// A mass m at the speed v on k δ^1.5 sinks by (5mv²/4k)^0.4. The contact lasts twice
/// √π Γ(7/5)/Γ(9/10) times that over v.
Measurement measure_hertz(Study &) {
  constexpr double mass = 0.3, speed = 2.0, stiffness = 7e6;
  const hybrid::Model model = one_mass(
      mass, 0.0,
      {{"stop", {{"at", 1.0}, {"gap", 0.1}, {"stiffness", stiffness}, {"exponent", 1.5}}}});
  const hybrid::Trajectory motion = hybrid::simulate(model, model.start({0.0, speed}), 0.1);
  const double depth = std::pow(5 * mass * speed * speed / (4 * stiffness), 0.4);
  Measurement result = against_reference(motion.events.at(1).time - motion.events.at(0).time,
                                         2 * std::sqrt(std::numbers::pi) * std::tgamma(1.4) /
                                             std::tgamma(0.9) * depth / speed);
  result.value =
      worse(result.value, relative_difference(dynamics::extremes_of(motion).greatest - 0.1, depth));
  return result;
}

/// From rest at the amplitude A, ÿ + y + εy³ = 0 is back after 4K(m)/√(1 + εA²), where the
/// parameter of the elliptic integral is m = εA²/2(1 + εA²).
Measurement measure_duffing(Study &) {
  constexpr double cubic = 0.7, amplitude = 2.5;
  const double hardening = cubic * amplitude * amplitude;
  const double period =
      4 * std::comp_ellint_1(std::sqrt(hardening / (2 + 2 * hardening))) / std::sqrt(1 + hardening);
  Measurement result{.value = 0.0, .detail = fmt::format("The period is {:.10g}.", period)};
  for (const Attachment &law :
       {Attachment{"spring", {{"at", 1.0}, {"cubic", cubic}}},
        Attachment{"formula", {{"at", 1.0}, {"force", "a*y^3"}, {"constants.a", cubic}}}}) {
    const hybrid::Model model = one_mass(1.0, 1.0, {law});
    const double time = 3.25 * period;
    result.value =
        worse(result.value, std::abs(hybrid::simulate(model, model.start({amplitude, 0.0}), time)
                                         .output_motion(time)
                                         .position) /
                                amplitude);
  }
  return result;
}

Check fixed_problem(std::string_view name, std::string what, std::string_view fault,
                    std::string reference, double tolerance, std::string reason,
                    Measurement (*measure)(Study &), Scope scope = for_structures) {
  return {.id = fmt::format("problem.{}", name),
          .what = std::move(what),
          .why = fmt::format("It would reveal {}, which all solvers share.", fault),
          .sources = {"this program", std::move(reference)},
          .tolerance = tolerance,
          .tolerance_reason = std::move(reason),
          .hint = "The problem is fixed, so the fault is in the program.",
          .measure = measure,
          .scope = scope};
}

} // namespace

std::vector<Check> references_checks() {
  constexpr auto linked = Scope(for_structures | with_links);
  constexpr auto smooth = Scope(for_structures | with_smooth_laws);
  return {
      fixed_problem(
          "reference_events",
          "The largest error in the time of an event, from three starts on the paper's beam; 1 if "
          "its kind differs.",
          "a misreading of the paper's equations", "a Legendre–Galerkin solution", seven_decimals,
          "The default model is meant to give seven decimals, and the reference has eight.",
          measure_reference_events, for_oscillator),
      fixed_problem(
          "den_hartog",
          "The relative error in the amplitude of an oscillator with Coulomb friction of 0.3 "
          "times the force, at 0.8 times its frequency.",
          "a wrong law of friction", "Den Hartog's closed form (1931)", 2e-6,
          "The spring of a Jenkins element changes the amplitude by 2e-4 at 10⁶ times the "
          "oscillator's stiffness, and extrapolation from 10⁸ leaves a hundredth of that.",
          measure_den_hartog),
      fixed_problem(
          "mass_on_stop",
          "The relative error in the frequency of a mass on a spring that strikes a stop.",
          "a wrong law of contact", "its closed form", 1e-11, "Only round-off remains.",
          measure_mass_on_stop),
      fixed_problem("struck_mass",
                    "The largest error in the first two times and the 140th at which a forced "
                    "mass meets or leaves a stiff stop.",
                    "a missed or misplaced event",
                    "the analytic times of code_aster's case SDND121", 1e-9,
                    "They are published to nine decimals.", measure_struck_mass),
      fixed_problem("bouncing_ball",
                    "The relative error in the time at which a ball that is dropped on a rigid "
                    "floor comes to rest.",
                    "a wrong rebound, or a wrong sum of the impacts that accumulate",
                    "its closed form", 1e-8,
                    "The last flights that are followed are 10⁻¹² of the motion high, and have "
                    "lost that many digits.",
                    measure_bouncing_ball, linked),
      fixed_problem("coulomb",
                    "The relative error in the amplitude of Den Hartog's oscillator, with friction "
                    "that is rigid.",
                    "a wrong law of rigid friction", "Den Hartog's closed form (1931)", 1e-8,
                    "The motion settles to a tenth of this.", measure_coulomb, linked),
      fixed_problem(
          "belt", "The relative error in the period with which a mass on a belt sticks and slips.",
          "a wrong static or kinetic limit, or a wrong speed of the surface", "its closed form",
          1e-10, "Only round-off remains.", measure_belt, linked),
      fixed_problem(
          "squeal",
          "The relative error in a vibration that grows 300-fold, since friction couples two "
          "modes.",
          "friction that does not follow its stop, or growth that is suppressed", "its closed form",
          1e-9,
          "The round-off of the equilibrium grows with the motion, which starts at 10⁻⁴ of it.",
          measure_squeal, linked),
      fixed_problem("hertz",
                    "The larger relative error in the depth and the duration of an impact on a "
                    "Hertz contact.",
                    "a wrong power law, or steps that miss the start of a contact",
                    "Hertz's closed form (1882)", 1e-8,
                    "Collocation has the tolerance 1e-9 in each step.", measure_hertz, smooth),
      fixed_problem("duffing",
                    "How far a mass on a cubic spring, given by its key and as a formula, is from "
                    "zero after 3¼ periods, over its amplitude.",
                    "a wrong cubic spring or formula", "the elliptic integral of its period", 1e-8,
                    "Collocation has the tolerance 1e-9 in each step.", measure_duffing, smooth),
      fixed_problem("secular_terms",
                    "The larger relative error in the position of an undamped mass at "
                    "resonance, and of a loose mass under a load.",
                    "a wrong closed form where a motion grows as t or t²", "their closed forms",
                    1e-10, "The round-off of forty half periods adds up.", measure_secular_terms)};
}

} // namespace kickbeam::verification
