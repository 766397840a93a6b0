#include "map_range.h"

#include <kickbeam/dynamics/state_space.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// Were a very narrow range stretched to length 1, its folds would become corners.
double unit_of_range(double from, double to) {
  constexpr double least_share = 0.01;
  const double length =
      std::max(std::abs(to - from), least_share * std::max(std::abs(from), std::abs(to)));
  return length > 0.0 ? std::exp2(std::round(std::log2(length))) : 1.0;
}

} // namespace

MapRange::MapRange(hybrid::Model model, std::string_view parameter, double from, double to)
    : model_(std::move(model)), parameter_(number_of(model_.description(), parameter)),
      unit_(unit_of_range(from, to)), lower_(std::min(from, to) / unit_),
      upper_(std::max(from, to) / unit_), span_(upper_ - lower_),
      weights_(section_weights(model_.with(parameter, (from + to) / 2))) {}

double MapRange::margin_factor() const {
  return is_over_frequency() ? 2.0 : 1.02;
}

MapRange MapRange::margin(double lower, double upper) const {
  MapRange beside = *this;
  beside.lower_ = lower;
  beside.upper_ = upper;
  // Nothing there is drawn, so the steps may be long.
  beside.span_ = 10 * (upper - lower);
  return beside;
}

MapRange MapRange::below() const {
  return margin(lower_ / margin_factor(), lower_);
}

MapRange MapRange::above() const {
  return margin(upper_, upper_ * margin_factor());
}

std::shared_ptr<ReturnMap> MapRange::at(double coordinate) {
  for (const auto &[known, map] : recent_)
    if (known == coordinate)
      return map;

  std::shared_ptr<ReturnMap> map;
  try {
    const hybrid::Model model = model_.with(parameter_.name, value(coordinate));
    // Where two ports meet, or the last attachment vanishes, the model has other coordinates.
    if (2 * model.size() + std::ssize(sliding_laws(model)) != weights_.size())
      return nullptr;
    map = std::make_shared<ReturnMap>(model, weights_);
  } catch (const InputError &) {
    return nullptr;
  } catch (const ComputationError &) {
    return nullptr;
  }
  constexpr std::size_t kept = 4;
  recent_.emplace_front(coordinate, map);
  if (recent_.size() > kept)
    recent_.pop_back();
  return map;
}

} // namespace kickbeam::dynamics
