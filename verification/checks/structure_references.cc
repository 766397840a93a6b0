// Small structures whose answers are known, whatever the case is.

#include "checks/measures.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/io/case.h>
#include <kickbeam/sparse/discretize.h>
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

/// A Jenkins element differs from Coulomb's law by its reach, limit/k, which two stiffnesses
/// extrapolate away.
Measurement measure_den_hartog(Study &) {
  constexpr double ratio = 0.8;
  constexpr double friction = 0.3;
  const auto amplitude = [](double stiffness) {
    const hybrid::Model model =
        one_mass(1.0, 1.0,
                 {Force{.at = 1, .amplitude = 1.0},
                  Friction{.at = 1, .stiffness = stiffness, .limit = friction}},
                 ratio);
    const dynamics::Extremes extremes = dynamics::extremes_of(dynamics::settle(model).trajectory);
    return (extremes.greatest - extremes.least) / 2;
  };
  const double loss = friction * std::tan(std::numbers::pi / ratio / 2) / ratio;
  return against_reference((10 * amplitude(1e8) - amplitude(1e6)) / 9,
                           std::sqrt(std::pow(1 - ratio * ratio, -2) - loss * loss));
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
    return hybrid::simulate(model, model.start({}), time).tip(time).position;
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

Measurement measure_tables(Study &) {
  const io::CaseFile given = io::parse_case(R"toml(
    matrices = {mass = [[2, 1], [1, 3]], stiffness = [[5, -1], [-1, 7]], damping = [[11, 0], [0, 13]]}
    damping = {mass_proportional = 17, stiffness_proportional = 19, ratio = 23}
    forcing = {frequency_hz = 29, base_acceleration = 31}
    output = {at = 1}
    mass = [{at = 2, mass = 37}]
    spring = [{at = 2, against = 1, stiffness = 41, damping = 43}]
    stop = [{name = "wall", at = 1, side = "below", gap = 1, stiffness = 53, damping = 59}]
    friction = [{at = 2, stiffness = 61, limit = 67}]
    force = [{at = 1, amplitude = 71, constant = 73}]
  )toml",
                                            "the text", {"wall.gap=47"});
  const std::vector<Attachment> written{PointMass{2, 37}, Spring{2, 1, 41, 43},
                                        Stop{1, {}, Stop::Side::below, 47, 53, 59},
                                        Friction{2, {}, 61, 67}, Force{1, 71, 73}};
  Measurement result{.value = 0.0,
                     .detail = "Every table, as read and as saved beside the report."};
  for (const io::CaseFile &read : {given, io::parse_case(io::to_toml(given), "the saved text")}) {
    const Matrices &matrices = read.matrices.value();
    for (const bool is_right :
         {matrices.mass == Eigen::Matrix2d{{2, 1}, {1, 3}},
          matrices.stiffness == Eigen::Matrix2d{{5, -1}, {-1, 7}},
          matrices.damping == Eigen::Matrix2d{{11, 0}, {0, 13}},
          read.damping == StructuralDamping{17, 19, 23},
          relative_difference(read.forcing.frequency, 58 * std::numbers::pi) < 1e-15,
          read.forcing.base_acceleration == 31, read.output == 1.0, !read.oscillator,
          std::ranges::equal(read.attachments, written, {}, &Attachment::values,
                             &Attachment::values)})
      result.value += is_right ? 0.0 : 1.0;
  }
  return result;
}

Check fixed_problem(std::string_view name, std::string what, std::string_view fault,
                    std::string reference, double tolerance, std::string reason,
                    Measurement (*measure)(Study &)) {
  return {.id = fmt::format("problem.{}", name),
          .what = std::move(what),
          .why = fmt::format("It would reveal {}, which all solvers share.", fault),
          .sources = {"this program", std::move(reference)},
          .tolerance = tolerance,
          .tolerance_reason = std::move(reason),
          .hint = "The problem is fixed, so the fault is in the program.",
          .measure = measure,
          .scope = for_structures};
}

} // namespace

std::vector<Check> structure_reference_checks() {
  return {fixed_problem("tables",
                        "The number of tables of a case that are not read as they were written.",
                        "a fault in the reader or the writer", "the numbers in the text", 0.0,
                        "They are the same or they are not.", measure_tables),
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
          fixed_problem("secular_terms",
                        "The larger relative error in the position of an undamped mass at "
                        "resonance, and of a loose mass under a load.",
                        "a wrong closed form where a motion grows as t or t²", "their closed forms",
                        1e-10, "The round-off of forty half periods adds up.",
                        measure_secular_terms)};
}

} // namespace kickbeam::verification
