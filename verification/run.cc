#include <kickbeam/general/budget.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/io/case_summary.h>
#include <kickbeam/io/text.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <fmt/core.h>
#include <fnmatch.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <mutex>

namespace kickbeam::verification {
namespace {

void require_match(const std::string &pattern, const std::vector<Family> &families) {
  std::vector<std::string> known;
  for (const Family &family : families) {
    for (const Check &check : family.checks)
      if (is_selected(check.id, {pattern}))
        return;
    known.push_back(family.name + ".*");
  }
  for (const Family &family : families)
    if (pattern.starts_with(family.name + '.')) {
      known.clear();
      for (const Check &check : family.checks)
        known.push_back(check.id);
    }
  throw InputError(
      fmt::format("no check matches {}. {}", io::quote(pattern), suggest(pattern, known)));
}

void judge(Result &result) {
  const Measurement &measurement = result.measurement;
  const double tolerance = result.check.tolerance =
      measurement.tolerance.value_or(result.check.tolerance);
  result.check.hint = measurement.hint.value_or(result.check.hint);
  if (!std::isfinite(measurement.value))
    result.message = "The value is not a finite number.";
  else if (!std::isfinite(tolerance))
    result.message = "The tolerance is not a finite number.";
  for (const Quantity &quantity : measurement.quantities)
    if (result.message.empty() && !std::isfinite(quantity.value + quantity.drift))
      result.message = fmt::format("The quantity '{}' is not a finite number.", quantity.name);
  const bool is_within = result.check.bound == Bound::at_most ? measurement.value <= tolerance
                                                              : measurement.value >= tolerance;
  result.status = is_within && result.message.empty() ? Status::pass : Status::fail;
  if (result.status == Status::pass && measurement.is_cut_short) {
    result.status = Status::skip;
    result.message = "It was cut short by the budget of work. The part that was done agrees.";
  }
}

NamedTexts models_under_test(const Study &study) {
  const std::optional<fem::Mesh> &mesh = study.description().beam.mesh;
  const auto size_of = [&](Solver solver) {
    return study.discretisation(solver).size_in_words(study.description());
  };
  if (study.is(for_matrices))
    return {{"primary", "modal model, with all modes of the matrices"}};
  if (study.is(for_imported))
    return {{"primary", "modal model, with " + size_of(Solver::modal)}};
  return {{"primary", title(study.primary())},
          {"counterpart", title(study.counterpart())},
          {"modal",
           study.beam().is_uniform() ? size_of(Solver::modal) : "none, as the beam is not uniform"},
          {"fem", size_of(Solver::fem) + (mesh ? " from " + mesh->source : "")}};
}

/// Enters the case, the models under test and their warnings in the @p report.
void describe(Study &study, Report &report) {
  report.is_paper_case = study.is_paper_case();
  report.is_in_hertz = study.setup().is_in_hertz;
  report.description = validated(study.description());
  report.parameters = io::summary_of(study.description(), report.is_in_hertz);
  if (const std::optional<hybrid::PointMotion> &start = study.setup().start)
    report.parameters.emplace_back("start",
                                   fmt::format("{:.8g}, {:.8g}", start->position, start->velocity));
  report.models = models_under_test(study);
  for (const Solver solver : {Solver::modal, Solver::fem})
    try {
      for (const std::string &warning : study.model(solver).warnings())
        report.warnings.push_back(warning);
    } catch (const std::runtime_error &) {
      // The checks that need this model say why there is none.
      continue;
    }
}

/// Calls @p body for each index as a task of its own.
template <typename Body>
void for_each_as_task(std::size_t count, const Body &body) {
  tbb::parallel_for(std::size_t{0}, count, body, tbb::simple_partitioner());
}

} // namespace

bool is_selected(const std::string &id, const std::vector<std::string> &patterns) {
  const auto matches = [&id](const std::string &pattern) {
    return fnmatch(pattern.c_str(), id.c_str(), 0) == 0 || id.starts_with(pattern + '.');
  };
  return patterns.empty() || std::any_of(patterns.begin(), patterns.end(), matches);
}

std::vector<Family> select(std::vector<Family> families, const std::vector<std::string> &patterns) {
  for (const std::string &pattern : patterns)
    require_match(pattern, families);
  for (Family &family : families)
    std::erase_if(family.checks,
                  [&](const Check &check) { return !is_selected(check.id, patterns); });
  std::erase_if(families, [](const Family &family) { return family.checks.empty(); });
  return families;
}

Result run(const Check &check, Study &study) {
  const auto start = std::chrono::steady_clock::now();
  Result result{.check = check};
  try {
    const Budget budget = Budget::apart(study.budget());
    result.measurement = check.measure(study);
    judge(result);
  } catch (const Skip &skip) {
    result.status = Status::skip;
    result.message = skip.what();
  } catch (const OutOfBudget &) {
    result.status = Status::skip;
    result.measurement.is_cut_short = true;
    result.message = "It was cut short by the budget of work.";
  } catch (const NoSteadyLoad &) {
    result.status = Status::skip;
    result.message = study.why_not_steady();
  } catch (const std::exception &error) {
    result.message = fmt::format("It could not be computed: {}", error.what());
  } catch (...) {
    // Trilinos throws integers.
    result.message = "It could not be computed: a library failed without a message";
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

Report run(const std::vector<Family> &families, Study &study, const Progress &progress) {
  Report report;
  std::size_t total = 0;
  for (const Family &family : families) {
    report.families.push_back({family.name, family.title, family.introduction,
                               std::vector<Result>(family.checks.size())});
    total += family.checks.size();
  }

  std::mutex mutex;
  std::size_t done = 0;
  const auto advance = [&](std::size_t checks) {
    const std::lock_guard lock(mutex);
    done += checks;
    if (progress)
      progress(done, total);
  };
  advance(0);

  // The checks of a family mostly wait for the same shared results, so idle threads take up other
  // families first, which nested loops bring about. The costly families are the last in the list.
  for_each_as_task(families.size(), [&](std::size_t from_end) {
    const std::size_t family = families.size() - 1 - from_end;
    for_each_as_task(families[family].checks.size(), [&](std::size_t index) {
      report.families[family].results[index] =
          tbb::this_task_arena::isolate([&] { return run(families[family].checks[index], study); });
      advance(1);
    });
  });
  describe(study, report);
  if (const std::size_t count = report.count_cut_short(); count > 0)
    report.warnings.push_back(fmt::format(
        "{} of the checks were cut short, and so have not passed. Raise --effort to finish them",
        count));
  return report;
}

} // namespace kickbeam::verification
