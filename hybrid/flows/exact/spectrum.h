#pragma once

#include "term_table.h"
#include "time_grid.h"

#include <kickbeam/hybrid/flow.h>

#include <Eigen/Core>

#include <array>
#include <complex>
#include <memory>
#include <mutex>

namespace kickbeam::hybrid::exact {

/// Where a phase is loaded, and where it loses energy.
struct PhaseLoads {
  Eigen::MatrixXd ports{};
  /// The structure's own, and that which the phase adds at each port.
  Eigen::MatrixXd damping{};
  Eigen::VectorXd dampers{};
  /// f₁ and ω.
  Eigen::VectorXd harmonic{};
  double frequency = 0.0;

  bool is_forced() const { return frequency > 0.0 && !harmonic.isZero(0.0); }
};

/// The closed form of one phase under the forces f at its ports,
///
///     (q, q̇)(t) = (deflections · f, 0) + Re Σ shapeⱼ αⱼ exp(λⱼt).
///
/// The amplitudes α are the flow's state. The steady response to the harmonic load is one of the
/// terms, and its amplitude is the forcing's clock.
class Spectrum : public TermTable {
public:
  /// The @p forced table of the diagonalisation, if one is at hand, saves most of the work.
  Spectrum(const Diagonalization &diagonalization, PhaseLoads loads,
           const TermTable *forced = nullptr);

  /// Where the forces alone would hold a port.
  double equilibrium(std::size_t port, const double *forces) const {
    double sum = 0.0;
    for (Eigen::Index i = 0; i < compliances.cols(); ++i)
      sum += compliances(static_cast<Eigen::Index>(port), i) * forces[i];
    return sum;
  }

  PointMotion port(std::size_t index, const double *amplitudes, const double *forces) const {
    return {equilibrium(index, forces) + port_sum(index, 0, amplitudes),
            port_sum(index, 1, amplitudes)};
  }

  /// (q, q̇), padded, for amplitudes of which only the first @p used are not zero.
  void synthesize(const Kernels &kernels, const double *amplitudes, Eigen::Index used,
                  const double *forces, double *coordinates) const;

  /// The reverse, where exp(iωt) is the @p clock.
  void analyze(const Kernels &kernels, const double *coordinates, const double *forces,
               std::complex<double> clock, double *amplitudes) const;

  /// That of some amplitudes; zero without forcing.
  std::complex<double> clock(const double *amplitudes) const {
    return forcing_term ? entry(amplitudes, *forcing_term) / forcing_size : 0.0;
  }

  /// The powers of Works as quadratic forms in the amplitudes. One that is zero is empty.
  const std::array<Eigen::MatrixXd, 3> &powers() const;

  /// Up to this time the terms hold, and grow by at most this factor.
  double horizon;
  double growth = 1.0;
  /// The modulus of the forcing term's amplitude.
  double forcing_size = 0.0;
  /// A column for each power of the rates that Kernels::expand needs.
  Eigen::MatrixXd rate_powers;
  TimeGrid grid;

private:
  void fill_forcing_term();

  PhaseLoads loads_;
  mutable std::once_flag has_powers_;
  mutable std::array<Eigen::MatrixXd, 3> powers_;
};

/// From the amplitudes of one spectrum to those of another, multiplied out. Neither is forced.
struct Transfer {
  /// The @p transition between their coordinates is empty if they have the same.
  Transfer(const Spectrum &from, const Spectrum &to, const Eigen::MatrixXd &transition = {});

  Eigen::MatrixXd matrix;
  /// From the equilibrium under a unit force at each port.
  Eigen::MatrixXd deflections;
};

/// The spectra of all the phases of a system. Threads may share them.
class Spectra {
public:
  virtual ~Spectra() = default;

  virtual std::size_t ports() const = 0;

  /// It lasts at least as long as the pointer and this object both do.
  virtual std::shared_ptr<const Spectrum> at(const ActiveLaws &active) const = 0;

  /// Null if the change is as well made by way of the coordinates. It lasts as a spectrum does.
  virtual std::shared_ptr<const Transfer> transfer(const ActiveLaws &from,
                                                   const ActiveLaws &to) const = 0;
};

} // namespace kickbeam::hybrid::exact
