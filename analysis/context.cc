#include "model_choice.h"

#include <kickbeam/analysis/context.h>
#include <kickbeam/general/cancellation.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/case_summary.h>
#include <kickbeam/io/matrix_files.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace kickbeam::analysis {
namespace {

/// A reduced model takes its parameters from the case, which its user may have forgotten to give.
std::vector<std::string> forgotten_parameters(const hybrid::Oscillator &trained_on,
                                              const io::CaseFile &problem) {
  std::vector<std::string> warnings;
  for (const CaseNumber &trained : hybrid::oscillator_numbers(trained_on))
    if (const double usual = number_of({.oscillator = hybrid::Oscillator{}}, trained.name).value;
        trained.value != usual && !problem.given_keys.contains("oscillator." + trained.name))
      warnings.push_back(fmt::format(
          "the reduced model was trained with {} = {}, but this run uses the default {}. Give the "
          "case file or --set to choose",
          trained.name, trained.value, usual));
  return warnings;
}

io::OutputFolder::Copies copies_from(const Listing &listing, io::OutputFolder::Copies wanted) {
  io::OutputFolder nowhere;
  nowhere.copies = std::move(wanted);
  for (const auto &write : listing.files)
    write(nowhere);
  return std::move(nowhere.copies);
}

} // namespace

const std::string &Result::text() const {
  return listing->text;
}

void Listing::write_json(const std::function<void(std::string_view)> &write) const {
  const auto dump = [](const nlohmann::json &value, int indent) {
    return value.dump(indent, ' ', false, nlohmann::json::error_handler_t::replace);
  };
  const std::string text = dump(values, 2);
  if (!long_list)
    return write(text);
  const std::string opening = fmt::format("\n  \"{}\": [", long_key);
  const std::size_t split = text.find(opening) + opening.size();
  std::string lines = text.substr(0, split);
  bool is_first = true;
  long_list([&](const nlohmann::json &item) {
    lines += std::exchange(is_first, false) ? "" : ",";
    if (constexpr std::size_t ample = 1 << 16; lines.size() > ample)
      write(std::exchange(lines, {}));
    else
      lines += '\n';
    lines += "    " + dump(item, -1);
  });
  write(lines + "\n  " + text.substr(split));
}

std::string Result::json() const {
  std::string text;
  listing->write_json([&text](std::string_view lines) { text.append(lines) += '\n'; });
  text.pop_back();
  return text;
}

std::map<std::string, io::Table> Result::tables() const {
  return copies_from(*listing, {.wants_tables = true}).tables;
}

std::string Result::file(const std::string &name) const {
  return copies_from(*listing, {.name = name}).content;
}

Context::Context(std::string command, RunOptions options, Audience audience)
    : command_(std::move(command)), options_(std::move(options)), audience_(std::move(audience)) {
  result.listing = listing_;
  if (options_.mat)
    require_folder("--mat");
}

const io::CaseFile &Context::problem() {
  Model &model = given_model.value();
  if (has_listed_case_)
    return model.problem();
  if (model.problem().has_spare_frequency) {
    // Without a frequency to supply, this refuses the case.
    if (!supplied_frequency_)
      validated(with_number(model.problem(), "forcing.frequency", 0.0));
    model = model.with("forcing.frequency", supplied_frequency_.value());
    warn("the case gives no frequency, so frequencies are angular. For hertz, give it "
         "forcing.frequency_hz");
  }
  has_listed_case_ = true;
  io::CaseFile problem = model.problem();
  shows_tip_alone_ = hybrid::is_tip_of_oscillator(hybrid::Layout(problem));
  if (const std::optional<fem::Mesh> &mesh = problem.beam.mesh) {
    print("mesh", fmt::format("{}, of length {:.10g}", mesh->source, mesh->nodes.back()));
    print(problem.beam.ends[0] == End::clamped ? "clamped at" : "x = 0 at", mesh->clamp);
    json()["mesh"] = {{"length", mesh->nodes.back()}, {"clamp", mesh->clamp}};
    warn(mesh->warnings);
  }
  if (!shows_tip_alone())
    for (const auto &[label, text] : io::summary_of(problem, problem.is_in_hertz()))
      print(label, text);
  for (const std::string &name : varied_)
    problem.given_keys.insert(io::key_of_setting(name));
  warn(io::assumptions(problem));
  return model.problem();
}

std::shared_ptr<const io::Geometry> Context::geometry() {
  if (const std::optional<io::MatrixFiles> &files = problem().matrix_files;
      !geometry_ && files && files->geometry) {
    geometry_ = std::make_shared<io::Geometry>(
        io::read_geometry(*files->geometry, hybrid::imported_of(problem())->dofs()));
    warn(geometry_->warnings);
  }
  return geometry_;
}

const ChosenModel &Context::chosen_model() {
  const io::CaseFile &described = problem();
  const ChosenModel &chosen = given_model.value().chosen();
  if (!std::exchange(has_listed_model_, true)) {
    print("model", chosen.description);
    warn(chosen.warnings(described));
    if (chosen.discretisation->reduced && described.name.empty())
      warn(forgotten_parameters(chosen.discretisation->reduced->trained_on, described));
  }
  return chosen;
}

