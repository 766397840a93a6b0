#pragma once

#include <kickbeam/hybrid/stepping_flow.h>

#include <memory>
#include <vector>

namespace kickbeam::hybrid {

/// All that a stepper needs to go on from a time within a phase.
struct Checkpoint {
  double time = 0.0;
  double first_step = 0.0;
  Motion motion{};
  /// How many steps lie before it; 0 for one that the steps from there on depend on.
  long steps = 0;
};

/// The one stepper that repeats the steps of all the arcs of a flow.
class Replayer;

/// Collects the checkpoints of one phase at a time, and thins them as the phase grows long.
class ArcRecorder {
public:
  explicit ArcRecorder(const StepperFactory &factory);

  void begin(const ActiveLaws &active);

  /// Takes note of a step that is complete, or that ends the phase.
  void add_step(const Stepper &stepper, double start_time, double length);

  /// The next step has a length that the stepper would not have chosen.
  void add_short_step(double start_time, double length, const Motion &start);

  std::shared_ptr<const Arc> finish(double duration, const Motion &end);

private:
  std::shared_ptr<Replayer> replayer_;
  ActiveLaws active_;
  std::vector<Checkpoint> checkpoints_;
  long steps_ = 0;
  long stride_ = 0;
};

} // namespace kickbeam::hybrid
