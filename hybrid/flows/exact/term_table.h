#pragma once

#include "diagonalization.h"
#include "kernels.h"

#include <Eigen/Core>

#include <array>
#include <complex>
#include <vector>

namespace kickbeam::hybrid::exact {

/// The terms of one phase, with complex vectors laid out for the kernels. Nothing in it depends on
/// the loads.
struct TermTable {
  /// The @p points are the ports' columns. A term is left empty for the steady response to each of
  /// so many @p tones.
  TermTable(std::vector<Term> expansion, const Eigen::MatrixXd &points, Eigen::Index tones);

  Rates rates() const { return {rate_values.data(), rate_moduli.data(), size}; }

  std::complex<double> entry(const double *vector, Eigen::Index j) const {
    return {vector[j], vector[size + j]};
  }

  void put(double *vector, Eigen::Index j, std::complex<double> value) const {
    vector[j] = value.real();
    vector[size + j] = value.imag();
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

  /// Adds the particular solution for a constant load of this @p shape, as the last force.
  void add_force(const Eigen::VectorXd &shape);

  /// The weights of the amplitudes in the product of each of some @p columns with (q, q̇).
  Eigen::MatrixXd weights_of(const Eigen::MatrixXd &columns) const;

  Eigen::Index mode_count;
  Eigen::Index terms = 0;
  /// The number of terms with padding.
  Eigen::Index size = 0;
  /// The terms of the tones follow each other.
  Eigen::Index first_tone = 0;
  Eigen::Index tone_count = 0;
  Eigen::VectorXd rate_values;
  Eigen::VectorXd rate_moduli;
  Eigen::VectorXd lifetimes;
  /// For each port, a column: its position and its velocity per unit amplitude.
  std::array<Eigen::MatrixXd, 2> port_weights;
  /// From (q, q̇) to amplitudes, and back.
  Eigen::MatrixXd analysis;
  Eigen::MatrixXd synthesis;
  /// The particular solutions in amplitudes, for a unit force at each port. A Spectrum adds that
  /// for the constant load that is spread, as one more force. With links, the deflection of each
  /// port follows as another, which counts where the port is held.
  Eigen::MatrixXd offsets;
  /// The equilibria under those forces: in (q, q̇), padded, and at the ports.
  Eigen::MatrixXd deflections;
  Eigen::MatrixXd compliances;
  /// From a force to the rates of the amplitudes.
  Eigen::MatrixXd gains;
  /// Term::start and Term::time.
  Eigen::VectorXd starts, time_weights;
};

} // namespace kickbeam::hybrid::exact
