#include "command_line.h"
#include "console.h"
#include "interrupt.h"
#include "launcher.h"

#include <kickbeam/analysis/context.h>
#include <kickbeam/analysis/messages.h>

#include <fmt/core.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <new>

namespace kickbeam::cli {
namespace {

constexpr int exit_unfinished = 1;
constexpr int exit_bad_input = 2;

/// One run of the program.
class Program {
public:
  explicit Program(Console &console) : console_(console) {}

  ~Program() {
    if (has_mpi_)
      plugin<analysis::Messages>().finish();
  }

  int run(const std::vector<std::string> &arguments) {
    // Known before parsing, so that a faulty command line is answered in JSON too.
    wants_json_ = std::ranges::count(arguments, "--json") > 0;
    std::vector<analysis::Option> options = common_.options();
    options.insert(options.end(),
                   {{"--json", "", "Print one JSON object and nothing else", &wants_json_},
                    {"--quiet", "", "Show no progress", &is_quiet_}});
    try {
      const Request request = parse_command_line(arguments, options);
      if (request.command)
        return run_command(*request.command, request.case_file);
      console_.print(request.text);
      return 0;
    } catch (const InputError &error) {
      return fail(error.what(), exit_bad_input);
    } catch (const std::bad_alloc &) {
      return fail("out of memory. Use a smaller model, or record less", exit_unfinished);
    } catch (const std::exception &error) {
      return fail(error.what(), exit_unfinished);
    }
  }

private:
  int run_command(const analysis::Command &command, const std::optional<std::string> &case_file) {
    const bool is_shared =
        command.name == "map" ||
        ((command.name == "sweep" || command.name == "random") && all_ranks_run_this_command());
    if (!is_shared && repeats_first_rank(common_.run.out))
      return stand_aside(
          "only map runs on several ranks, and so do sweep and random unless a script starts them");
    open_context(command.name);
    if (is_shared && launcher_rank() && !join_ranks())
      return stand_aside("the launcher belongs to another MPI than kickbeam was built with, so the "
                         "ranks cannot share the work. Use that MPI's mpirun");
    const auto work = [&] {
      context_.ranks.together([&] { context_.given_model = common_.read(case_file); });
      command.run(context_);
    };
    if (const std::optional<long> threads = common_.threads) {
      const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, *threads);
      tbb::task_arena(static_cast<int>(*threads)).execute(work);
    } else {
      work();
    }
    if (is_interrupted())
      end_by_signal();
    context_.finish();
    print_json();
    if (!console_.output_problem().empty())
      return fail("cannot write to standard output: " + console_.output_problem(), exit_unfinished);
    return context_.listing().has_passed ? 0 : exit_unfinished;
  }

  void open_context(const std::string &command) {
    common_.run.out = common_.run.out.value_or("results");
    common_.run.progress = [this](const std::string &stage) -> Progress {
      return [this, stage, poller = std::make_shared<InterruptPoller>()](std::size_t done,
                                                                         std::size_t total) {
        poller->poll();
        if (!is_quiet_)
          console_.show_progress(stage, done, total);
      };
    };
    analysis::Audience audience{
        .warn = [this](std::string_view text) { console_.report("warning", text); },
        .watch_folder = abandon_on_interrupt};
    if (!wants_json_)
      audience.print = [this](std::string_view line) { console_.print(line); };
    context_ = analysis::Context(command, common_.run, audience);
  }

  /// Only the first rank speaks. Returns false for a later one that MPI takes for the only one.
  bool join_ranks() {
    int rank = 0;
    int count = 1;
    plugin<analysis::Messages>().start(rank, count);
    has_mpi_ = true;
    context_.ranks = {rank, count};
    if (rank > 0)
      console_.silence();
    return count > 1 || launcher_rank() == 0;
  }

  int stand_aside(std::string_view reason) {
    console_.report("warning", fmt::format("rank {} leaves the work to rank 0: {}",
                                           launcher_rank().value_or(0), reason));
    return 0;
  }

  int fail(std::string_view message, int status) {
    // The failure may be a mere consequence of the interruption.
    if (is_interrupted())
      end_by_signal();
    // If a later rank ended with an error, mpirun might stop the first before it had spoken.
    if (!context_.ranks.is_first())
      return 0;
    context_.fail(message);
    console_.report("error", message);
    print_json();
    return status;
  }

  void print_json() {
    if (wants_json_)
      context_.listing().write_json([this](std::string_view lines) { console_.print(lines); });
  }

  Console &console_;
  analysis::CommonOptions common_;
  analysis::Context context_{"", {}};
  bool wants_json_ = false;
  bool is_quiet_ = false;
  bool has_mpi_ = false;
};

} // namespace
} // namespace kickbeam::cli

int main(int count, char **arguments) {
  kickbeam::cli::reserve_standard_streams();
  static kickbeam::cli::Console console;
  kickbeam::cli::watch_for_interrupts(console);
  return kickbeam::cli::Program(console).run({arguments + 1, arguments + count});
}
