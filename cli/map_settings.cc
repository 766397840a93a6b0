#include "map_settings.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/rom_file.h>

#include <fmt/format.h>

#include <sstream>

namespace kickbeam::cli {
namespace {

template <typename Value>
std::string setting_text(const Value &value) {
  return fmt::format("{}", value);
}

std::string setting_text(const fem::Property &property) {
  return std::visit([](const auto &value) { return setting_text(value); }, property.value);
}

template <typename Value>
std::string setting_text(const std::optional<Value> &value) {
  return value ? setting_text(*value) : "-";
}

std::string beam_digest(const fem::BeamDescription &beam, double length) {
  std::string text = fmt::format("{};{};{}", length, setting_text(beam.bending_stiffness),
                                 setting_text(beam.mass_per_length));
  for (const fem::Section &section : beam.sections)
    text += fmt::format("\n{};{};{};{};{}", setting_text(section.from), setting_text(section.to),
                        setting_text(section.group), setting_text(section.bending_stiffness),
                        setting_text(section.mass_per_length));
  if (beam.mesh) {
    text += fmt::format("\n{}", fmt::join(beam.mesh->nodes, ";"));
    for (const fem::PhysicalGroup &group : beam.mesh->groups)
      text += fmt::format("\n{};{};{}", group.number, group.name, fmt::join(group.elements, ";"));
  }
  return io::digest(text);
}

std::string digest_without_beam(const Case &description) {
  io::CaseFile rest{description};
  rest.beam = {.ends = description.beam.ends};
  return io::digest(io::to_toml(rest));
}

void add_start(io::MapSettings &settings, const std::optional<hybrid::Tip> &start) {
  if (!start)
    return;
  settings["start.position"] = setting_text(start->position);
  settings["start.velocity"] = setting_text(start->velocity);
}

void add_model_settings(io::MapSettings &settings, const io::CaseFile &problem,
                        const ModelFlags &flags, const ChosenModel &chosen) {
  settings["model"] = name(chosen.kind);
  settings["degrees_of_freedom"] = setting_text(chosen.model.size());
  if (!problem.matrices)
    settings["beam"] = beam_digest(problem.beam, chosen.model.beam().length());
  if (const hybrid::ImportedMatrices *const imported = hybrid::imported_of(problem))
    settings["matrices"] = imported->summary().digest;
  if (chosen.kind == ModelKind::fem)
    settings["degree"] = setting_text(flags.fem_options(problem).degree);
  if (chosen.discretisation.reduced) {
    std::ostringstream saved;
    io::write_rom(saved, *chosen.discretisation.reduced);
    settings["rom"] = io::digest(saved.str());
  }
  settings["integrator"] = name(flags.integration().integrator);
  if (flags.time_step)
    settings["dt"] = setting_text(*flags.time_step);
}

} // namespace

io::MapSettings map_settings(const io::CaseFile &problem, const ModelFlags &flags,
                             const ChosenModel &chosen, const dynamics::MapOptions &options) {
  io::MapSettings settings;
  add_model_settings(settings, problem, flags, chosen);
  if (problem.oscillator)
    for (const hybrid::Parameter &parameter : hybrid::parameters())
      settings[std::string(parameter.name)] = setting_text(*problem.oscillator.*parameter.member);
  if (!hybrid::Layout(problem).is_paper)
    settings["case"] = digest_without_beam(options.case_at(0, problem));
  add_start(settings, options.start);
  for (const auto &[flag, axis] : {std::pair{"--x", options.x}, std::pair{"--y", options.y}}) {
    settings.erase(axis.name);
    settings[flag] = fmt::format("{}={}:{}:{}", axis.name, axis.from, axis.to, axis.count);
  }
  return settings;
}

io::MapSettings sweep_settings(const io::CaseFile &problem, const ModelFlags &flags,
                               const ChosenModel &chosen, const dynamics::SweepOptions &options) {
  io::MapSettings settings{{"case", digest_without_beam(problem)},
                           {"range", fmt::format("{}={}:{}:{}", options.parameter, options.from,
                                                 options.to, options.step)}};
  add_model_settings(settings, problem, flags, chosen);
  add_start(settings, options.start);
  return settings;
}

} // namespace kickbeam::cli