const hybrid::Model &Context::model() {
  return chosen_model().model;
}

const models::Discretisation &Context::discretisation() {
  return *chosen_model().discretisation;
}

bool Context::wants_accuracy() {
  if (!options_.accuracy && !json().contains("accuracy")) {
    json()["accuracy"] = {{"estimate", nullptr}, {"skipped", true}};
    print("accuracy", "no estimate was asked for, so some of the digits below may be wrong");
  }
  return options_.accuracy;
}

std::string Context::digits(double value, double error, int most) const {
  return options_.accuracy ? io::format_supported(value, error, most)
                           : fmt::format("{:.6g}", value);
}

io::OutputFolder &Context::output() {
  if (!output_) {
    output_ = options_.out ? std::make_shared<io::OutputFolder>(*options_.out)
                           : std::make_shared<io::OutputFolder>();
    if (audience_.watch_folder)
      audience_.watch_folder(output_);
  }
  return *output_;
}

void Context::require_folder(std::string_view flag) const {
  if (!options_.out)
    throw InputError(fmt::format("{} needs a folder: give the option out", flag));
}

void Context::add_files(std::function<void(io::OutputFolder &)> write) {
  if (options_.out)
    write(output());
  listing_->files.push_back(std::move(write));
}

void Context::add_table(const std::string &name, std::function<void(io::TableWriter &)> list) {
  add_files([name, list = std::move(list)](io::OutputFolder &folder) {
    io::write_table(folder, name, list);
  });
}

void Context::add_figure(const std::string &name, std::function<io::Figure()> draw) {
  listing_->figure = std::move(draw);
  if (name.empty() || !options_.out)
    return;
  const io::Image image = io::save_figure(output(), name, listing_->figure());
  if (!image.problem.empty())
    warn(fmt::format("{} was not drawn: {} All other files are written", name, image.problem));
}

void Context::print(std::string_view line) {
  listing_->text.append(line).push_back('\n');
  if (audience_.print)
    audience_.print(line);
}

void Context::print(std::string_view label, std::string_view value) {
  print(fmt::format("{:<20} {}", label, value));
}

void Context::warn(const std::string &text) {
  if (std::ranges::count(result.warnings, text) > 0)
    return;
  result.warnings.push_back(text);
  if (audience_.warn)
    audience_.warn(text);
}

void Context::warn(const std::vector<std::string> &texts) {
  for (const std::string &text : texts)
    warn(text);
}

void Context::warn_of_range(const Case &base, std::string_view parameter, double from, double to) {
  if (const std::optional<rom::ReducedModel> &reduced = discretisation().reduced)
    for (const double end : {from, to})
      warn(rom::case_extrapolation_warnings(*reduced, with_number(base, parameter, end)));
}

Progress Context::progress(const std::string &stage) const {
  return [shown = options_.progress ? options_.progress(stage) : Progress()](std::size_t done,
                                                                             std::size_t total) {
    check_cancellation();
    if (shown)
      shown(done, total);
  };
}

/// It is committed apart from the results, so that it is kept when the command fails.
void Context::keep_projection() {
  const hybrid::ImportedMatrices *const imported =
      has_listed_case_ ? hybrid::imported_of(problem()) : nullptr;
  if (imported == nullptr || !imported->projection() || !options_.out || !ranks.is_first())
    return;
  const std::filesystem::path file = std::filesystem::path(*options_.out) / projection_file;
  std::error_code absent;
  const bool is_reused = given_model.value().has_stored_projection() && exists(file, absent);
  json()["projection"] = {{"file", file.string()}, {"reused", is_reused}};
  try {
    if (!is_reused) {
      io::OutputFolder own(*options_.out);
      own.write(projection_file, [imported](std::ostream &stream) {
        io::write_projection(stream, {imported->summary(), imported->projection()});
      });
      own.commit();
    }
    print(fmt::format("\nThe projection {} {}", is_reused ? "came from" : "is kept in",
                      file.string()));
  } catch (const std::runtime_error &error) {
    warn(fmt::format("the projection could not be kept: {}", error.what()));
  }
}

const Result &Context::finish() {
  if (options_.mat && ranks.is_first()) {
    json()["warnings"] = result.warnings;
    output().write(
        command_ + ".mat",
        io::mat_file_of(listing_->long_list ? nlohmann::json::parse(result.json()) : json(),
                        result.tables()));
  }
  check_cancellation();
  std::vector<std::string> files;
  if (output_) {
    output_->commit();
    files = output_->committed();
  }
  keep_projection();
  if (!files.empty())
    print(
        fmt::format("\nWrote to {}: {}", (output_->path() / "").string(), fmt::join(files, ", ")));
  json().update({{"files", files}, {"warnings", result.warnings}});
  return result;
}

void Context::fail(std::string_view message) {
  keep_projection();
  listing_->long_list = nullptr;
  json().update({{"error", message}, {"warnings", result.warnings}});
}

} // namespace kickbeam::analysis
