#pragma once

#include "return_history.h"

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/hybrid/simulator.h>

#include <optional>

namespace kickbeam::dynamics {

/// What one trip to the section has shown.
struct Return {
  Sample sample{};
  double duration = 0.0;
  /// The size of the motion of the ports, in the unit of the signature.
  double size = 0.0;
  /// Where the image under the symmetry last met the section meanwhile, if it did.
  std::optional<Sample> mirror{};
};

/// None at rest. The duration is NaN if only the mirror image keeps meeting the section.
std::optional<Return> trip_to_section(hybrid::Simulator &simulator);

/// Iterates the Poincaré map, and follows the growth of one perturbation when asked to: by the
/// flow's Jacobians, or by a second, nearby motion if the flow has none.
class ReturnIterator {
public:
  ReturnIterator(const hybrid::Model &model, const hybrid::State &start);

  /// Drops the perturbation.
  void restart(const hybrid::State &start);

  /// None at rest. A motion that keeps missing the section is replaced by its mirror image.
  std::optional<Return> next();

  const hybrid::Model &model() const { return simulator_.model(); }
  hybrid::State state() const { return simulator_.state(); }
  long count() const { return count_; }
  bool is_mirrored() const { return is_mirrored_; }
  bool is_differentiable() const { return simulator_.is_differentiable(); }
  long events() const { return simulator_.events(); }

  /// From the current state, which must be on the section.
  void perturb();
  bool is_perturbed() const { return is_perturbed_; }

  /// The logarithm of the perturbation's growth since the last call, in the energy norm.
  double take_growth();

  /// Whether a perturbation that has this @p growth in one return stays clear of the flow's noise.
  bool resolves(double growth) const;

  /// The logarithm of the largest Floquet multiplier of the cycle through the current state. It
  /// leaves the perturbation along that multiplier's eigenvector.
  std::optional<Estimate> cycle_growth(int period);

  /// The current state's stacked coordinates.
  Eigen::VectorXd point() const;

  /// The current state, moved by a @p shift in those.
  hybrid::State shifted(const Eigen::VectorXd &shift) const;

  /// The current state, moved along the perturbation by this fraction of its own size.
  hybrid::State displaced(double fraction);

private:
  void renormalize();
  Eigen::VectorXd perturbation();
  void set_perturbation(const Eigen::VectorXd &direction);

  hybrid::Simulator simulator_;
  std::optional<hybrid::Simulator> neighbour_;
  long count_ = 0;
  bool is_mirrored_ = false;
  bool is_perturbed_ = false;
  /// The perturbation's size after renormalisation, and the returns and its growth since.
  double unit_ = 1.0;
  int age_ = 0;
  double growth_ = 0.0;
};

} // namespace kickbeam::dynamics
