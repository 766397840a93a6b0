#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>

#include <optional>

namespace kickbeam::sparse {

inline constexpr int default_modes = 20;
inline constexpr int max_modes = 500;

/// The modes and the flow of a model of matrices.
struct Options {
  hybrid::Integration integration{};
  /// How many modes of imported matrices are kept. By default, those with up to max_matrix_size
  /// rows with mass keep all.
  std::optional<int> modes{};
  /// For estimates of errors: so many times as many. Above 1 it also changes all mass by the share
  /// mass_change(), and the stiffness of each mode by what the rounding of K may have done to it.
  /// That shows what round-off does where there are no more modes.
  int refinement = 1;
};

inline double mass_change(const Options &options) {
  // Some hundred round-offs, so that every later one differs.
  constexpr double share = 1e-13;
  return share * (options.refinement - 1);
}

/// The model of a case that has Matrices. It is in their own coordinates, but imported ones are
/// projected on their lowest modes and some static shapes, unless the flow is the implicit one.
/// Throws InputError for a faulty case.
hybrid::Model discretize(const Case &description, const Options &options = {});

} // namespace kickbeam::sparse
