#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/kinds.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::hybrid {
namespace {

void require_moderate(const std::vector<double> &numbers, std::string_view what) {
  for (std::size_t i = 0; i < numbers.size(); ++i)
    if (!(std::abs(numbers[i]) <= largest_number))
      throw InputError(fmt::format("{} {} is {}, but must be a finite number of a size below 1e30",
                                   what, i + 1, numbers[i]));
}

} // namespace

Record::Record(double first_time, double step, std::vector<double> values)
    : values_(std::move(values)), first_time_(first_time), step_(step) {
  if (values_.size() < 2)
    throw InputError(
        fmt::format("a record needs at least two samples, but has {}", values_.size()));
  require_moderate(values_, "value");
  require_in_range("the time step", step, Range::positive);
}

Record::Record(std::vector<double> times, std::vector<double> values)
    : Record(times.empty() ? 0.0 : times.front(), 1.0, std::move(values)) {
  if (times.size() != values_.size())
    throw InputError(fmt::format("there are {} times for {} values", times.size(), values_.size()));
  require_moderate(times, "time");
  for (std::size_t i = 1; i < times.size(); ++i)
    if (!(times[i] - times[i - 1] >= 1 / largest_number))
      throw InputError(fmt::format("the times must rise, but time {} is {} after {}", i + 1,
                                   times[i], times[i - 1]));
  step_ = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  // Times that were summed up step by step have far more than the round-off of one number.
  const double round_off = std::max(1e-9 * step_, 8 * std::numeric_limits<double>::epsilon() *
                                                      std::max(-times.front(), times.back()));
  for (std::size_t i = 0; i < times.size(); ++i)
    if (std::abs(times[i] - time(i)) > round_off) {
      times_ = std::move(times);
      return;
    }
}

std::size_t Record::sample_before(double time) const {
  if (!is_even())
    return std::upper_bound(times_.begin() + 1, times_.end() - 1, time) - times_.begin() - 1;
  return std::min(static_cast<std::size_t>(std::max(time - first_time_, 0.0) / step_),
                  values_.size() - 2);
}

KeyError unread_file(const char *key) {
  return {key, fmt::format("the file that its key '{}' names has not been read. Get the case from "
                           "io::read_case(), or give it to analysis::Model",
                           key)};
}

SparseMatrix rows_of(const Entry &entry, const char *key, Eigen::Index columns) {
  SparseMatrix rows;
  if (entry.contents) {
    rows = entry.contents->rows;
  } else if (const auto *const list = std::get_if<std::vector<double>>(&entry.values.at(key))) {
    require_moderate(*list, "number");
    rows = Eigen::RowVectorXd::Map(list->data(), std::ssize(*list)).sparseView();
  } else {
    throw unread_file(key);
  }
  if (rows.cols() != columns)
    throw KeyError(key, fmt::format("its {} has {} numbers, but the matrices have {} rows", key,
                                    rows.cols(), columns));
  return rows;
}

} // namespace kickbeam::hybrid
