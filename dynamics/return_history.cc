#include "return_history.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace kickbeam::dynamics {

double Recurrence::remaining() const {
  if (!(std::abs(ratio) < 1.0))
    return std::numeric_limits<double>::infinity();
  return std::abs(change) / (1.0 - std::max(ratio, 0.0));
}

ReturnHistory::ReturnHistory(int max_period)
    : ring_(std::bit_ceil(std::max<std::size_t>(256, 4 * static_cast<std::size_t>(max_period)))) {}

void ReturnHistory::push(const Sample &sample) {
  ring_[count_++ & (ring_.size() - 1)] = sample;
}

int ReturnHistory::size() const {
  return static_cast<int>(std::min(count_, ring_.size()));
}

std::vector<Sample> ReturnHistory::latest(int count) const {
  std::vector<Sample> values(std::min(count, size()));
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = sample(static_cast<int>(values.size() - 1 - i));
  return values;
}

bool ReturnHistory::repeats(int period, int count, double tolerance) const {
  if (period + count > size())
    return false;
  for (int i = 0; i < count; ++i)
    if (!(std::abs(ago(i) - ago(i + period)) <= tolerance))
      return false;
  return true;
}

std::optional<Recurrence> ReturnHistory::recurrence(int period, double reach) const {
  if (!repeats(period, 3 * period, reach))
    return std::nullopt;
  const auto change = [&](int returns) { return ago(returns) - ago(returns + period); };
  int largest = 0;
  for (int i = 1; i < period; ++i)
    if (std::abs(change(i)) > std::abs(change(largest)))
      largest = i;
  const double ratio = change(largest) / change(largest + period);
  const double ratio_before = change(largest + period) / change(largest + 2 * period);
  // Near 1 the limit is sensitive to the ratio, but a drift only needs its direction.
  constexpr double share_of_distance = 0.1;
  constexpr double least_allowed = 1e-4;
  const double allowed = std::max(share_of_distance * std::abs(1.0 - ratio), least_allowed);
  return Recurrence{period, change(largest), ratio, std::abs(ratio - ratio_before) < allowed,
                    sample(largest).quadrature - sample(largest + period).quadrature};
}

} // namespace kickbeam::dynamics
