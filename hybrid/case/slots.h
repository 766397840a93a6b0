#pragma once

#include <kickbeam/hybrid/kinds.h>

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::hybrid {

/// What neither an attachment nor a kind may be called: the tables that every case may have.
inline constexpr std::array reserved_names{"beam",       "damping", "forcing", "matrices",
                                           "oscillator", "output",  "start"};

/// Where a case keeps one of its numbers.
struct Slot {
  std::string name{};
  std::string_view unit{};
  Range range = Range::any;
  bool is_structural = false;
  double *value = nullptr;
  /// What Case::places calls it, if not by its name. It names the number too.
  std::string key{};
  /// What is kept, over the number.
  double factor = 1.0;
  /// A second place that must hold the same.
  double *twin = nullptr;
};

/// An optional number that the case leaves out is among them only if it has the @p wanted name.
std::vector<Slot> slots_of(Case &description, std::string_view wanted = {});

} // namespace kickbeam::hybrid
