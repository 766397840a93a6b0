#include "accuracy_report.h"
#include "command.h"
#include "context.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/text_file.h>
#include <kickbeam/verification/baseline.h>
#include <kickbeam/verification/output.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <filesystem>

namespace kickbeam::cli {
namespace {

class VerifyCommand final : public Command {
public:
  Help help() const override {
    return {"verify",
            "Solve the case in independent ways, cross-check them and write a report",
            {"kickbeam verify", "kickbeam verify --only 'energy.*' --set kick=12.66",
             "kickbeam verify beam.toml --baseline accepted/report.json"}};
  }

  std::vector<Option> options() override {
    return {list_option("--only", "GLOB", "Only the checks of this family or pattern; repeatable",
                        selection_),
            flag_option("--list", "List the checks instead of running them", list_),
            flag_option("--full", "Sweep at the paper's resolution, which takes minutes", full_),
            positive_option("--tolerance", "E",
                            "That of the reduced model, as in reduce; default 1e-4", tolerance_),
            text_option("--baseline", "REPORT.json", "Also fail on drift from this earlier report",
                        baseline_file_)};
  }

  int run(Context &context) override {
    verification::Study study(setup(context));
    const std::vector<verification::Family> families =
        verification::select(verification::all_families(study.kind()), selection_);
    if (list_) {
      context.json().update(verification::listing_json(families));
      print_lines(context, verification::listing_lines(families));
      return 0;
    }
    const std::optional<verification::Baseline> baseline = read_baseline(context);
    io::OutputFolder &folder = context.output();
    const io::Geometry *const geometry = geometry_for_sketch(context);

    verification::Report report = verification::run(families, study, context.progress("checks"));
    report.request = request(context, study);
    // A few checks must not wait for a motion that they do not need.
    if (selection_.empty())
      verification::summarize(study, report);
    if (baseline)
      verification::compare(*baseline, report);
    context.warn(report.warnings);
    if (report.summary)
      warn_of_accuracy(context, report.summary->accuracy, report.summary->subject);
    report.warnings = context.warnings();
    for (const std::string &problem :
         verification::write_report(folder, report, geometry, context.progress("figures")))
      context.warn(fmt::format("figures were not drawn: {} All other files are written", problem));
    print_lines(context, verification::table_lines(report));
    context.json().update(verification::report_json(report));
    return report.passed() ? 0 : 1;
  }

private:
  static void print_lines(Context &context, const std::vector<std::string> &lines) {
    for (const std::string &line : lines)
      context.print(line);
  }

  /// No check needs it, so a faulty one stops nothing.
  static const io::Geometry *geometry_for_sketch(Context &context) {
    try {
      return context.geometry();
    } catch (const InputError &error) {
      context.warn(fmt::format("the sketch shows no mesh: {}", error.what()));
      return nullptr;
    }
  }

  verification::Setup setup(Context &context) const {
    const ModelFlags &flags = context.model_flags();
    if (flags.rom || flags.kind == ModelKind::rom)
      throw InputError("verify trains its own reduced models on the case, and takes no --rom or "
                       "--model rom. To try a saved one, run simulate with and without --rom");
    if (flags.integration().integrator != hybrid::Integrator::exact)
      throw InputError("verify tests all three integrators with steps of its own, and takes no "
                       "--integrator or --dt. For those checks alone, use --only integrators");
    if (flags.kind)
      context.warn("--model has no effect: verify tests all models against each other");

    const io::CaseFile &problem = context.problem();
    if (problem.matrices)
      choose_model(flags, problem);
    const fem::Options elements = flags.fem_options(problem);
    verification::Setup setup{.description = problem,
                              .start = problem.start,
                              .modes = flags.modes,
                              .elements = elements.elements,
                              .degree = elements.degree,
                              .full = full_};
    setup.closure_tolerance = tolerance_.value_or(setup.closure_tolerance);
    if (full_ && verification::scope_of(problem) != verification::for_oscillator)
      context.warn("--full has no effect: it is for the diagrams of the paper's oscillator");
    return setup;
  }

  /// A baseline that this run's report is going to replace is kept under another name.
  std::optional<verification::Baseline> read_baseline(Context &context) const {
    if (!baseline_file_)
      return std::nullopt;
    const std::string text = io::read_text(*baseline_file_, 16 * io::mebibyte);
    verification::Baseline baseline = verification::parse_baseline(text, *baseline_file_);
    std::error_code no_such_file;
    if (std::filesystem::equivalent(*baseline_file_, context.output().path() / "report.json",
                                    no_such_file)) {
      context.output().write("report.previous.json", text);
      context.warn("the new report replaces the baseline, which is kept as report.previous.json. "
                   "Keep a baseline outside the output folder");
    }
    return baseline;
  }

  verification::Request request(Context &context, const verification::Study &study) const {
    return {.case_name = context.case_file().value_or(
                study.is_paper_case() ? "the paper's case" : "a variant of the paper's case"),
            .case_text = io::to_toml(context.problem()),
            .command = verification::repeat_command(study.setup(), selection_),
            .selection = selection_,
            .baseline = baseline_file_};
  }

  std::vector<std::string> selection_;
  bool list_ = false;
  bool full_ = false;
  std::optional<double> tolerance_;
  std::optional<std::string> baseline_file_;
};

} // namespace

std::unique_ptr<Command> make_verify_command() {
  return std::make_unique<VerifyCommand>();
}

} // namespace kickbeam::cli
