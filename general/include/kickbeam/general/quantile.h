#pragma once

#include <algorithm>
#include <optional>
#include <vector>

namespace kickbeam {

/// Of the @p values that are positive and below a @p limit, the one with this @p share beneath it.
template <typename Range>
std::optional<double> positive_quantile(const Range &values, double share, double limit) {
  std::vector<double> kept(values.begin(), values.end());
  std::erase_if(kept, [limit](double value) { return !(value > 0.0 && value < limit); });
  if (kept.empty())
    return std::nullopt;
  const auto found = kept.begin() + static_cast<long>(share * static_cast<double>(kept.size()));
  std::ranges::nth_element(kept, found);
  return *found;
}

} // namespace kickbeam
