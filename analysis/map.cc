#include "accuracy_report.h"
#include "parameters.h"
#include "resumption.h"

#include <kickbeam/general/cancellation.h>
#include <kickbeam/io/map_files.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace kickbeam::analysis {
namespace {

constexpr const char *map_checkpoint_name = "map.checkpoint";

/// The first rank's part: it hands out the cells, keeps them in the checkpoint, and reports.
class MapLeader {
public:
  MapLeader(Context &context, const dynamics::MapOptions &options, const io::Settings &settings,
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
      if (checkpoint_)
        warn_of_interruption(context_, file_, "cells");
      throw;
    }
    return batch;
  }

  Map finish() {
    // From here on Ctrl-C need not wait for us.
    progress_ = {};
    const auto cells = shared(schedule_.cells());
    summarise(*cells);
    probe(*cells);
    context_.add_table("map.csv", [axes = options_, cells](io::TableWriter &table) {
      io::write_map_csv(table, axes, *cells);
    });
    io::OutputFolder &folder = context_.output();
    folder.write("map.vti", [&](std::ostream &out) { io::write_map_vti(out, options_, *cells); });
    context_.add_figure("map.png",
                        [axes = options_, cells] { return io::map_figure(axes, *cells); });
    folder.write(map_checkpoint_name,
                 [&](std::ostream &out) { checkpoint_->write_complete(out, *cells); });
    // While the checkpoint is still locked.
    folder.commit();
    return {{}, *cells};
  }

private:
  std::vector<dynamics::MapCell> resume() {
    std::vector<dynamics::MapCell> cells = checkpoint_->resume();
    report_resumption(context_, file_, "cells", cells.size());
    return cells;
  }

  std::vector<dynamics::MapCell> restart() {
    warn_of_restart(context_, file_, checkpoint_->restart());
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
      const std::size_t first =
          std::ranges::find(cells, true, &dynamics::MapCell::has_failed)->index;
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

} // namespace

Map map(Context &context, const MapOptions &given) {
  if (given.resume)
    context.require_folder("--resume");
  const Ranks &ranks = context.ranks;
  dynamics::MapOptions options{given.x, given.y};
  io::Settings settings;
  ranks.together([&] {
    for (dynamics::MapAxis *axis : {&options.x, &options.y})
      context.vary(axis->name = parameter_name(axis->name));
    require_steady_loads(context);
    dynamics::validate(options, context.problem());
    for (dynamics::MapAxis *axis : {&options.x, &options.y})
      if (!axis->is_start())
        axis->name = number_of(context.problem(), axis->name).name;
    options.start = context.problem().start;
    settings = map_settings(context, options);
  });

  std::optional<MapLeader> leader;
  ranks.require_same(settings);
  ranks.together([&] {
    if (ranks.is_first())
      leader.emplace(context, options, settings, given.resume);
  });
  for (const dynamics::MapAxis &axis : {options.x, options.y})
    if (!axis.is_start())
      context.warn_of_range(context.problem(), axis.name, axis.from, axis.to);
  ranks.share([&](const auto &done, std::size_t wanted) { return leader->exchange(done, wanted); },
              [&](const dynamics::MapExchange &exchange) {
                dynamics::work_on_map(context.model(), options, exchange);
              });
  return leader ? leader->finish() : Map{};
}

} // namespace kickbeam::analysis
