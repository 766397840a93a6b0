#pragma once

#include <kickbeam/analysis/commands.h>
#include <kickbeam/models/discretisation.h>

#include <optional>
#include <vector>

namespace kickbeam::analysis {

/// The absolute errors of the located points of some branches. Each is located again on a finer
/// model, so that one motion that converges badly does not round them all.
class PointErrors {
public:
  /// The @p orbits are those of this @p model. The @p worst relative error that was probed serves
  /// where the finer model gives no answer, and everywhere if it is small.
  PointErrors(hybrid::Model model, const models::Discretisation &discretisation,
              const dynamics::OrbitDiagram &orbits, double worst);

  /// Of the parameter's value at a bifurcation, or at the end of a branch.
  double at(dynamics::PointIndex index);

  /// Without those of the bifurcations.
  Response::Errors of_peak(const dynamics::Response &curve);

private:
  /// The branches of the finer model about one value.
  struct Window {
    double centre;
    std::vector<dynamics::Bifurcation> bifurcations{};
  };

  /// Null if there is none, or if it has served often enough.
  const hybrid::Model *finer_model();
  std::vector<dynamics::OrbitSeed> seeds_between(double from, double to) const;
  const Window *window_about(double value);

  hybrid::Model model_;
  models::Discretisation finer_;
  std::optional<hybrid::Model> finer_model_;
  const dynamics::OrbitDiagram &orbits_;
  double worst_;
  std::vector<Window> windows_;
  int searches_ = 0;
};

} // namespace kickbeam::analysis
