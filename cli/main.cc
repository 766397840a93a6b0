#include "command_line.h"
#include "console.h"
#include "context.h"
#include "interrupt.h"
#include "launcher.h"

#include <kickbeam/general/errors.h>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <new>

namespace kickbeam::cli {
namespace {

constexpr int exit_unfinished = 1;
constexpr int exit_bad_input = 2;

int run_command(Command &command, Context &context, std::optional<long> threads) {
  if (!threads)
    return command.run(context);
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, *threads);
  return tbb::task_arena(static_cast<int>(*threads)).execute([&] { return command.run(context); });
}

int run_program(const std::vector<std::string> &arguments, Console &console) {
  CommonOptions common;
  // Known before parsing, so that a faulty command line is answered in JSON too.
  common.json = std::find(arguments.begin(), arguments.end(), "--json") != arguments.end();
  std::optional<Context> context;
  const auto fail = [&](std::string_view message, int status) {
    // The failure may be a mere consequence of the interruption.
    if (is_interrupted())
      end_by_signal();
    if (!context)
      context.emplace(common, console);
    context->fail(message);
    return status;
  };

  try {
    const Request request = parse_command_line(arguments, common.options());
    if (!request.command) {
      console.print(request.text);
      return 0;
    }
    common.case_file = request.case_file;
    common.command = request.command->help().name;
    context.emplace(common, console);
    if (!request.command->uses_ranks() && repeats_first_rank(common.out)) {
      context->stand_aside("only map, and a sweep that no script starts, run on several ranks");
      return 0;
    }
    const int status = run_command(*request.command, *context, common.threads);
    if (is_interrupted())
      end_by_signal();
    context->finish();
    if (!console.output_problem().empty())
      return fail("cannot write to standard output: " + console.output_problem(), exit_unfinished);
    return status;
  } catch (const InputError &error) {
    return fail(error.what(), exit_bad_input);
  } catch (const std::bad_alloc &) {
    return fail("out of memory. Use a smaller model, or record less", exit_unfinished);
  } catch (const std::exception &error) {
    return fail(error.what(), exit_unfinished);
  }
}

} // namespace
} // namespace kickbeam::cli

int main(int count, char **arguments) {
  kickbeam::cli::reserve_standard_streams();
  static kickbeam::cli::Console console;
  kickbeam::cli::watch_for_interrupts(console);
  return kickbeam::cli::run_program({arguments + 1, arguments + count}, console);
}
