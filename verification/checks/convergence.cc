#include "checks/convergence.h"

#include "checks/measures.h"

#include <fmt/format.h>

namespace kickbeam::verification {

double Convergence::order() const {
  const auto fitted = std::min<std::ptrdiff_t>(3, std::ssize(counts));
  return fitted_order({counts.end() - fitted, counts.end()}, {errors.end() - fitted, errors.end()});
}

io::Panel convergence_panel(const std::vector<Convergence> &series, std::string counted,
                            std::string error) {
  io::Panel panel{.x = {std::move(counted), true}, .y = {std::move(error), true}};
  for (const Convergence &each : series)
    panel.series.push_back({fmt::format("{}: order {:.2f}", each.label, each.order()), each.counts,
                            each.errors, io::Style::line_with_markers});
  return panel;
}

Measurement measure_orders(const std::vector<Convergence> &series) {
  // Round-off on the finest grid moves an order by less than this.
  constexpr double drift = 0.1;
  Measurement result{.value = 0.0};
  std::vector<std::string> clauses;
  for (const Convergence &each : series) {
    result.value = worse(result.value, std::abs(each.order() - each.expected_order));
    result.quantities.push_back({"order, " + each.label, each.order(), drift});
    clauses.push_back(
        fmt::format("{:.2f} for {} (expected {})", each.order(), each.label, each.expected_order));
  }
  result.detail = fmt::format("Order {}.", fmt::join(clauses, "; "));
  return result;
}

} // namespace kickbeam::verification
