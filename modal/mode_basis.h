#pragma once

#include "mode.h"

#include <kickbeam/hybrid/basis.h>

#include <vector>

namespace kickbeam::modal {

/// That of waves up to a @p wavenumber that are smooth between the ascending @p ends, both for a
/// beam of unit length, on a beam of the given @p length.
hybrid::Resolution wave_resolution(double wavenumber, const std::vector<double> &ends,
                                   double length);

/// Dimensionless modes stretched to the user's beam, and multiplied by an @p amplitude.
class ModeBasis final : public hybrid::Basis {
public:
  ModeBasis(std::vector<Mode> modes, double length, double amplitude);

  Eigen::Index size() const override { return std::ssize(modes_); }
  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override;
  hybrid::Resolution resolution() const override;

private:
  std::vector<Mode> modes_;
  double length_;
  double amplitude_;
};

} // namespace kickbeam::modal
