#pragma once

#include <kickbeam/hybrid/flow.h>

#include <functional>
#include <memory>

namespace kickbeam::hybrid {

/// A one-step method for one linear phase. Within the last step it gives the motion at any
/// `fraction` from 0 to 1, as a polynomial of degree 5 or less that is continuous from step to
/// step.
class Stepper {
public:
  virtual ~Stepper() = default;

  /// Begins at @p motion, transferred to their basis, when the @p active laws have held for @p
  /// time. The first step is at most @p first_step long; zero leaves that to the method.
  virtual void start(const ActiveLaws &active, const Motion &motion, double time,
                     double first_step) = 0;

  /// Takes a step and returns its length.
  virtual double step() = 0;

  virtual PointMotion port(std::size_t index, double fraction) const = 0;
  virtual Motion motion(double fraction) const = 0;

  /// From the beginning of the last step.
  virtual Works works(double fraction) const = 0;

  /// That of one of the smooth terms, if it is constrained.
  virtual double multiplier(std::size_t /*term*/, double /*fraction*/) const { return 0.0; }

  /// False only if the gap is sure to be positive throughout the last step.
  virtual bool may_reach(const Guard &) const { return true; }

  /// Whether the motion within a step is as accurate as that at its end. If not, the step in which
  /// a phase ends is taken again, just as long as it needs to be.
  virtual bool has_accurate_dense_output() const = 0;

  virtual RightHandSides right_hand_sides() const { return {}; }
};

/// Makes steppers that are all alike. It may be called from several threads.
using StepperFactory = std::function<std::unique_ptr<Stepper>()>;

/// A flow that watches the guards throughout each step, so that it also finds a guard that is
/// reached and left again within one. Its arcs keep a bounded number of states and repeat the steps
/// between them on demand, which is cheapest for ascending times.
std::unique_ptr<Flow> make_stepping_flow(const StepperFactory &factory);

class Equations;

/// Steppers that also show the sensors of a phase. They are the same if the case has no sensors.
StepperFactory with_sensors(StepperFactory factory, const Equations &equations);

} // namespace kickbeam::hybrid
