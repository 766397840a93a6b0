#include <kickbeam/dynamics/map_schedule.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/general/spelling.h>

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <mutex>

namespace kickbeam::dynamics {
namespace {

constexpr std::string_view start_position_axis = "start.position";
constexpr std::string_view start_velocity_axis = "start.velocity";

double axis_magnitude(const MapAxis &axis) {
  return std::max(std::abs(axis.from), std::abs(axis.to));
}

bool is_structural_axis(const MapAxis &axis, const Case &description) {
  return !axis.is_start() && number_of(description, axis.name).is_structural;
}

void validate_axis(const MapAxis &axis, const Case &description) {
  if (axis.name.starts_with("start.") && !axis.is_start())
    throw InputError(fmt::format(
        "a map cannot vary '{}'. {}", axis.name,
        suggest(axis.name, {std::string(start_position_axis), std::string(start_velocity_axis)})));
  try {
    is_structural_axis(axis, description);
  } catch (const InputError &error) {
    throw InputError(fmt::format("a map cannot vary '{}': {}", axis.name, error.what()));
  }
  const double width = std::abs(axis.to - axis.from);
  if (!std::isfinite(width))
    throw InputError(fmt::format("the range of {} must be finite", axis.name));
  if (width == 0.0)
    throw InputError(fmt::format("the range of {} is empty: both ends are {}", axis.name, axis.to));
  if (axis.count < 2)
    throw InputError(fmt::format("a map needs at least 2 values of {}", axis.name));
  if (!axis.is_start())
    for (const double end : {axis.from, axis.to})
      validated(with_number(description, axis.name, end));
  // The values of a table must differ within the digits that it has.
  constexpr double least_step = 1e-12;
  if (width < least_step * axis_magnitude(axis) * static_cast<double>(axis.count - 1))
    throw InputError(fmt::format("{} values of {} from {} to {} are too close to tell apart",
                                 axis.count, axis.name, axis.from, axis.to));
}

/// One thread's computation of cells. It keeps the last structure, whose diagonalisation serves a
/// whole row or column.
class CellSolver {
public:
  CellSolver(const hybrid::Model &model, const MapOptions &options)
      : model_(model), options_(options), structure_(model) {}

  MapCell solve(std::size_t index) {
    MapCell cell{.index = index};
    try {
      const Attractor attractor = attractor_at(index);
      cell.regime = attractor.regime;
      cell.period = attractor.period;
      cell.lyapunov = attractor.lyapunov;
      if (attractor.regime == Regime::periodic && !attractor.is_mirrored)
        cell.velocity = *std::min_element(attractor.section_velocities.begin(),
                                          attractor.section_velocities.end());
    } catch (const ComputationError &) {
      cell.has_failed = true;
    }
    return cell;
  }

private:
  Attractor attractor_at(std::size_t index) {
    std::vector<double> values;
    Case structure = model_.description();
    for (const auto &[axis, value] :
         {std::pair(&options_.x, options_.x_value(index)), {&options_.y, options_.y_value(index)}})
      if (is_structural_axis(*axis, structure)) {
        structure = with_number(std::move(structure), axis->name, value);
        values.push_back(value);
      }
    // Always from the given model, so that no cell depends on the one solved before it.
    if (values != structural_values_) {
      structure_ = model_.with_case(structure);
      structural_values_ = values;
    }
    const hybrid::Model model = structure_.with_case(options_.case_at(index, structure));
    if (const std::optional<hybrid::PointMotion> start =
            options_.start_at(index, model.description()))
      return find_attractor(model, model.start(*start), options_.effort);
    return search_oscillation(model, options_.effort).attractor;
  }

