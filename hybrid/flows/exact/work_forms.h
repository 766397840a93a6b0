#pragma once

#include "term_table.h"

#include <kickbeam/hybrid/flow.h>

#include <Eigen/Core>

#include <array>
#include <complex>
#include <vector>

namespace kickbeam::hybrid::exact {

/// The three Works of a phase, whose powers are quadratic forms in the amplitudes βⱼ = αⱼ exp(λⱼt).
///
/// Such a form is Re Σ (Aⱼₖ βⱼβₖ + Bⱼₖ βⱼβ̄ₖ), and each product is one exponential. So dividing by
/// λⱼ + λₖ or λⱼ + λ̄ₖ gives another form, whose change is the work. Pairs that hardly turn or decay
/// would lose their digits in that, and are integrated one by one.
class WorkForms {
public:
  /// A form of the @p powers that is zero is empty. A phase lasts about the time @p span. With
  /// @p keeps_powers, power() may be called.
  WorkForms(const TermTable &table, std::array<Eigen::MatrixXd, 3> powers, double span,
            bool keeps_powers);

  /// Over a @p duration without waveforms, from the amplitudes at its two ends.
  Works works(const Kernels &kernels, const Eigen::VectorXd &first, const Eigen::VectorXd &last,
              double duration) const;

  /// Their rates. The @p work is of the amplitudes' size.
  Works power(const Kernels &kernels, const double *amplitudes, Eigen::VectorXd &work) const;

private:
  struct SlowPair {
    Eigen::Index first, second;
    bool is_conjugate;
    std::complex<double> rate;
    std::array<std::complex<double>, 3> factors;
  };

  Eigen::Index size_;
  Eigen::Index terms_;
  std::array<Eigen::MatrixXd, 3> powers_, integrals_;
  std::vector<SlowPair> slow_pairs_;
};

} // namespace kickbeam::hybrid::exact
