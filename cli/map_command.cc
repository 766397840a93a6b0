#include "accuracy_report.h"
#include "command.h"
#include "context.h"
#include "interrupt.h"
#include "map_settings.h"
#include "range_flags.h"
#include "ranks.h"

#include <kickbeam/io/map_files.h>
#include <kickbeam/io/text.h>
#include <kickbeam/rom/reduced_model.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>

namespace kickbeam::cli {
namespace {

constexpr const char *map_checkpoint_name = "map.checkpoint";
constexpr const char *map_axis_syntax = "NAME=FROM:TO:COUNT";

dynamics::MapAxis parse_map_axis(const std::string &flag, const std::string &text) {
  const std::size_t equals = text.find('=');
  const std::size_t first = text.find(':', equals);
  const std::size_t second = text.rfind(':');
  if (first == std::string::npos || std::count(text.begin(), text.end(), ':') != 2 ||
      first == second)
    throw InputError(fmt::format("{} must be {}, as in kick=12.4:13:61, but is {}", flag,
                                 map_axis_syntax, io::quote(text)));

  const std::string count_text = text.substr(second + 1);
  const std::optional<long> count = io::parse_integer(count_text);
  if (!count || *count < 2 || *count > static_cast<long>(dynamics::max_map_cells / 2))
    throw InputError(fmt::format("the COUNT of {} is the number of values, from 2 to {}, but is {}",
                                 flag, dynamics::max_map_cells / 2, io::quote(count_text)));
  return {parameter_name(text),
          io::finite_number(text.substr(equals + 1, first - equals - 1), "FROM of " + flag),
          io::finite_number(text.substr(first + 1, second - first - 1), "TO of " + flag),
          static_cast<std::size_t>(*count)};
}

Option map_axis_option(const std::string &flag, std::string help, dynamics::MapAxis &axis) {
  const auto read = [flag, &axis](const std::string &text) { axis = parse_map_axis(flag, text); };
  return Option{flag, map_axis_syntax, std::move(help), read}.required();
}

/// The first rank's part: it hands out the cells, keeps them in the checkpoint, and reports.
class MapLeader {
public:
  MapLeader(Context &context, const dynamics::MapOptions &options, const io::MapSettings &settings,
            bool resumes)
      : context_(context), options_(options), file_(context.output().path() / map_checkpoint_name),
        checkpoint_(context.output().is_on_disk()
                        ? std::make_unique<io::MapCheckpoint>(file_, settings, options.cells())
                        : nullptr),
        schedule_(options, context.problem(),
                  !checkpoint_ ? std::vector<dynamics::MapCell>{}
                  : resumes    ? resume()
                               : restart()),
        progress_(context.progress("map")) {}

  /// A dynamics::MapExchange.
  std::vector<std::size_t> exchange(const std::vector<dynamics::MapCell> &finished,
                                    std::size_t wanted) {
    if (checkpoint_)
      checkpoint_->append(finished);
    std::vector<std::size_t> batch = schedule_.exchange(finished, wanted);
    try {
      progress_(schedule_.finished_count(), options_.cells());
    } catch (const Interrupted &) {
      context_.warn(fmt::format("the finished cells are kept in {}. To go on, repeat the command "
                                "with --resume",
                                file_.string()));
      throw;
    }
    return batch;
  }

  void finish() {
    // From here on Ctrl-C need not wait for us.
    progress_ = {};
    const std::vector<dynamics::MapCell> &cells = schedule_.cells();
    summarise(cells);
    probe(cells);
    io::OutputFolder &folder = context_.output();
    folder.write("map.csv", [&](std::ostream &out) { io::write_map_csv(out, options_, cells); });
    folder.write("map.vti", [&](std::ostream &out) { io::write_map_vti(out, options_, cells); });
    context_.save_figure("map.png", io::map_figure(options_, cells));
    folder.write(map_checkpoint_name,
                 [&](std::ostream &out) { checkpoint_->write_complete(out, cells); });
    // While the checkpoint is still locked.
    folder.commit();
  }

private:
  std::vector<dynamics::MapCell> resume() {
    std::vector<dynamics::MapCell> cells = checkpoint_->resume();
    if (cells.empty())
      context_.warn(fmt::format("{} held no finished cells, so the map starts from the beginning",
                                file_.string()));
    else
      context_.print("resumed", fmt::format("{} cells from {}", cells.size(), file_.string()));
    context_.json()["resumed_cells"] = cells.size();
    return cells;
  }

  std::vector<dynamics::MapCell> restart() {
    if (const std::filesystem::path copy = checkpoint_->restart(); !copy.empty())
      context_.warn(fmt::format("starting afresh, although {0} held an unfinished map. That is now "
                                "{1}; to complete it, rename it to {0} and use --resume",
                                file_.string(), copy.string()));
    return {};
  }

