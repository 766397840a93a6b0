#include "accuracy_report.h"
#include "model_choice.h"

#include <kickbeam/io/text_file.h>
#include <kickbeam/verification/baseline.h>
#include <kickbeam/verification/output.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <fmt/core.h>

#include <filesystem>

namespace kickbeam::analysis {
namespace {

void print_lines(Context &context, const std::vector<std::string> &lines) {
  for (const std::string &line : lines)
    context.print(line);
}

/// No check needs it, so a faulty one stops nothing.
std::shared_ptr<const io::Geometry> geometry_for_sketch(Context &context) {
  try {
    return context.geometry();
  } catch (const InputError &error) {
    context.warn(fmt::format("the sketch shows no mesh: {}", error.what()));
    return nullptr;
  }
}

verification::Setup setup_of(Context &context, const VerifyOptions &options) {
  const ModelOptions &flags = context.model_options();
  if (flags.rom || flags.kind == ModelKind::rom)
    throw InputError("verify trains its own reduced models on the case, and takes no --rom or "
                     "--model rom. To try a saved one, run simulate with and without --rom");
  if (integration_of(flags).integrator != hybrid::Integrator::exact)
    throw InputError("verify tests all three integrators with steps of its own, and takes no "
                     "--integrator or --dt. For those checks alone, use --only integrators");
  if (flags.kind)
    context.warn("--model has no effect: verify tests all models against each other");

  const io::CaseFile &problem = context.problem();
  if (problem.matrices)
    choose_model(flags, problem);
  const fem::Options elements = fem_options(flags, problem);
  verification::Setup setup{.description = problem,
                            .start = problem.start,
                            .modes = flags.modes,
                            .elements = elements.elements,
                            .degree = elements.degree,
                            .full = options.full,
                            .effort = options.effort.value_or(1.0),
                            .is_in_hertz = problem.is_in_hertz()};
  setup.closure_tolerance = options.tolerance.value_or(setup.closure_tolerance);
  if (options.full && !context.shows_tip_alone())
    context.warn("--full has no effect: it is for the diagrams of the paper's oscillator");
  return setup;
}

/// A baseline that this run's report is going to replace is kept under another name.
verification::Baseline read_baseline(Context &context, const std::string &file) {
  // A hundred times a report of all checks.
  constexpr std::size_t largest = 16 * io::mebibyte;
  const std::string text = io::read_text(file, largest);
  verification::Baseline baseline = verification::parse_baseline(text, file);
  std::error_code no_such_file;
  if (context.output().is_on_disk() &&
      std::filesystem::equivalent(file, context.output().path() / "report.json", no_such_file)) {
    context.output().write("report.previous.json", text);
    context.warn("the new report replaces the baseline, which is kept as report.previous.json. "
                 "Keep a baseline outside the output folder");
  }
  return baseline;
}

void list_report(Context &context, const std::shared_ptr<const verification::Report> &report,
                 const std::shared_ptr<const io::Geometry> &geometry) {
  if (context.output().is_on_disk())
    for (const std::string &problem : verification::write_report(
             context.output(), *report, geometry.get(), context.progress("figures")))
      context.warn(fmt::format("figures were not drawn: {} All other files are written", problem));
  // Its figures take seconds, so it is made again only for a file of its own.
  context.listing().files.emplace_back([report, geometry](io::OutputFolder &folder) {
    if (folder.copies.name.starts_with("report.") || folder.copies.name == "junit.xml")
      verification::write_report(folder, *report, geometry.get());
  });
  print_lines(context, verification::table_lines(*report));
  context.json().update(verification::report_json(*report));
}

} // namespace

Verification verify(Context &context, const VerifyOptions &options) {
  if (!context.run_options().accuracy)
    context.warn("--no-accuracy has no effect: the estimates are a part of what verify reports");
  verification::Setup setup = setup_of(context, options);
  std::optional<verification::Baseline> baseline;
  if (options.baseline && !options.list)
    baseline = read_baseline(context, *options.baseline);
  // All that such a baseline holds was finished once, and must be again.
  if (constexpr double ample = 1000; baseline && baseline->had_no_budget && !options.effort)
    setup.effort = ample;
  const std::shared_ptr<const io::Geometry> geometry =
      options.list ? nullptr : geometry_for_sketch(context);
  setup.geometry = geometry;
  verification::Study study(std::move(setup));
  const std::vector<verification::Family> families =
      verification::select(verification::all_families(study.kind()), options.only);
  if (options.list) {
    context.json().update(verification::listing_json(families));
    print_lines(context, verification::listing_lines(families));
    return {};
  }
  context.output();

  verification::Report report = verification::run(families, study, context.progress("checks"));
  const io::CaseFile &problem = context.problem();
  report.request = {.case_name = !problem.name.empty()   ? problem.name
                                 : study.is_paper_case() ? "the paper's case"
                                 : problem.oscillator    ? "a variant of the paper's case"
                                                         : "a case without a file",
                    .case_text = io::to_toml(problem),
                    .command = verification::repeat_command(study.setup(), options.only),
                    .selection = options.only,
                    .baseline = options.baseline};
  // A few checks must not wait for a motion that they do not need.
  if (options.only.empty())
    verification::summarize(study, report);
  if (baseline)
    verification::compare(*baseline, report);
  context.warn(report.warnings);
  if (report.summary)
    warn_of_accuracy(context, report.summary->accuracy, report.summary->subject);
  report.warnings = context.result.warnings;

  Verification result;
  result.passed = context.listing().has_passed = report.passed();
  for (const verification::Result *each : report.results())
    result.checks.push_back({each->check.id,
                             each->status == verification::Status::skip
                                 ? std::nullopt
                                 : std::optional(each->status == verification::Status::pass),
                             each->measurement.value, each->check.tolerance});
  list_report(context, shared(std::move(report)), geometry);
  return result;
}

} // namespace kickbeam::analysis
