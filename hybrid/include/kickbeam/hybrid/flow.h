#pragma once

#include <kickbeam/hybrid/guard.h>
#include <kickbeam/hybrid/links.h>
#include <kickbeam/hybrid/panel.h>
#include <kickbeam/hybrid/smooth_terms.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace kickbeam::hybrid {

/// The force − stiffness · y − damping · ẏ + force at one port.
struct PortLaw {
  double stiffness = 0.0;
  double damping = 0.0;
  double force = 0.0;
};

/// The linear laws that hold at the ports from one event to the next, which is called a phase.
struct ActiveLaws {
  /// The basis. The sprung one has the stiffness at its tip built in.
  TipSupport support = TipSupport::free;
  /// One for each port.
  std::vector<PortLaw> ports{};
  /// ωt at the start.
  double angle = 0.0;
  /// What each tangent, a column, changes the ports' forces by. It may be empty.
  Eigen::MatrixXd force_tangents{};
  /// That of the waveforms at the start.
  double time = 0.0;
  Links links{};
  /// They are numbered after the ports. Where there are links or smooth laws, the first are the
  /// laws' forces. With smooth laws, the multiplier of each law follows.
  std::vector<Sensor> sensors{};
  std::vector<SmoothTerm> smooth{};
};

/// A sensor's gap is clearly negative below this share of its signal, which covers the round-off
/// of a reaction on a stiff structure.
inline constexpr double sudden_share = 1e-7;

/// How a call of Flow::advance() ended.
struct Halt {
  enum class Reason {
    guard,
    /// At the time limit, or earlier for a reason of the flow's own.
    pause,
    /// At the time limit, and no guard would be reached however long the laws were kept.
    trapped
  };

  Reason reason = Reason::pause;
  double duration = 0.0;
  /// If a guard was reached, its index and the motion of its port.
  std::size_t guard = 0;
  PointMotion point{};
  /// That of its gap, if the flow knows it.
  double round_off = 0.0;
  /// Whether its gap has jumped below zero, as that of a sensor may.
  bool is_sudden = false;
};

/// Each is integrated as such, and never inferred from the change of energy.
struct Works {
  /// ∫ q̇ᵀ C q̇ dt
  double damping = 0.0;
  /// The same for the damping of the ActiveLaws.
  double dampers = 0.0;
  /// That of the loads which vary.
  double forcing = 0.0;

  void add(const Works &other, double weight = 1.0) {
    damping += weight * other.damping;
    dampers += weight * other.dampers;
    forcing += weight * other.forcing;
  }
};

/// The motion during one call of Flow::advance(), at any time from 0 to its duration. Time 0 is
/// after the transfer to the basis of the phase. Safe to share between threads.
class Arc {
public:
  virtual ~Arc() = default;

  virtual Motion motion(double time) const = 0;
  virtual PointMotion port(std::size_t index, double time) const = 0;
  virtual Works works() const = 0;

  /// Shows some signals to a @p visitor, in panels that follow each other from 0 to the duration.
  virtual void read(const Readout &readout, const PanelVisitor &visitor) const = 0;

  /// The greatest gap of a @p signal, with its time, to round-off. A gap that is no greater than
  /// one already @p known need not be found.
  virtual Extremum greatest(const Guard &signal, double known) const;

  /// Times from 0 to the duration between which eight Gauss points integrate products of the
  /// fields. They crowd where fast transients are alive.
  virtual std::vector<double> breaks() const = 0;

  /// The same for the fields themselves. A ripple that holds no energy to speak of may still move a
  /// peak, or load a stiff attachment, so none turns by more than three radians between these.
  virtual std::vector<double> fine_breaks() const { return breaks(); }
};

/// How often a flow has evaluated ż = f(z), and the floating-point operations of all of those.
struct RightHandSides {
  long count = 0;
  long operations = 0;
  /// The steps that were accepted. Those that were not are paid for too.
  long steps = 0;
};

class Tangents;

/// Integrates one linear phase at a time. It holds the current motion and knows nothing of the
/// attachments' laws. One flow serves one thread.
class Flow {
public:
  virtual ~Flow() = default;

  virtual void set_motion(const Motion &motion) = 0;
  virtual Motion motion() const = 0;

  /// Adds a @p change to the motion, and keeps the tangents.
  virtual void jump(const Motion &change);

  /// After an advance().
  virtual PointMotion port(std::size_t index) const = 0;

  /// Transfers the motion to the basis of the @p active laws, and advances until the first gap
  /// falls to zero or for at most the finite @p time_limit. A guard reached at the limit itself, to
  /// round-off, counts.
  ///
  /// A phase begins on a guard, and round-off or the transfer may put the motion just beyond it.
  /// Until such a gap has been positive, it ends the phase only by falling to twice its first
  /// value, less round-off. But a sensor's gap that is clearly negative ends it at once.
  virtual Halt advance(const ActiveLaws &active, std::span<const Guard> guards,
                       double time_limit) = 0;

  /// After an advance() that ended at a guard, adds the indices of all whose gaps are zero to
  /// round-off, and clearly falling. Left to later phases, each would come twice as late as the one
  /// before, and the fiftieth would be late by as much as the motion takes.
  virtual void list_reached(const Halt &halt, std::vector<std::size_t> &guards) = 0;

  /// While on, advance() keeps what last_arc() needs.
  virtual void set_recording(bool on) = 0;
  virtual std::shared_ptr<const Arc> last_arc() const = 0;

  /// Null unless it can carry tangents.
  virtual Tangents *tangents() { return nullptr; }

  /// Since it was made. Only an explicit method has any.
  virtual RightHandSides right_hand_sides() const { return {}; }
};

/// Perturbations of a flow's motion, which each advance() multiplies by exp(A t).
/// Flow::set_motion() discards them.
class Tangents {
public:
  virtual ~Tangents() = default;

  /// One per column with positions above velocities, in the motion's current basis.
  virtual void set(const Eigen::MatrixXd &columns) = 0;
  virtual Eigen::MatrixXd get() const = 0;

  /// Adds to each, after a Flow::jump().
  virtual void add(const Eigen::MatrixXd &columns) = 0;

  /// How far meet() has moved one along the flow.
  virtual double delay(Eigen::Index column) const = 0;

  /// The perturbation of a port's position.
  virtual double position(std::size_t port, Eigen::Index column) const = 0;

  /// Moves each neighbouring motion along the flow until it too is on the @p guard that has been
  /// reached, whose level it has moved by one of the @p shifts, if there are any. With the gradient
  /// g, that is a product with I − ż gᵀ/(gᵀż). So no jump of a force needs a saltation matrix.
  virtual void meet(const Guard &guard, std::span<const double> shifts) = 0;

  /// Moves each back to the time of the motion itself.
  virtual void synchronize() = 0;
};

} // namespace kickbeam::hybrid
