#pragma once

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/rom/closure.h>
#include <kickbeam/rom/reduced_model.h>
#include <kickbeam/rom/snapshots.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace kickbeam::rom {

/// How many shapes reduce() keeps.
struct Options {
  /// The share of the input and dissipated work that the model may miss.
  double closure_tolerance = 1e-4;
  /// Keep this many shapes, whatever closure asks for.
  std::optional<int> dimension{};

  /// Throws InputError if a member is out of range.
  void validate() const;
};

/// A reduced model, with the decomposition that it comes from.
struct Reduction {
  /// For the oscillator that it was trained on, with the exact flow.
  hybrid::Model model;
  /// The same in the form that can be saved.
  ReducedModel reduced{};
  Closure closure{};
  /// The number of shapes kept.
  int dimension = 0;
  /// What the variance criterion would keep at the same tolerance.
  int variance_dimension = 0;
  /// What the user should know before trusting the model, each with what to do about it.
  std::vector<std::string> warnings{};
  /// The indices of the snapshots' positions that were left out as faulty; a warning names each.
  std::vector<Eigen::Index> faulty_positions{};
  /// From samples of any case but the oscillator alone: the first in the coordinates of the model,
  /// with the phase that the forcing had.
  std::optional<hybrid::State> first_state{};
};

/// Proper orthogonal decomposition, a dimension by energy closure, and Galerkin projection. The
/// @p trajectory, of any model and flow, may be a transient. If it is a steady state, it should
/// span whole periods.
Reduction reduce(const hybrid::Trajectory &trajectory, const Options &options = {});

/// One model for the steady states of one structure at several frequencies. It has enough shapes
/// for each of them, and the case of the first.
Reduction reduce_together(std::span<const hybrid::Trajectory> records, const Options &options = {});

/// The same from samples of a steady state of this @p oscillator on this @p beam. Their noise is
/// estimated, and taken to be uncorrelated between positions. Throws InputError if they do not
/// cover the beam, or hold no motion that stands above the noise.
Reduction reduce(const Snapshots &snapshots, const hybrid::Oscillator &oscillator,
                 const hybrid::Beam &beam, const Options &options = {});

/// The same for any case. The samples are fitted by the shapes of its full @p model.
Reduction reduce(const Snapshots &snapshots, const hybrid::Model &model,
                 const Options &options = {});

} // namespace kickbeam::rom
