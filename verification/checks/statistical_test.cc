#include "checks/statistical_test.h"

#include "checks/measures.h"

#include <kickbeam/io/text.h>

#include <boost/math/distributions/students_t.hpp>
#include <fmt/core.h>

namespace kickbeam::verification {

void StatisticalTest::add(const std::string &name, const dynamics::Statistic &measured,
                          double exact, double allowance) {
  const double difference = std::abs(measured.value - exact);
  // No tolerance is below this, so this share of the allowance in the error leaves all of it.
  constexpr double least_tolerance = 4;
  const double departure = share_of(difference, measured.error + allowance / least_tolerance);
  const std::vector<std::string> &row = table_.rows.emplace_back(std::vector{
      name, io::format_with_error(measured.value, measured.error), fmt::format("{:.5g}", exact)});
  if (table_.rows.size() == 1 || !(departure <= worst_.value))
    worst_.detail = fmt::format("The furthest off is the {}: {}, for {}.", name, row[1], row[2]);
  worst_.value = worse(worst_.value, departure);
}

Measurement StatisticalTest::result() const {
  // A tenth of what is promised, since a mean of squares has a longer tail than Student's.
  constexpr double false_alarms = 1e-5;
  Measurement all = worst_;
  all.tolerance = quantile(complement(boost::math::students_t(static_cast<double>(samples_ - 1)),
                                      false_alarms / 2 / static_cast<double>(table_.rows.size())));
  all.tables = {table_};
  return all;
}

std::string StatisticalTest::reason(std::string_view allowance) {
  return fmt::format("By Student's distribution, chance exceeds it less than once in 10⁴ runs. {}",
                     allowance);
}

} // namespace kickbeam::verification
