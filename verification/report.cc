#include <kickbeam/verification/report.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace kickbeam::verification {

std::string_view name(Status status) {
  constexpr std::array<std::string_view, 3> names{"pass", "fail", "skip"};
  return names.at(static_cast<std::size_t>(status));
}

double Result::margin() const {
  const double value = measurement.value;
  if (!std::isfinite(value))
    return std::numeric_limits<double>::quiet_NaN();
  const bool is_ceiling = check.bound == Bound::at_most;
  const double smaller = is_ceiling ? value : check.tolerance;
  const double larger = is_ceiling ? check.tolerance : value;
  if (smaller <= 0.0)
    return larger >= smaller ? std::numeric_limits<double>::infinity() : 0.0;
  return std::max(larger / smaller, 0.0);
}

std::size_t FamilyResults::count(Status status) const {
  return std::ranges::count(results, status, &Result::status);
}

std::vector<const Result *> Report::results() const {
  std::vector<const Result *> all;
  for (const FamilyResults &family : families)
    for (const Result &result : family.results)
      all.push_back(&result);
  return all;
}

std::size_t Report::count(Status status) const {
  const std::vector<const Result *> all = results();
  return std::count_if(all.begin(), all.end(),
                       [status](const Result *result) { return result->status == status; });
}

std::size_t Report::count_cut_short() const {
  return std::ranges::count_if(results(), [](const Result *result) {
    return result->status == Status::skip && result->measurement.is_cut_short;
  });
}

} // namespace kickbeam::verification
