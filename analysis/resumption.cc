#include "resumption.h"

#include "model_choice.h"

#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/io/rom_file.h>

#include <fmt/format.h>

#include <sstream>

namespace kickbeam::analysis {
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
  std::string text = io::to_toml(rest);
  // A file may change under its name.
  const auto add = [&text](const auto &numbers) {
    text += io::digest(
        {reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(double)});
  };
  for (const std::vector<Entry> *entries : {&description.signals, &description.attachments})
    for (const Entry &entry : *entries)
      if (entry.contents && entry.contents->record) {
        const hybrid::Record &record = *entry.contents->record;
        add(record.values());
        add(Eigen::VectorXd::NullaryExpr(std::ssize(record.values()), [&](Eigen::Index i) {
              return record.time(i);
            }).eval());
      } else if (entry.contents && entry.contents->density) {
        add(entry.contents->density->frequencies());
        add(entry.contents->density->values());
      } else if (entry.contents) {
        add(Eigen::MatrixXd(entry.contents->rows));
      }
  return io::digest(text);
}

io::Settings model_settings(Context &context) {
  const io::CaseFile &problem = context.problem();
  const ModelOptions &flags = context.model_options();
  const ChosenModel &chosen = context.chosen_model();
  io::Settings settings;
  if (problem.start) {
    settings["start.position"] = setting_text(problem.start->position);
    settings["start.velocity"] = setting_text(problem.start->velocity);
  }
  settings["model"] = name(chosen.kind);
  settings["degrees_of_freedom"] = setting_text(chosen.model.size());
  if (!problem.matrices)
    settings["beam"] = beam_digest(problem.beam, chosen.model.beam().length());
  if (const hybrid::ImportedMatrices *const imported = hybrid::imported_of(problem))
    settings["matrices"] = imported->summary().digest;
  if (chosen.kind == ModelKind::fem)
    settings["degree"] = setting_text(fem_options(flags, problem).degree);
  if (chosen.discretisation->reduced) {
    std::ostringstream saved;
    io::write_rom(saved, *chosen.discretisation->reduced);
    settings["rom"] = io::digest(saved.str());
  }
  settings["integrator"] = name(integration_of(flags).integrator);
  if (flags.time_step)
    settings["dt"] = setting_text(*flags.time_step);
  return settings;
}

} // namespace

io::Settings map_settings(Context &context, const dynamics::MapOptions &options) {
  const io::CaseFile &problem = context.problem();
  io::Settings settings = model_settings(context);
  if (problem.oscillator)
    for (const CaseNumber &number : hybrid::oscillator_numbers(*problem.oscillator))
      settings[number.name] = setting_text(number.value);
  if (!context.shows_tip_alone())
    settings["case"] = digest_without_beam(options.case_at(0, problem));

  for (const auto &[flag, axis] : {std::pair{"--x", options.x}, std::pair{"--y", options.y}}) {
    settings.erase(axis.name);
    settings[flag] = fmt::format("{}={}:{}:{}", axis.name, axis.from, axis.to, axis.count);
  }
  return settings;
}

io::Settings sweep_settings(Context &context, const dynamics::SweepOptions &options) {
  io::Settings settings = model_settings(context);
  settings["case"] = digest_without_beam(context.problem());
  settings["range"] =
      fmt::format("{}={}:{}:{}", options.parameter, options.from, options.to, options.step);
  return settings;
}

io::Settings random_settings(Context &context, const dynamics::RandomPlan &plan) {
  io::Settings settings = model_settings(context);
  settings["case"] = digest_without_beam(context.problem());
  std::string rows;
  for (const Entry &probe : context.problem().probes)
    if (const SparseMatrix *const own = probe.contents ? &probe.contents->rows : nullptr)
      rows +=
          fmt::format("{};", fmt::join(own->valuePtr(), own->valuePtr() + own->nonZeros(), ","));
  settings["rows"] = io::digest(rows);
  settings["--duration"] = setting_text(plan.duration);
  settings["--settle"] = setting_text(plan.settle);
  settings["stretches"] = setting_text(plan.stretches);
  settings["cells"] = setting_text(plan.cells);
  return settings;
}

void warn_of_restart(Context &context, const std::filesystem::path &file,
                     const std::filesystem::path &copy) {
  if (!copy.empty())
    context.warn(fmt::format("starting afresh, although {0} held an unfinished run. That is now "
                             "{1}; to complete it, rename it to {0} and use --resume",
                             file.string(), copy.string()));
}

void warn_of_interruption(Context &context, const std::filesystem::path &file,
                          std::string_view items) {
  context.warn(
      fmt::format("the finished {} are kept in {}. To go on, repeat the command with --resume",
                  items, file.string()));
}

void report_resumption(Context &context, const std::filesystem::path &file, std::string_view items,
                       std::size_t count) {
  if (count == 0)
    context.warn(fmt::format("{} held no finished {}, so the run starts from the beginning",
                             file.string(), items));
  else
    context.print("resumed", fmt::format("{} {} from {}", count, items, file.string()));
  context.json()[fmt::format("resumed_{}", items)] = count;
}

} // namespace kickbeam::analysis
