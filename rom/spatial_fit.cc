#include "spatial_fit.h"

#include <kickbeam/general/dense.h>

namespace kickbeam::rom {

SpatialFit::SpatialFit(const Snapshots &snapshots, const hybrid::Beam &beam,
                       const hybrid::Oscillator &oscillator)
    : beam_(beam), oscillator_(oscillator), positions_(checked(snapshots, beam.length()).positions),
      directions_(positions_, beam) {
  fit(snapshots, directions_.values);
}

TrialSpace SpatialFit::space(Eigen::Index count) const {
  return {integrate_twice(section_breaks(beam_), std::span(directions_.terms).first(count)), beam_};
}

Eigen::MatrixXd SpatialFit::map(Eigen::Index count) const {
  const Eigen::MatrixXd kept = directions_.values.leftCols(count);
  return dense::solve(kept.transpose() * space(count).basis.shapes(positions_),
                      Eigen::MatrixXd::Identity(count, count));
}

ProjectedWorks SpatialFit::works(Eigen::Index count, const Eigen::MatrixXd &modes,
                                 const SampleSeries &series) const {
  return oscillator_works(space(count), series.moments.leading(map(count)), modes, oscillator_);
}

std::vector<hybrid::Tip> SpatialFit::tips() const {
  return history_of(map(size()).transpose() * space(size()).tip);
}

} // namespace kickbeam::rom
