#include "spectrum.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

bool resonates(const Term &term, double frequency) {
  // Over half a period such a term and the load drift apart by less than this angle, so more than
  // a digit and a half of their sum would cancel.
  constexpr double least_drift = 0.02;
  return std::norm(std::complex(term.rate.real(), std::abs(term.rate.imag()) - frequency)) <=
         std::pow(least_drift * frequency / std::numbers::pi, 2);
}

bool has_resonance(const Diagonalization &diagonalization, const PhaseLoads &loads) {
  return loads.is_forced() && std::ranges::any_of(diagonalization.terms, [&](const Term &term) {
           return resonates(term, loads.frequency);
         });
}

/// Near resonance a term and the steady response cancel, and at resonance they make t sin ωt. But
/// exp(λt) is the mean of exp(st) over a circle around λ, on which no s resonates. That holds for
/// half a period.
std::vector<Term> with_resonance_spread(const std::vector<Term> &terms, double frequency) {
  std::vector<Term> spread;
  for (const Term &term : terms)
    if (!resonates(term, frequency))
      spread.push_back(term);
    else
      for (int k = 0; k < circle_points; ++k)
        spread.push_back({term.rate + circle_reach * frequency / std::numbers::pi * circle_point(k),
                          term.shape, term.row / circle_points, term.gain / circle_points,
                          term.ports});
  return spread;
}

TermTable table_for(const Diagonalization &diagonalization, const PhaseLoads &loads,
                    const TermTable *forced) {
  if (has_resonance(diagonalization, loads))
    return {with_resonance_spread(diagonalization.terms, loads.frequency), loads.ports, true};
  if (forced != nullptr && loads.is_forced())
    return *forced;
  return {diagonalization.terms, loads.ports, loads.is_forced()};
}

} // namespace

Spectrum::Spectrum(const Diagonalization &diagonalization, PhaseLoads loads,
                   const TermTable *forced)
    : TermTable(table_for(diagonalization, loads, forced)), horizon(diagonalization.horizon),
      loads_(std::move(loads)) {
  if (has_resonance(diagonalization, loads_))
    horizon = std::min(horizon, std::numbers::pi / loads_.frequency);
  if (const double slowest = rate_values[0]; slowest > 0.0)
    growth = std::exp(slowest * horizon);
  fill_forcing_term();
  rate_powers.setZero(2 * size, Expansion::degree - 1);
  for (Eigen::Index j = 0; j < terms; ++j) {
    std::complex<double> power = entry(rate_values.data(), j);
    for (auto column : rate_powers.colwise()) {
      power *= entry(rate_values.data(), j);
      column[j] = power.real();
      column[size + j] = power.imag();
    }
  }
  // Few phases outlast half a period of the lowest mode, and none outlasts that of the forcing.
  const double fastest = std::max(diagonalization.lowest_frequency, loads_.frequency);
  grid = TimeGrid(rates(), terms, std::min(horizon, std::numbers::pi / fastest));
}

