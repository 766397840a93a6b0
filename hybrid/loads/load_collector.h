#pragma once

#include <kickbeam/hybrid/layout.h>

#include <optional>
#include <tuple>
#include <vector>

namespace kickbeam::hybrid {

/// Fills in the loads and the time laws of a layout, whose case is valid.
class LoadCollector {
public:
  explicit LoadCollector(Layout &layout);

  /// Takes the load, if any, that the attachment with this @p index puts on a @p port or on none.
  void add(std::size_t index, std::optional<std::size_t> port, const Action &action);

  /// Adds the base of [forcing], and puts the time laws in their order.
  void finish();

private:
  /// What tells one time law from another: the signal or null, the harmonic, the phase, and whether
  /// it is that of an unbalance.
  using Identity = std::tuple<const Entry *, double, double, bool>;

  std::size_t law_for(const Identity &identity, const std::string &label);

  Layout &layout_;
  /// By which repeating records are stretched to the forcing's period.
  double stretch_ = 1.0;
  std::vector<Identity> identities_;
};

} // namespace kickbeam::hybrid
