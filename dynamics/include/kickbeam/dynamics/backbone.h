#pragma once

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/vibration.h>

#include <optional>
#include <string>
#include <vector>

namespace kickbeam::dynamics {

/// The mode and the range of follow_backbone().
struct BackboneOptions {
  /// From 1, among the modes of small motions about rest: friction sticks, and a stop is closed
  /// only if a constant load or a preload closes it.
  int mode = 1;
  /// The amplitude of the output point at which the curve ends.
  double to = 0.0;
  /// A factor on the budget of work.
  double effort = 1.0;
  Progress progress{};
};

/// A free periodic motion.
struct BackbonePoint {
  /// ω, angular.
  double frequency = 0.0;
  /// ζ of the negative damping −2ζωM q̇ that keeps the motion periodic.
  double damping_ratio = 0.0;
  /// Kinetic and potential, above that of rest. With dissipation, its mean over the cycle.
  double energy = 0.0;
  /// Whether other motions stay small while the energy of this one is held.
  bool is_stable = true;
  Vibration vibration{};
  hybrid::State state{};
};

/// A nonlinear mode: how the frequency and the damping change with the amplitude.
struct Backbone {
  int mode = 1;
  /// In order along the curve, from small amplitudes on.
  std::vector<BackbonePoint> points{};
  /// It is BranchEnd::range if the last point has the amplitude that was asked for.
  BranchEnd end = BranchEnd::range;
  /// For the user: why it ends early.
  std::vector<std::string> warnings{};
};

/// The case without the loads that vary in time. It is given this forcing @p frequency, which then
/// only sets a scale for times.
Case without_varying_loads(Case description, double frequency);

/// Follows the free periodic motions that grow out of a linear mode, by the continuation of
/// continue_orbits(). Throws InputError for a bad option, or if the model's flow has no Jacobian,
/// and ComputationError if no such motion is found.
Backbone follow_backbone(const hybrid::Model &model, const BackboneOptions &options);

/// The motion that a @p model has near a point of a similar one, with the same energy. The state of
/// the @p guess must be in the model's coordinates.
std::optional<BackbonePoint> find_free_motion(const hybrid::Model &model,
                                              const BackbonePoint &guess);

/// The number of the linear mode that holds most of the energy of a @p state, which vibrates at
/// this angular @p frequency.
int dominant_mode(const hybrid::Model &model, const hybrid::State &state, double frequency);

/// The angular frequencies of the modes that BackboneOptions::mode counts.
Eigen::VectorXd frequencies_at_rest(const hybrid::Model &model);

} // namespace kickbeam::dynamics
