#pragma once

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/rom/closure.h>

#include <memory>

namespace kickbeam::rom {

/// The closure analysis of reduce() for many motions of one model, with the work along the beam
/// done once. Threads may share one.
class Analyser {
public:
  explicit Analyser(const hybrid::Model &model);

  /// The trajectory's model may differ from ours in the kick, the zone and the critical speed.
  Closure analyse(const hybrid::Trajectory &trajectory) const;

private:
  struct Setup;
  std::shared_ptr<const Setup> setup_;
};

} // namespace kickbeam::rom
