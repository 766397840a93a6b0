#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>

#include <optional>

namespace kickbeam::sparse {

inline constexpr int default_modes = 20;
inline constexpr int max_modes = 1000;

struct Options {
  hybrid::Integration integration{};
  /// How many modes of imported matrices are kept. By default, one with up to twice default_modes
  /// keeps all.
  std::optional<int> modes{};
  /// A share by which all mass is changed, to see what round-off does.
  double mass_change = 0.0;
};

/// The model of a case that has Matrices. It is in their own coordinates, but imported ones are
/// projected on their lowest modes and some static shapes, unless the flow is the implicit one.
/// Throws InputError for a faulty case.
hybrid::Model discretize(const Case &description, const Options &options = {});

} // namespace kickbeam::sparse
