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
///
/// Waveforms add Σ driveₖ sₖ to the rates of the amplitudes, and so change that other form X too.
/// Their share, ∫ 2 sₖ driveₖᵀXβ dt, is no work. It is linear in β, and is left to a quadrature.
class WorkForms {
public:
  /// A form of the @p powers that is zero is empty. A phase lasts about the time @p span. The
  /// product of a column of @p speeds with the amplitudes is the power of a unit of its waveform.
  WorkForms(const TermTable &table, const std::array<Eigen::MatrixXd, 3> &powers, double span,
            const Eigen::MatrixXd &drives, const Eigen::MatrixXd &speeds);

  /// Over a @p duration without waveforms, from the amplitudes at its two ends.
  Works works(const Kernels &kernels, const Eigen::VectorXd &first, const Eigen::VectorXd &last,
              double duration) const;

  /// With waveforms they are the sum of three parts. This is the change of the forms.
  Works change(const Kernels &kernels, const Eigen::VectorXd &first,
               const Eigen::VectorXd &last) const;

  /// The second is the integral of each waveform times three of these columns, times β.
  const Eigen::MatrixXd &feeds() const { return feeds_; }

  /// The third is that of the slow pairs: here their mean power, by a quadrature with these
  /// @p weights, and with a row of @p amplitudes for each point.
  Works slow_power(const Eigen::MatrixXd &amplitudes, const Eigen::VectorXd &weights) const;

private:
  struct SlowPair {
    Eigen::Index first, second;
    bool is_conjugate;
    std::complex<double> rate;
    std::array<std::complex<double>, 3> factors;

    Works works(std::complex<double> product) const {
      return {(factors[0] * product).real(), (factors[1] * product).real(),
              (factors[2] * product).real()};
    }
  };

  Eigen::Index size_;
  Eigen::Index terms_;
  std::array<Eigen::MatrixXd, 3> integrals_;
  Eigen::MatrixXd feeds_;
  std::vector<SlowPair> slow_pairs_;
};

} // namespace kickbeam::hybrid::exact
