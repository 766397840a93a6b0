#pragma once

#include "exact/diagonalization.h"
#include "exact/kernels.h"
#include "exact/time_grid.h"

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/modal_form.h>

#include <Eigen/Core>

#include <array>
#include <vector>

namespace kickbeam::hybrid::exact {

/// The closed form of one support under a tip force f,
///
///     (q, q̇)(t) = f · deflection + Re Σ shapeⱼ αⱼ exp(λⱼt),
///
/// with complex vectors laid out for the kernels. The amplitudes α are the flow's state.
struct Spectrum {
  Spectrum(const NormalModes &modes, const std::vector<Term> &expansion);

  Rates rates() const { return {rate_values.data(), rate_moduli.data(), size}; }

  std::complex<double> entry(const Eigen::VectorXd &vector, Eigen::Index j) const {
    return {vector[j], vector[size + j]};
  }

  /// How many terms have not fallen below round-off, relative to the slowest, by @p time.
  Eigen::Index alive(double time) const {
    Eigen::Index count = 0;
    while (count + lanes < terms && time < lifetimes[count + lanes])
      count += lanes;
    while (count < terms && time < lifetimes[count])
      ++count;
    return count;
  }

  /// What the amplitudes add to the tip's position (@p order 0) or velocity (1).
  double tip_sum(int order, const double *amplitudes) const;

  /// The motion for amplitudes of which only the first @p used are not zero.
  Motion motion(const Kernels &kernels, const double *amplitudes, Eigen::Index used,
                const Load &load) const;

  Eigen::Index mode_count;
  Eigen::Index terms;
  /// The number of terms with padding.
  Eigen::Index size;
  Eigen::VectorXd rate_values;
  Eigen::VectorXd rate_moduli;
  Eigen::VectorXd lifetimes;
  /// The tip's position and velocity per unit amplitude.
  std::array<Eigen::VectorXd, 2> tip_weights;
  /// From (q, q̇) to amplitudes, and back.
  Eigen::MatrixXd analysis;
  Eigen::MatrixXd synthesis;
  /// The rate of dissipation as a quadratic form in the amplitudes.
  Eigen::MatrixXd dissipation;
  /// The equilibrium under a unit force: in (q, q̇), in amplitudes, and at the tip.
  Eigen::VectorXd deflection;
  Eigen::VectorXd deflection_amplitudes;
  double compliance = 0.0;
  TimeGrid grid;
};

/// Both supports and the transfers between them.
struct Spectra {
  explicit Spectra(const ModalForm &form);

  const Spectrum &operator[](Support support) const {
    return supports[static_cast<std::size_t>(support)];
  }

  /// To the other support's amplitudes: from one support's, and from its unit equilibrium.
  struct Transfer {
    Eigen::MatrixXd matrix;
    Eigen::VectorXd deflection;
  };

  const Transfer &transfer_from(Support support) const {
    return transfers[static_cast<std::size_t>(support)];
  }

  std::array<Spectrum, 2> supports;
  std::array<Transfer, 2> transfers;
};

} // namespace kickbeam::hybrid::exact
