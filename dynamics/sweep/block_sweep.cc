#include "sweep/pass.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/hybrid/system.h>

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::dynamics {
namespace {

/// Two runs to one cycle agree to this share of it, even where it attracts slowly.
constexpr double same_cycle_share = 1e-6;

/// One by one, since a value may take a thousand times as long as its neighbour.
template <typename Work>
void for_each_in_parallel(std::size_t count, const Work &work) {
  const Budget unlimited = Budget::apart();
  tbb::parallel_for(std::size_t{0}, count, work, tbb::simple_partitioner());
}

/// Cycles agree to their convergence, and samples of other motions to a share of their spread.
bool is_same_attractor(const SweepPoint &own, const SweepPoint &other, const hybrid::Model &model) {
  if (own.regime != other.regime || own.period != other.period ||
      own.velocities.size() != other.velocities.size())
    return false;
  if (own.velocities.empty())
    return true;
  const double rate = 2 * std::numbers::pi / model.slow_period();
  const auto box = [rate](const SweepPoint &point) {
    const auto [least, greatest] = std::ranges::minmax(point.positions);
    const auto [slowest, fastest] = std::ranges::minmax(point.velocities);
    return Eigen::Vector4d(rate * least, slowest, rate * greatest, fastest);
  };
  const Eigen::Vector4d corners = box(own);
  const double distance = (corners - box(other)).lpNorm<1>();
  // A few samples fix a band, and a few cycles an exponent, no better than this.
  constexpr double band_error = 0.25;
  constexpr double exponent_error = 1e-3;
  if (own.regime != Regime::periodic)
    return distance <= band_error * (corners.tail<2>() - corners.head<2>()).sum();
  // Two cycles may differ where the output point does not show it.
  return distance <=
             std::max(same_cycle_share, 1000 * model.system().noise()) * corners.lpNorm<1>() &&
         !(std::abs(own.lyapunov.value - other.lyapunov.value) >
           exponent_error * rate + 3 * (own.lyapunov.error + other.lyapunov.error));
}

void turn_into_twin(Stretch &stretch, const hybrid::Model &model) {
  for (Station &station : stretch.stations)
    if (!station.twin.velocities.empty()) {
      std::swap(station.point.velocities, station.twin.velocities);
      std::swap(station.point.positions, station.twin.positions);
    }
  if (stretch.last)
    stretch.last = model.mirror(*stretch.last);
}

bool is_same_cycle(const SweepPoint &first, const SweepPoint &second) {
  if (first.value != second.value || first.period == 0 || first.period != second.period)
    return false;
  const double fastest = std::ranges::min(first.velocities);
  return std::abs(fastest - std::ranges::min(second.velocities)) <=
         same_cycle_share * std::abs(fastest);
}

} // namespace

// The coarse pass and the join each visit one value per block, so about √N are serial.
BlockSweep::BlockSweep(const hybrid::Model &model, const SweepOptions &options)
    : model_(model), options_(options), values_{sweep_values(options, model.description())},
      length_(std::max<std::size_t>(32, std::lround(2 * std::sqrt(values_[0].size())))),
      starts_(2 * blocks_per_direction()) {
  values_[1].assign(values_[0].rbegin(), values_[0].rend());
  if (blocks_per_direction() > 1)
    for_each_in_parallel(2, [this](std::size_t direction) { pass_coarsely(direction); });
}

void BlockSweep::pass_coarsely(std::size_t direction) {
  std::vector<double> values;
  for (std::size_t index = 0; index < values_[direction].size(); index += length_)
    values.push_back(values_[direction][index]);
  Pass pass(model_, options_, static_cast<Direction>(direction), values);
  for (std::size_t block = 0; block < values.size(); ++block) {
    Stretch &start = starts_[direction * values.size() + block];
    start.stations = {pass.visit(block)};
    if (!start.stations[0].point.velocities.empty())
      start.last = pass.state();
    advance(0);
  }
}

Stretch BlockSweep::run_block(std::size_t block, std::size_t weight) {
  const std::size_t direction = block / blocks_per_direction();
  const std::size_t first = block % blocks_per_direction() * length_;
  const std::size_t end = std::min(first + length_, values_[direction].size());
  Stretch stretch = starts_[block];
  if (stretch.stations.empty())
    return stretch;
  Pass pass(model_, options_, static_cast<Direction>(direction), values_[direction]);
  pass.resume(first, stretch.last);
  // A search for a new motion looks beyond the block, and is left to the join.
  for (std::size_t index = first + 1; index < end && (stretch.last || options_.start); ++index) {
    stretch.stations.push_back(pass.visit(index));
    stretch.last = pass.state();
    advance(weight);
  }
  return stretch;
}

std::vector<Stretch> BlockSweep::run_blocks(std::size_t first, std::size_t stride) {
  std::vector<Stretch> stretches(starts_.size());
  for_each_in_parallel(stretches.size(), [&](std::size_t block) {
    if (block % stride == first)
      stretches[block] = run_block(block, stride);
  });
  return stretches;
}

std::vector<Station> BlockSweep::follow(std::size_t direction, std::vector<Stretch> &stretches) {
  Pass pass(model_, options_, static_cast<Direction>(direction), values_[direction]);
  std::vector<Station> stations;
  while (stations.size() < values_[direction].size()) {
    const std::size_t index = stations.size();
    const SweepPoint &own = stations.emplace_back(pass.visit(index)).point;
    advance(1);
    Stretch &guess = stretches.at(direction * blocks_per_direction() + index / length_);
    const std::size_t place = index % length_;
    if (place + 1 >= guess.stations.size())
      continue;
    if (const Station &beside = guess.stations[place];
        !is_same_attractor(own, beside.point, model_)) {
      if (beside.twin.velocities.empty() || !is_same_attractor(own, beside.twin, model_))
        continue;
      turn_into_twin(guess, model_);
    }
    std::move(guess.stations.begin() + static_cast<std::ptrdiff_t>(place) + 1, guess.stations.end(),
              std::back_inserter(stations));
    pass.resume(stations.size() - 1, guess.last);
  }
  return stations;
}

Diagram BlockSweep::join(std::vector<Stretch> stretches) {
  std::array<std::vector<Station>, 2> passes;
  for_each_in_parallel(
      2, [&](std::size_t direction) { passes[direction] = follow(direction, stretches); });
  const std::size_t count = values_[0].size();
  if (options_.progress)
    options_.progress(2 * count, 2 * count);

  Diagram diagram{.parameter = options_.parameter,
                  .values = count,
                  .is_paper = is_tip_of_oscillator(model_.layout())};
  std::vector<SweepPoint> twins;
  for (std::vector<Station> &stations : passes)
    for (std::size_t index = 0; index < count; ++index) {
      auto &[point, twin, failure] = stations[index];
      if (index > 0 && point.regime == Regime::rest && diagram.points.back().regime != Regime::rest)
        diagram.extinctions.push_back({point.direction, diagram.points.back().value, point.value});
      diagram.points.push_back(std::move(point));
      if (!twin.velocities.empty())
        twins.push_back(std::move(twin));
      if (diagram.first_failure.empty())
        diagram.first_failure = failure;
    }
  std::ranges::stable_sort(twins, {}, &SweepPoint::value);
  twins.erase(std::unique(twins.begin(), twins.end(), is_same_cycle), twins.end());
  std::ranges::move(twins, std::back_inserter(diagram.points));
  return diagram;
}

/// A guess that fails is counted twice, so only join() reports the end.
void BlockSweep::advance(std::size_t values) {
  const std::lock_guard lock(progress_mutex_);
  const std::size_t total = 2 * values_[0].size();
  done_ = std::min(done_ + values, total - 1);
  if (options_.progress)
    options_.progress(done_, total);
}

} // namespace kickbeam::dynamics
