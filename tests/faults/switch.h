#pragma once

#include <string_view>

/// The one fault that is switched on; none if empty.
inline std::string_view seeded_fault;

inline bool seeded(std::string_view fault) {
  return fault == seeded_fault;
}
