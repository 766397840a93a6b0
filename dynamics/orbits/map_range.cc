#include "map_range.h"

#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/budget.h>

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

void charge_for_model(const hybrid::Model &model, bool eigenvalues) {
  const auto size = static_cast<double>(model.size());
  const auto patterns = static_cast<double>(1 + model.layout().laws.size());
  // Under forcing, each pattern needs its steady response again.
  const double tables = model.layout().is_forced() ? size * size / 10 : 0.0;
  Budget::spend(patterns * (10 + tables + (eigenvalues ? size * size * size / 20 : 0.0)));
}

MapRange::MapRange(const hybrid::Model &model, std::string_view parameter, double from, double to)
    : parameter_(number_of(model.description(), parameter)), unit_(unit_of_range(from, to)),
      lower_(std::min(from, to) / unit_), upper_(std::max(from, to) / unit_),
      span_(upper_ - lower_) {
  // The weights are the same for all values.
  make_ = [model, number = parameter_,
           weights = section_weights(model.with(parameter, (from + to) / 2))](
              double value) -> std::shared_ptr<ReturnMap> {
    const hybrid::Model own = model.with(number.name, value);
    charge_for_model(own, number.is_structural);
    // Where two ports meet, or the last attachment vanishes, the model has other coordinates.
    if (2 * own.size() + std::ssize(sliding_laws(own)) != weights.size())
      return nullptr;
    return std::make_shared<ReturnMap>(own, weights);
  };
}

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
  if (const auto *const known = recent_.find(coordinate))
    return *known;
  try {
    return recent_.add(coordinate, make_(value(coordinate)));
  } catch (const InputError &) {
    return nullptr;
  } catch (const ComputationError &) {
    return nullptr;
  }
}

} // namespace kickbeam::dynamics
