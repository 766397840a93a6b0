#pragma once

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/rom/closure.h>

#include <memory>

namespace kickbeam::rom {

struct Embedding;

/// The closure analysis of reduce() for many motions of one model, with the work on its
/// structure done once. Threads may share one.
class Analyser {
public:
  explicit Analyser(const hybrid::Model &model);

  /// The trajectory's model may differ from ours in all but its structure and its ports.
  Closure analyse(const hybrid::Trajectory &trajectory) const;

private:
  std::shared_ptr<const Embedding> embedding_;
};

} // namespace kickbeam::rom