// A term's amplitude in the steady response is forward · exp(iωt) + backward · exp(−iωt).
void Spectrum::fill_forcing_term() {
  if (!forcing_term)
    return;
  const Eigen::Index own = *forcing_term;
  const Eigen::Index ports = loads_.ports.cols();
  const std::complex<double> rate(0.0, loads_.frequency);
  const auto put = [this](auto &&vector, Eigen::Index j, std::complex<double> value) {
    vector[j] = value.real();
    vector[size + j] = value.imag();
  };
  const auto inverse = [](std::complex<double> value) {
    return std::conj(value) / std::norm(value);
  };
  const Eigen::VectorXd drives = gains * loads_.harmonic;
  double square = 0.0;
  for (Eigen::Index j = 0; j < terms; ++j) {
    const std::complex<double> drive = entry(drives.data(), j) * std::complex(0.0, -0.5);
    const std::complex<double> forward = drive * inverse(rate - entry(rate_values.data(), j));
    const std::complex<double> backward = drive * inverse(rate + entry(rate_values.data(), j));
    put(offsets.col(ports), j, forward + backward);
    put(offsets.col(ports + 1), j, std::complex(0.0, 1.0) * (forward - backward));
    square += std::norm(forward) + std::norm(backward);
  }
  forcing_size = std::sqrt(square);

  put(rate_values, own, rate);
  rate_moduli[own] = loads_.frequency;
  for (const Eigen::Index part : {0, 1})
    synthesis.col(own + part * size) =
        Eigen::VectorXd(synthesis * offsets.col(ports + part)) / forcing_size;
  for (Eigen::Index port = 0; port < ports; ++port) {
    const std::complex<double> weight =
        std::complex(port_sum(port, 0, offsets.col(ports).data()),
                     -port_sum(port, 0, offsets.col(ports + 1).data())) /
        forcing_size;
    put(port_weights[0].col(port), own, weight);
    put(port_weights[1].col(port), own, weight * rate);
  }
  offsets(own, ports) = offsets(size + own, ports + 1) = -forcing_size;
}

void Spectrum::synthesize(const Kernels &kernels, const double *amplitudes, Eigen::Index used,
                          const double *forces, double *coordinates) const {
  kernels.multiply(synthesis.data(), synthesis.rows(), size, used, amplitudes, coordinates);
  for (Eigen::Index port = 0; port < deflections.cols(); ++port)
    if (forces[port] != 0.0)
      kernels.add_multiple(forces[port], deflections.col(port).data(), deflections.rows(),
                           coordinates);
}

void Spectrum::analyze(const Kernels &kernels, const double *coordinates, const double *forces,
                       std::complex<double> clock, double *amplitudes) const {
  kernels.multiply(analysis.data(), 2 * size, mode_count, mode_count, coordinates, amplitudes);
  const Eigen::Index ports = deflections.cols();
  for (Eigen::Index i = 0; i < offsets.cols(); ++i)
    if (const double input = i < ports    ? forces[i]
                             : i == ports ? clock.real()
                                          : clock.imag();
        input != 0.0)
      kernels.add_multiple(-input, offsets.col(i).data(), 2 * size, amplitudes);
}

const std::array<Eigen::MatrixXd, 3> &Spectrum::powers() const {
  std::call_once(has_powers_, [this] {
    const Eigen::MatrixXd velocities = synthesis.middleRows(mode_count, mode_count);
    powers_[0] = dense::product(velocities.transpose(), dense::product(loads_.damping, velocities));
    if (!loads_.dampers.isZero(0.0)) {
      const Eigen::MatrixXd speeds = loads_.ports.transpose() * velocities;
      powers_[1] = speeds.transpose() * Eigen::MatrixXd(loads_.dampers.asDiagonal() * speeds);
    }
    if (forcing_term) {
      // sin ωt is the clock's imaginary part.
      const Eigen::VectorXd half = velocities.transpose() * loads_.harmonic / (2 * forcing_size);
      powers_[2].setZero(2 * size, 2 * size);
      powers_[2].col(size + *forcing_term) += half;
      powers_[2].row(size + *forcing_term) += half.transpose();
    }
  });
  return powers_;
}

Transfer::Transfer(const Spectrum &from, const Spectrum &to, const Eigen::MatrixXd &transition) {
  const Eigen::Index n = from.mode_count;
  Eigen::MatrixXd analysis = to.analysis;
  if (transition.size() > 0)
    for (const Eigen::Index first : {Eigen::Index{0}, n})
      analysis.middleCols(first, n) = dense::product(to.analysis.middleCols(first, n), transition);
  matrix = dense::product(analysis, from.synthesis.topRows(2 * n));
  deflections = dense::product(analysis, from.deflections.topRows(2 * n));
}

} // namespace kickbeam::hybrid::exact
