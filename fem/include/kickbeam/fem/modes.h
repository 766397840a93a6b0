#pragma once

#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/structure.h>

#include <Eigen/Core>

#include <memory>
#include <string>
#include <vector>

namespace kickbeam::fem {

inline constexpr int max_mode_count = 500;

/// Undamped modes of one support.
struct Modes {
  /// ω, ascending.
  Eigen::VectorXd frequencies{};
  /// With ∫ρA φᵢφⱼ + m φᵢ(L)φⱼ(L) = δᵢⱼ, and positive curvature at the clamp.
  std::shared_ptr<const hybrid::Basis> shapes{};
};

struct SupportModes {
  Modes free{};
  Modes sprung{};
  /// What the user should know before trusting them, each with what to do about it.
  std::vector<std::string> warnings{};

  const Modes &operator[](hybrid::Support support) const {
    return support == hybrid::Support::free ? free : sprung;
  }
};

/// The lowest @p count modes of both supports, in time and memory proportional to the number of
/// elements. The default mesh grows with the count. Throws InputError if the mesh has fewer degrees
/// of freedom than that: degree − 1 per element.
SupportModes lowest_modes(const hybrid::Oscillator &oscillator, int count,
                          const Options &options = {});

/// The bare beam of any case on enough of its modes, and on its static deflections, for the lowest
/// @p count modes with the case's masses and springs. The default mesh grows with the count.
hybrid::Structure structure_for_modes(const Case &description, int count, const Options &options);

} // namespace kickbeam::fem
