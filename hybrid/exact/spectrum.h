#pragma once

#include "diagonalization.h"
#include "kernels.h"
#include "time_grid.h"

#include <kickbeam/hybrid/flow.h>

#include <Eigen/Core>

#include <array>
#include <complex>
#include <memory>
#include <mutex>
#include <optional>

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
};

/// The closed form of one phase under the forces f at its ports,
///
///     (q, q̇)(t) = (deflections · f, 0) + Re Σ shapeⱼ αⱼ exp(λⱼt),
///
/// with complex vectors laid out for the kernels. The amplitudes α are the flow's state. The steady
/// response to the harmonic load is one of the terms, and its amplitude is the forcing's clock.
class Spectrum {
public:
  Spectrum(const Diagonalization &diagonalization, PhaseLoads loads);

  Rates rates() const { return {rate_values.data(), rate_moduli.data(), size}; }

  std::complex<double> entry(const double *vector, Eigen::Index j) const {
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

  /// What the amplitudes add to a port's position (@p order 0) or velocity (1).
  double port_sum(std::size_t port, int order, const double *amplitudes) const;

  /// Where the forces alone would hold a port.
  double equilibrium(std::size_t port, const double *forces) const {
    double sum = 0.0;
    for (Eigen::Index i = 0; i < compliances.cols(); ++i)
      sum += compliances(static_cast<Eigen::Index>(port), i) * forces[i];
    return sum;
  }

  Tip port(std::size_t index, const double *amplitudes, const double *forces) const {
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

  Eigen::Index mode_count;
  Eigen::Index terms = 0;
  /// The number of terms with padding.
  Eigen::Index size = 0;
  /// Up to this time the terms hold, and grow by at most this factor.
  double horizon;
  double growth = 1.0;
  std::optional<Eigen::Index> forcing_term;
  /// The modulus of its amplitude.
  double forcing_size = 0.0;
  Eigen::VectorXd rate_values;
  Eigen::VectorXd rate_moduli;
  Eigen::VectorXd lifetimes;
  /// For each port, a column: its position and its velocity per unit amplitude.
  std::array<Eigen::MatrixXd, 2> port_weights;
  /// From (q, q̇) to amplitudes, and back.
  Eigen::MatrixXd analysis;
  Eigen::MatrixXd synthesis;
  /// The particular solutions in amplitudes: for a unit force at each port, and then for the real
  /// and the imaginary part of the clock.
  Eigen::MatrixXd offsets;
  /// The equilibria under those forces: in (q, q̇), padded, and at the ports.
  Eigen::MatrixXd deflections;
  Eigen::MatrixXd compliances;
  TimeGrid grid;

private:
  void lay_out(const std::vector<Term> &expansion);

  PhaseLoads loads_;
  mutable std::once_flag has_powers_;
  mutable std::array<Eigen::MatrixXd, 3> powers_;
};

/// From the amplitudes of one support to those of the other, multiplied out.
struct Transfer {
  Transfer(const Spectrum &from, const Spectrum &to, const Eigen::MatrixXd &transition);

  Eigen::MatrixXd matrix;
  /// From the equilibrium under a unit force.
  Eigen::VectorXd deflection;
};

/// The spectra of all the phases of a system. Threads may share them.
class Spectra {
public:
  virtual ~Spectra() = default;

  virtual std::size_t ports() const = 0;

  /// It lasts at least as long as the pointer and this object both do.
  virtual std::shared_ptr<const Spectrum> at(const Load &load) const = 0;

  /// Null unless the supports have bases of their own.
  virtual const Transfer *transfer_from(Support) const { return nullptr; }
};

} // namespace kickbeam::hybrid::exact
