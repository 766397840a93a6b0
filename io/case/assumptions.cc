#include <kickbeam/hybrid/base_motion.h>
#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

namespace kickbeam::io {
namespace {

/// The paper's units make L, EI and ρA all 1. Sections and expressions vary about that, so they
/// show other units only if they are far from it.
bool is_dimensional(const fem::BeamDescription &description, const hybrid::Beam &beam) {
  const auto differs = [](const fem::Property &property, double at_clamp) {
    const double *const number = std::get_if<double>(&property.value);
    return (number != nullptr && *number != 1.0) || std::abs(std::log10(at_clamp)) > 1.0;
  };
  return std::abs(beam.length() - 1.0) > hybrid::end_tolerance ||
         differs(description.bending_stiffness, beam.bending_stiffness(0.0)) ||
         differs(description.mass_per_length, beam.mass_per_length(0.0));
}

/// Whether the sections leave the beam's own @p property in force somewhere.
bool is_in_force(const fem::BeamDescription &description,
                 fem::Property fem::BeamDescription::*property,
                 double (hybrid::Beam::*value_at)(double) const) {
  // No user gives this value.
  constexpr double marker = 0.987654321;
  fem::BeamDescription marked = description;
  (marked.*property).value = marker;
  const hybrid::Beam beam = fem::resolve(marked);
  std::vector<double> ends = beam.steps();
  ends.push_back(beam.length());
  double from = 0.0;
  return std::ranges::any_of(ends, [&](double to) {
    return (beam.*value_at)((std::exchange(from, to) + to) / 2) == marker;
  });
}

std::vector<std::string> defaults_taken(const CaseFile &problem) {
  std::vector<std::string> taken;
  // A case that was built in C++ has its values, but no given keys.
  const auto note = [&](const std::string &key, const auto &value, double usual) {
    if (const double *const number = std::get_if<double>(&value);
        number != nullptr && *number == usual && !problem.given_keys.contains(key))
      taken.push_back(fmt::format("{} = {}", key, usual));
  };
  const fem::BeamDescription &beam = problem.beam;
  if (problem.oscillator)
    for (const CaseNumber &usual : hybrid::oscillator_numbers())
      note("oscillator." + usual.name, std::variant<double>(number_of(problem, usual.name).value),
           usual.value);
  if (!beam.mesh)
    note("beam.length", std::variant<double>(beam.length.value_or(1.0)), 1.0);
  if (is_in_force(beam, &fem::BeamDescription::bending_stiffness, &hybrid::Beam::bending_stiffness))
    note("beam.bending_stiffness", beam.bending_stiffness.value, 1.0);
  if (is_in_force(beam, &fem::BeamDescription::mass_per_length, &hybrid::Beam::mass_per_length))
    note("beam.mass_per_length", beam.mass_per_length.value, 1.0);
  return taken;
}

/// Keys that have no effect, which their author cannot have meant.
std::vector<std::string> idle_keys(const CaseFile &problem) {
  std::vector<std::string> warnings;
  const std::vector<Attachment> attachments = validated(problem).attachments;
  bool is_shaken =
      problem.forcing.base_acceleration != 0.0 || hybrid::period_of_records(problem) > 0.0;
  for (std::size_t i = 0; i < attachments.size(); ++i) {
    const hybrid::Action action = hybrid::kind_named(attachments[i].kind).act(attachments[i]);
    is_shaken = is_shaken || (action.amplitude != 0.0 && !attachments[i].has("signal"));
    if (!action.law && action.mass + action.stiffness + action.damping == 0.0 &&
        action.constant == 0.0 && action.amplitude == 0.0)
      warnings.push_back(fmt::format("{} has no effect, since its values are zero or not given",
                                     hybrid::label_of(problem, i)));
  }
  if (problem.forcing.frequency > 0.0 && !is_shaken)
    warnings.emplace_back("the case has a forcing frequency, but neither a force with an amplitude "
                          "nor a base_acceleration");
  return warnings;
}

std::vector<std::string> doubts_of_base(const Case &problem) {
  const Matrices &matrices = problem.matrices.value();
  std::set<int> directions;
  if (const Forcing &forcing = problem.forcing;
      forcing.base_acceleration != 0.0 || forcing.base_direction != 0)
    directions.insert(forcing.base_direction);
  for (const Attachment &attachment : problem.attachments)
    if (attachment.kind == "base")
      directions.insert(hybrid::spread_of(problem, attachment).direction);
  if (directions.empty())
    return {};
  const std::vector<std::string> all =
      matrices.imported ? matrices.imported->summary().base_doubts
                        : hybrid::base_motion(matrices.stiffness, matrices.mass).doubts;
  std::vector<std::string> doubts;
  for (const int direction : directions)
    if (const Eigen::Index column = hybrid::inertia_column(direction);
        column < std::ssize(all) && !all[column].empty())
      doubts.push_back(all[column]);
  return doubts;
}

std::vector<std::string> doubts_of_signals(const Case &problem) {
  std::vector<std::string> doubts;
  for (std::size_t i = 0; i < problem.signals.size(); ++i) {
    const Entry &signal = problem.signals[i];
    const std::string label = hybrid::label_of(problem.signals, i);
    const auto follows = [&](const Attachment &load) {
      return hybrid::is_load(load) && load.has("signal") &&
             &hybrid::signal_of(problem, load) == &signal;
    };
    if (std::ranges::none_of(problem.attachments, follows))
      doubts.push_back(
          fmt::format("the signal {0} has no effect, since no load has signal = \"{0}\"", label));
    if (const double onset = hybrid::waveform_of(problem, signal).onset; onset < 0.0)
      doubts.push_back(
          fmt::format("the signal {} begins at t = {:g}, and what comes before 0 is left out. "
                      "To keep it, give the signal a delay",
                      label, onset));
    if (!signal.contents)
      continue;
    doubts.insert(doubts.end(), signal.contents->warnings.begin(), signal.contents->warnings.end());
    if (signal.contents->unit == "g" && !signal.has("scale"))
      doubts.push_back(fmt::format(
          "the file of the signal {} is in g, and no unit is converted. Give it a scale, "
          "such as 9.81 for metres and seconds, or 1 to keep its numbers",
          label));
  }
  const double period = hybrid::period_of_records(problem);
  const double stretch = 2 * std::numbers::pi / problem.forcing.frequency / period;
  // A frequency that is typed to so many digits is meant to be that of the record.
  if (constexpr double typed = 1e-6; std::isfinite(stretch) && std::abs(stretch - 1) > typed)
    doubts.push_back(fmt::format(
        "a record that repeats after {:.6g} is stretched to the forcing's period of "
        "{:.6g}. To keep its own, leave out the frequency, and give any sine its harmonic",
        period, stretch * period));
  return doubts;
}

} // namespace

std::vector<std::string> assumptions(const CaseFile &problem) {
  std::vector<std::string> warnings = idle_keys(problem);
  std::ranges::move(doubts_of_signals(problem), std::back_inserter(warnings));
  if (const hybrid::ImportedMatrices *const imported = hybrid::imported_of(problem)) {
    const std::vector<std::string> &read = imported->summary().warnings;
    warnings.insert(warnings.end(), read.begin(), read.end());
    const double last = imported->dofs().last_free_point();
    const auto is_there = [&](const Attachment &each) {
      return std::ranges::count(hybrid::ports_of(problem, each), last, &hybrid::Port::at) > 0;
    };
    // Up to the two nodes of one beam in space, the last row is as likely meant as any.
    constexpr Eigen::Index few_rows = 12;
    if (!problem.output && !problem.attachments.empty() && problem.probes.empty() &&
        imported->dofs().free_count() > few_rows &&
        std::ranges::none_of(problem.attachments, is_there))
      warnings.push_back(fmt::format(
          "results show the last degree of freedom, {}. To choose one, give output.at", last));
  }
  if (problem.matrices) {
    std::ranges::move(doubts_of_base(problem), std::back_inserter(warnings));
    return warnings;
  }
  const fem::BeamDescription &beam = problem.beam;
  if (is_dimensional(beam, fem::resolve(beam)))
    if (const std::vector<std::string> taken = defaults_taken(problem); !taken.empty())
      warnings.push_back(
          fmt::format("the case has dimensional values, but takes these defaults from the paper's "
                      "dimensionless case: {}. Give each in your own units",
                      fmt::join(taken, ", ")));
  // All else is measured from x = 0, and so is the same whichever end that is.
  const auto is_by_group = [](const fem::Section &section) { return section.group.has_value(); };
  if (beam.mesh && beam.mesh->is_clamp_guessed && std::ranges::any_of(beam.sections, is_by_group))
    warnings.push_back(fmt::format(
        "{} does not say which end is clamped, and its groups make the ends differ. The guess is "
        "{}. To choose, add Physical Point(\"clamp\")",
        beam.mesh->source, beam.mesh->clamp));
  return warnings;
}

} // namespace kickbeam::io