  const hybrid::Model &model_;
  const MapOptions &options_;
  hybrid::Model structure_;
  std::vector<double> structural_values_;
};

/// A batch should last long enough to hide a message's delay, and no longer, since a run that is
/// killed loses it. Cells differ in cost, so it grows step by step.
std::size_t next_batch_size(std::size_t size, std::chrono::duration<double> taken) {
  constexpr std::chrono::milliseconds aim(25);
  const double factor = std::min(aim / taken, 2.0);
  return std::clamp<std::size_t>(std::lround(factor * static_cast<double>(size)), 1, max_map_batch);
}

} // namespace

double MapAxis::value(std::size_t index) const {
  if (index == 0 || index + 1 == count)
    return index == 0 ? from : to;
  const double exact =
      std::lerp(from, to, static_cast<double>(index) / static_cast<double>(count - 1));
  // To 14 digits of the larger end. Adding zero turns −0 into 0.
  const double scale = std::pow(10.0, 13.0 - std::floor(std::log10(axis_magnitude(*this))));
  return std::isfinite(scale) ? std::round(exact * scale) / scale + 0.0 : exact;
}

bool MapAxis::is_start() const {
  return name == start_position_axis || name == start_velocity_axis;
}

Case MapOptions::case_at(std::size_t cell, Case base) const {
  for (const auto &[axis, value] : {std::pair(&x, x_value(cell)), {&y, y_value(cell)}})
    if (!axis->is_start())
      base = with_number(std::move(base), axis->name, value);
  return base;
}

std::optional<hybrid::PointMotion> MapOptions::start_at(std::size_t cell,
                                                        const Case &description) const {
  if (!start && !x.is_start() && !y.is_start())
    return std::nullopt;
  hybrid::PointMotion tip = start.value_or(hybrid::PointMotion{
      description.oscillator ? description.oscillator->zone_width / 2 : 0.0, 0.0});
  for (const auto &[axis, value] : {std::pair(&x, x_value(cell)), {&y, y_value(cell)}})
    if (axis->is_start())
      (axis->name == start_position_axis ? tip.position : tip.velocity) = value;
  return tip;
}

void validate(const MapOptions &options, const Case &description) {
  if (options.y.count > 0 && options.x.count > max_map_cells / options.y.count)
    throw InputError(fmt::format("a map of {} × {} cells is too large: the limit is {} cells. Use "
                                 "fewer values, or several maps",
                                 options.x.count, options.y.count, max_map_cells));
  validate_axis(options.x, description);
  validate_axis(options.y, description);
  const auto name_of = [&](const MapAxis &axis) {
    return axis.is_start() ? axis.name : number_of(description, axis.name).name;
  };
  if (name_of(options.x) == name_of(options.y))
    throw InputError(fmt::format("both axes of the map vary {}", options.x.name));
}

void work_on_map(const hybrid::Model &model, const MapOptions &options,
                 const MapExchange &exchange) {
  validate(options, model.description());
  std::mutex mutex;
  const auto work = [&] {
    CellSolver solver(model, options);
    std::vector<MapCell> finished;
    for (std::size_t wanted = 1; !tbb::is_current_task_group_canceling();) {
      std::unique_lock lock(mutex);
      const std::vector<std::size_t> batch = exchange(finished, wanted);
      lock.unlock();
      if (batch.empty())
        return;
      finished.clear();
      const auto begun = std::chrono::steady_clock::now();
      for (const std::size_t index : batch)
        finished.push_back(solver.solve(index));
      wanted = next_batch_size(batch.size(), std::chrono::steady_clock::now() - begun);
    }
  };
  // Isolated, or a thread that waits within a discretisation could take up a second worker's loop.
  tbb::parallel_for(0, tbb::this_task_arena::max_concurrency(),
                    [&](int) { tbb::this_task_arena::isolate(work); });
}

MapSchedule::MapSchedule(const MapOptions &options, const Case &description,
                         const std::vector<MapCell> &finished)
    : columns_(options.x.count) {
  validate(options, description);
  goes_by_columns_ =
      is_structural_axis(options.x, description) && !is_structural_axis(options.y, description);
  cells_.resize(options.cells());
  is_finished_.resize(options.cells());
  collect(finished);
}

void MapSchedule::collect(const std::vector<MapCell> &finished) {
  for (const MapCell &cell : finished) {
    cells_.at(cell.index) = cell;
    finished_count_ += is_finished_[cell.index] ? 0 : 1;
    is_finished_[cell.index] = true;
  }
}

std::vector<std::size_t> MapSchedule::exchange(const std::vector<MapCell> &finished,
                                               std::size_t wanted) {
  collect(finished);
  // Batches shrink toward the end, so that all workers stop together.
  const std::size_t size = std::min(1 + (cells_.size() - next_) / 64, wanted);
  const std::size_t rows = cells_.size() / columns_;
  std::vector<std::size_t> batch;
  for (; next_ < cells_.size() && batch.size() < size; ++next_) {
    const std::size_t index = goes_by_columns_ ? next_ % rows * columns_ + next_ / rows : next_;
    if (!is_finished_[index])
      batch.push_back(index);
  }
  return batch;
}

const std::vector<MapCell> &MapSchedule::cells() const {
  if (finished_count_ < cells_.size())
    throw ComputationError(
        fmt::format("only {} of the map's {} cells were finished", finished_count_, cells_.size()));
  return cells_;
}

} // namespace kickbeam::dynamics
