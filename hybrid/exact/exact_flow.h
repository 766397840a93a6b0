#pragma once

#include "exact/event_search.h"
#include "exact/kernels.h"
#include "exact/spectrum.h"

#include <kickbeam/hybrid/flow.h>

#include <memory>

namespace kickbeam::hybrid::exact {

/// Follows each phase in closed form. The motion is held as the amplitudes of the current load's
/// Spectrum, so a change of phase is one small matrix product.
class ExactFlow final : public Flow {
public:
  explicit ExactFlow(std::shared_ptr<const Spectra> spectra);

  void set_motion(const Motion &motion) override;
  Motion motion() const override;
  Stop advance(const Load &load, std::span<const Guard> guards, double time_limit) override;
  void set_recording(bool on) override { is_recording_ = on; }
  std::shared_ptr<const Arc> last_arc() const override { return last_arc_; }
  bool is_differentiable() const override { return true; }
  void set_tangents(const Eigen::MatrixXd &tangents) override;
  Eigen::MatrixXd tangents() const override;

private:
  const Spectrum &spectrum() const { return (*spectra_)[load_.support]; }
  void analyze(const double *coordinates, double *amplitudes) const;
  void change_load(const Load &load);
  void project_tangents(const Guard &guard);

  std::shared_ptr<const Spectra> spectra_;
  Kernels kernels_;
  /// The larger padded size of the two supports, for which all work arrays have room.
  Eigen::Index capacity_;
  EventSearch search_;
  Load load_;
  Eigen::VectorXd amplitudes_;
  Eigen::MatrixXd tangents_;
  Eigen::MatrixXd transferred_tangents_;
  Eigen::VectorXd work_;
  /// The amplitudes from this one on are zero.
  Eigen::Index alive_ = 0;
  bool is_recording_ = false;
  std::shared_ptr<const Arc> last_arc_;
};

} // namespace kickbeam::hybrid::exact