  /// Among the cells with an oscillation, if there are any.
  void probe(std::vector<dynamics::MapCell> cells) {
    const auto is_at_rest = [](const dynamics::MapCell &cell) {
      return cell.regime == dynamics::Regime::rest;
    };
    if (!std::ranges::all_of(cells, is_at_rest))
      std::erase_if(cells, is_at_rest);
    report_probed_accuracy(context_, cells.size(), [&](std::size_t place) {
      const std::size_t cell = cells[place].index;
      const Case description = options_.case_at(cell, context_.model().description());
      return ProbePoint{fmt::format("{} = {}, {} = {}", options_.x.name, options_.x_value(cell),
                                    options_.y.name, options_.y_value(cell)),
                        description, options_.start_at(cell, description)};
    });
  }

  void summarise(const std::vector<dynamics::MapCell> &cells) {
    std::map<dynamics::Regime, std::size_t> counts;
    std::size_t failures = 0;
    for (const dynamics::MapCell &cell : cells) {
      ++counts[cell.regime];
      failures += cell.has_failed ? 1 : 0;
    }
    context_.print("cells",
                   fmt::format("{} = {} values of {} × {} of {}", cells.size(), options_.x.count,
                               options_.x.name, options_.y.count, options_.y.name));
    context_.json()["cells"] = cells.size();
    for (const auto &[regime, count] : counts) {
      const double share = static_cast<double>(count) / static_cast<double>(cells.size());
      context_.print(name(regime), fmt::format("{} ({:.1f} %)", count, 100 * share));
      context_.json()["regimes"][std::string(name(regime))] = count;
    }
    if (failures > 0) {
      const std::size_t first = std::find_if(cells.begin(), cells.end(), [](const auto &cell) {
                                  return cell.has_failed;
                                })->index;
      context_.warn(fmt::format("the motion could not be followed in {} of the unsettled cells. "
                                "For the reason, run simulate with --set {}={} --set {}={}",
                                failures, options_.x.name, options_.x_value(first), options_.y.name,
                                options_.y_value(first)));
    }
  }

  Context &context_;
  const dynamics::MapOptions &options_;
  std::filesystem::path file_;
  /// Null if nothing is written to the disk.
  std::unique_ptr<io::MapCheckpoint> checkpoint_;
  dynamics::MapSchedule schedule_;
  Progress progress_;
};

class MapCommand final : public Command {
public:
  Help help() const override {
    return {
        "map",
        "Regime, period and Lyapunov exponent over two parameters or start values",
        {"kickbeam map --x kick=12.4:13:61 --y viscous_damping=4.4:4.6:41",
         "kickbeam map --set kick=12.66 --x start.position=-0.4:0.4:101 "
         "--y start.velocity=-2:2:101",
         "mpirun -n 2 --bind-to none kickbeam map --x kick=12:14:1000 --y tip_mass=0.8:1.2:1000 "
         "--resume"}};
  }

  std::vector<Option> options() override {
    return {map_axis_option("--x",
                            "Any number of the case, start.position or start.velocity, at COUNT "
                            "values with both ends",
                            options_.x),
            map_axis_option("--y", "The same for the second axis", options_.y),
            flag_option("--resume", "Complete the interrupted map in the output folder", resumes_)};
  }

  bool uses_ranks() const override { return true; }

  int run(Context &context) override {
    run_on_ranks(context, uses_ranks(), [&](const Ranks &ranks) { take_part(context, ranks); });
    return 0;
  }

private:
  void take_part(Context &context, const Ranks &ranks) {
    io::MapSettings settings;
    ranks.together([&] {
      context.vary(options_.x.name);
      context.vary(options_.y.name);
      dynamics::validate(options_, context.problem());
      for (dynamics::MapAxis *axis : {&options_.x, &options_.y})
        if (!axis->is_start())
          axis->name = number_of(context.problem(), axis->name).name;
      options_.start = context.problem().start;
      settings =
          map_settings(context.problem(), context.model_flags(), context.chosen_model(), options_);
    });

    std::optional<MapLeader> leader;
    ranks.require_same(settings);
    ranks.together([&] {
      if (ranks.is_first())
        leader.emplace(context, options_, settings, resumes_);
    });
    for (const dynamics::MapAxis &axis : {options_.x, options_.y})
      if (!axis.is_start())
        context.warn_of_range(context.problem(), axis.name, axis.from, axis.to);
    ranks.share(
        [&](const auto &done, std::size_t wanted) { return leader->exchange(done, wanted); },
        [&](const dynamics::MapExchange &exchange) {
          dynamics::work_on_map(context.model(), options_, exchange);
        });
    if (leader)
      leader->finish();
  }

  dynamics::MapOptions options_;
  bool resumes_ = false;
};

} // namespace

std::unique_ptr<Command> make_map_command() {
  return std::make_unique<MapCommand>();
}

} // namespace kickbeam::cli
