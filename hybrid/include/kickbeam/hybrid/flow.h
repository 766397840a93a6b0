#pragma once

#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace kickbeam::hybrid {

/// A half-plane of the tip's phase plane, gap(tip) ≥ 0, in which a phase goes on.
struct Guard {
  enum class Quantity { position, velocity };

  Quantity quantity = Quantity::position;
  /// +1 if the quantity stays above the level, −1 if below.
  double sign = 1.0;
  double level = 0.0;

  double gap(const Tip &tip) const {
    return sign * ((quantity == Quantity::position ? tip.position : tip.velocity) - level);
  }
};

/// What acts on the beam during one phase.
struct Load {
  Support support = Support::free;
  double tip_force = 0.0;
};

/// How a call of Flow::advance() ended.
struct Stop {
  enum class Reason {
    guard,
    time_limit,
    /// The time limit was reached, and no guard would be however long the load were kept.
    trapped
  };

  Reason reason = Reason::time_limit;
  /// The index of the guard, if one was reached.
  std::size_t guard = 0;
  double duration = 0.0;
  Tip tip{};
};

/// The motion during one call of Flow::advance(), at any time from 0 to its duration. Time 0 is
/// after the transfer to the load's support. Safe to share between threads.
class Arc {
public:
  virtual ~Arc() = default;

  virtual Motion motion(double time) const = 0;
  virtual Tip tip(double time) const = 0;

  /// ∫ q̇ᵀ C q̇ dt over the arc, integrated as such and never inferred from the loss of energy.
  virtual double dissipated_work() const = 0;

  /// Times from 0 to the duration between which eight Gauss points integrate products of the
  /// fields. They crowd where fast transients are alive.
  virtual std::vector<double> breaks() const = 0;
};

/// Integrates one linear phase at a time. It holds the current motion and knows nothing of the
/// switching rule. One flow serves one thread.
class Flow {
public:
  virtual ~Flow() = default;

  virtual void set_motion(const Motion &motion) = 0;
  virtual Motion motion() const = 0;

  /// Transfers the motion to the load's support, and advances until the first gap falls to zero or
  /// for the finite @p time_limit. A guard reached at the limit itself, to round-off, counts.
  ///
  /// A phase begins on a guard, and round-off or the transfer may put the tip just beyond it. Until
  /// such a gap has been positive, it ends the phase only by falling to twice its first value, less
  /// round-off.
  virtual Stop advance(const Load &load, std::span<const Guard> guards, double time_limit) = 0;

  /// While on, advance() keeps what last_arc() needs.
  virtual void set_recording(bool on) = 0;
  virtual std::shared_ptr<const Arc> last_arc() const = 0;

  /// Whether it can carry tangents. If not, the next two throw ComputationError.
  virtual bool is_differentiable() const { return false; }

  /// Perturbations of the motion, one per column with positions above velocities, in the motion's
  /// current basis. Each advance() multiplies them by exp(A t), and at a guard with gradient g by
  /// I − ż gᵀ/(gᵀż). set_motion() discards them.
  virtual void set_tangents(const Eigen::MatrixXd &tangents);
  virtual Eigen::MatrixXd tangents() const;
};

} // namespace kickbeam::hybrid
