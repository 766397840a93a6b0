#include "context.h"

#include "console.h"
#include "interrupt.h"
#include "launcher.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/case_summary.h>
#include <kickbeam/io/result_tables.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace kickbeam::cli {
namespace {

constexpr long max_threads = 1024;

constexpr const char *projection_file = "projection.bin";

/// A reduced model takes its parameters from the case, which its user may have forgotten to give.
std::vector<std::string> forgotten_parameters(const hybrid::Oscillator &trained_on,
                                              const CommonOptions &options) {
  const hybrid::Oscillator defaults;
  std::vector<std::string> warnings;
  for (const hybrid::Parameter &parameter : hybrid::parameters()) {
    const auto sets_it = [&](const std::string &setting) {
      return io::key_of_setting(setting) == io::key_of_setting(parameter.name);
    };
    if (trained_on.*parameter.member != defaults.*parameter.member &&
        std::none_of(options.settings.begin(), options.settings.end(), sets_it))
      warnings.push_back(fmt::format(
          "the reduced model was trained with {} = {}, but this run uses the default {}. Give the "
          "case file or --set to choose",
          parameter.name, trained_on.*parameter.member, defaults.*parameter.member));
  }
  return warnings;
}

} // namespace

std::vector<Option> CommonOptions::options() {
  std::vector<Option> all = model.options();
  all.insert(all.begin(), list_option("--set", "NAME=VALUE",
                                      "Override a key of the case, as in kick=12.6 or "
                                      "start.velocity=-1; repeatable",
                                      settings));
  all.insert(all.end(),
             {text_option("--out", "DIR", "Where files go; default results", out),
              flag_option("--json", "Print one JSON object and nothing else", json),
              flag_option("--mat", "Also write all results to COMMAND.mat, for MATLAB", mat),
              integer_option("--threads", "N", "Default: one per core", threads, 1, max_threads),
              flag_option("--quiet", "Show no progress", quiet)});
  return all;
}

Context::Context(CommonOptions options, Console &console)
    : options_(std::move(options)), console_(console),
      json_(std::make_unique<nlohmann::json>(nlohmann::json::object())) {}

Context::~Context() = default;

io::CaseFile Context::read_problem() {
  std::vector<std::string> settings = options_.settings;
  if (options_.model.mesh)
    settings.push_back(fmt::format("beam.mesh=\"{}\"", *options_.model.mesh));
  return io::read_case(options_.case_file, settings,
                       has_folder() ? std::optional(folder() / projection_file) : std::nullopt,
                       supplied_frequency_);
}

const io::CaseFile &Context::problem() {
  if (!problem_) {
    problem_ = read_problem();
    if (problem_->has_spare_frequency)
      warn("the case gives no frequency, so frequencies are angular. For hertz, give it "
           "forcing.frequency_hz");
    if (const std::optional<fem::Mesh> &mesh = problem_->beam.mesh) {
      print("mesh", fmt::format("{}, of length {:.10g}", mesh->source, mesh->nodes.back()));
      print(problem_->beam.ends[0] == End::clamped ? "clamped at" : "x = 0 at", mesh->clamp);
      json()["mesh"] = {{"length", mesh->nodes.back()}, {"clamp", mesh->clamp}};
      warn(mesh->warnings);
    }
    if (const hybrid::ImportedMatrices *const imported = hybrid::imported_of(*problem_))
      stored_projection_ = imported->projection();
    if (!hybrid::Layout(*problem_).is_paper)
      for (const auto &[label, text] : io::summary_of(*problem_))
        print(label, text);
    for (const std::string &name : varied_)
      problem_->given_keys.insert(io::key_of_setting(name));
    warn(io::assumptions(*problem_));
  }
  return *problem_;
}

const io::Geometry *Context::geometry() {
  if (const std::optional<io::MatrixFiles> &files = problem().matrix_files;
      !geometry_ && files && files->geometry) {
    geometry_ = io::read_geometry(*files->geometry, hybrid::imported_of(problem())->dofs());
    warn(geometry_->warnings);
  }
  return geometry_ ? &*geometry_ : nullptr;
}

