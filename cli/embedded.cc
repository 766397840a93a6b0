#include "command_line.h"
#include "console.h"
#include "context.h"

#include <kickbeam/cli/embedded.h>
#include <kickbeam/general/cancellation.h>

#include <nlohmann/json.hpp>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_scheduler_observer.h>

namespace kickbeam::cli {
namespace {

/// Gives the flag to each thread while it works in the arena.
class CancellationScope final : public tbb::task_scheduler_observer {
public:
  CancellationScope(tbb::task_arena &arena, const std::atomic<bool> &flag)
      : tbb::task_scheduler_observer(arena), flag_(flag) {
    observe(true);
  }

  CancellationScope(const CancellationScope &) = delete;
  CancellationScope &operator=(const CancellationScope &) = delete;

  ~CancellationScope() override {
    observe(false);
    cancellation_flag = nullptr;
  }

  void on_scheduler_entry(bool) override { cancellation_flag = &flag_; }
  void on_scheduler_exit(bool) override { cancellation_flag = nullptr; }

private:
  const std::atomic<bool> &flag_;
};

} // namespace

Outcome run_embedded(const std::vector<std::string> &arguments,
                     const std::atomic<bool> &is_cancelled) {
  CommonOptions common{.is_embedded = true};
  const Request request = parse_command_line(arguments, common.options());
  if (!request.command)
    return {.json = "{}", .transcript = request.text};
  common.case_file = request.case_file;
  common.command = request.command->help().name;

  Outcome outcome;
  Console console(outcome.transcript);
  Context context(common, console);
  const long cores = tbb::this_task_arena::max_concurrency();
  tbb::task_arena arena(static_cast<int>(std::min(common.threads.value_or(cores), cores)));
  const CancellationScope scope(arena, is_cancelled);
  try {
    arena.execute([&] {
      cancellation_flag = &is_cancelled;
      request.command->run(context);
      context.finish();
    });
  } catch (const std::runtime_error &error) {
    context.fail(error.what());
    throw;
  }
  outcome.json = context.json().dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  outcome.files = context.output().copies();
  outcome.figure = context.figure();
  return outcome;
}

} // namespace kickbeam::cli
