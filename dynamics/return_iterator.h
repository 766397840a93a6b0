#pragma once

#include <kickbeam/hybrid/simulator.h>

#include <optional>

namespace kickbeam::dynamics {

/// What one trip to the section has shown.
struct Return {
  double velocity = 0.0;
  double duration = 0.0;
  /// Where the image under w → −w last met the section meanwhile, if it did.
  std::optional<double> mirror_velocity{};
};

/// Iterates the Poincaré map, and follows the growth of one perturbation when asked to: by the
/// flow's Jacobians, or by a second, nearby motion if the flow has none.
class ReturnIterator {
public:
  ReturnIterator(const hybrid::Model &model, const hybrid::State &start);

  /// Drops the perturbation.
  void restart(const hybrid::State &start);

  /// None at rest. A motion that keeps missing the section is replaced by its mirror image.
  std::optional<Return> next();

  hybrid::State state() const { return simulator_.state(); }
  long count() const { return count_; }
  bool is_mirrored() const { return is_mirrored_; }
  bool is_differentiable() { return simulator_.flow().is_differentiable(); }

  /// From the current state, which must be on the section.
  void perturb();
  bool is_perturbed() const { return is_perturbed_; }

  /// The logarithm of the perturbation's growth since the last call, in the energy norm.
  double take_growth();

  /// The current state, moved along the perturbation by this fraction of its own size.
  hybrid::State displaced(double fraction);

private:
  void renormalize();
  hybrid::Motion perturbation();
  void set_perturbation(const hybrid::Motion &direction, double factor);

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

/// first + factor · second, for motions in one basis.
hybrid::Motion add_multiple(const hybrid::Motion &first, double factor,
                            const hybrid::Motion &second);

} // namespace kickbeam::dynamics