const ChosenModel &Context::chosen_model() {
  if (!model_) {
    model_ = build_model(choose_model(options_.model, problem()), options_.model, problem());
    print("model", model_->description);
    warn(model_->warnings);
    if (model_->discretisation.reduced && !options_.case_file)
      warn(forgotten_parameters(model_->discretisation.reduced->trained_on, options_));
  }
  return *model_;
}

io::OutputFolder &Context::output() {
  if (!output_) {
    output_ = has_folder() ? std::make_shared<io::OutputFolder>(folder())
                           : std::make_shared<io::OutputFolder>();
    if (options_.mat || options_.is_embedded)
      output_->keep_copies([](const std::string &name) {
        return io::is_table_file(name) || name == "rom.json" || name == "report.html";
      });
    abandon_on_interrupt(output_);
  }
  return *output_;
}

void Context::save_figure(const std::string &name, const io::Figure &figure) {
  illustrate([&figure] { return figure; });
  if (!has_folder())
    return;
  const io::Image image = io::save_figure(output(), name, figure);
  if (!image.problem.empty())
    warn(fmt::format("{} was not drawn: {} All other files are written", name, image.problem));
}

void Context::illustrate(const std::function<io::Figure()> &draw) {
  if (options_.is_embedded)
    figure_ = draw();
}

void Context::print(std::string_view line) {
  if (!options_.json)
    console_.print(line);
}

void Context::print(std::string_view label, std::string_view value) {
  print(fmt::format("{:<20} {}", label, value));
}

void Context::warn(const std::string &text) {
  if (std::find(warnings_.begin(), warnings_.end(), text) != warnings_.end())
    return;
  warnings_.push_back(text);
  console_.report("warning", text);
}

void Context::warn(const std::vector<std::string> &texts) {
  for (const std::string &text : texts)
    warn(text);
}

void Context::warn_of_range(const Case &base, std::string_view parameter, double from, double to) {
  if (const std::optional<rom::ReducedModel> &reduced = chosen_model().discretisation.reduced)
    for (const double end : {from, to})
      warn(rom::case_extrapolation_warnings(*reduced, with_number(base, parameter, end)));
}

Progress Context::progress(std::string label) {
  return [&console = console_, is_quiet = options_.quiet, label = std::move(label),
          poller = std::make_shared<InterruptPoller>()](std::size_t done, std::size_t total) {
    poller->poll();
    if (!is_quiet)
      console.show_progress(label, done, total);
  };
}

void Context::silence() {
  console_.silence();
  is_silent_ = true;
}

void Context::stand_aside(std::string_view reason) {
  warn(fmt::format("rank {} leaves the work to rank 0: {}", launcher_rank().value_or(0), reason));
  silence();
}

/// It is committed apart from the results, so that it is kept when the command fails.
void Context::keep_projection() {
  const hybrid::ImportedMatrices *const imported =
      problem_ ? hybrid::imported_of(*problem_) : nullptr;
  if (imported == nullptr || !imported->projection() || is_silent_ || !has_folder())
    return;
  const std::string file = (folder() / projection_file).string();
  const bool is_reused = imported->projection() == stored_projection_.lock();
  json()["projection"] = {{"file", file}, {"reused", is_reused}};
  try {
    if (!is_reused) {
      io::OutputFolder own(folder());
      own.write(projection_file, [imported](std::ostream &stream) {
        io::write_projection(stream, {imported->summary(), imported->projection()});
      });
      own.commit();
    }
    print(fmt::format("\nThe projection {} {}", is_reused ? "came from" : "is kept in", file));
  } catch (const std::runtime_error &error) {
    warn(fmt::format("the projection could not be kept: {}", error.what()));
  }
}

void Context::finish() {
  if (options_.mat && !is_silent_) {
    json()["warnings"] = warnings_;
    output().write(options_.command + ".mat",
                   io::mat_file_of(json(), io::tables_of(output().copies())));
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
  json()["files"] = files;
  print_json();
}

void Context::fail(std::string_view message) {
  keep_projection();
  console_.report("error", message);
  json()["error"] = message;
  print_json();
}

void Context::print_json() {
  json()["warnings"] = warnings_;
  if (options_.json)
    console_.print(json().dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
}

} // namespace kickbeam::cli
