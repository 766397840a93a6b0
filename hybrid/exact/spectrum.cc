#include "spectrum.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

/// One complex number per term, in the kernels' layout.
template <typename Function>
Eigen::VectorXd per_term(const std::vector<Term> &terms, Function value_of) {
  const Eigen::Index size = padded(std::ssize(terms));
  Eigen::VectorXd values = Eigen::VectorXd::Zero(2 * size);
  for (Eigen::Index j = 0; j < std::ssize(terms); ++j) {
    const std::complex<double> value = value_of(terms[j]);
    values[j] = value.real();
    values[size + j] = value.imag();
  }
  return values;
}

std::complex<double> gain_from(const Term &term, const Eigen::VectorXd &force) {
  return {term.gain.real().dot(force), term.gain.imag().dot(force)};
}

/// Near resonance a term and the steady response cancel, and at resonance they make t sin ωt. But
/// exp(λt) is the mean of exp(st) over a circle around λ, on which no s resonates. Returns the time
/// for which that holds.
double spread_resonant_terms(std::vector<Term> &terms, double frequency) {
  const double half_period = std::numbers::pi / frequency;
  const auto is_calm = [&](const Term &term) {
    return std::hypot(term.rate.real(), std::abs(term.rate.imag()) - frequency) * half_period >
           0.02;
  };
  const auto resonant = std::stable_partition(terms.begin(), terms.end(), is_calm);
  const std::vector<Term> originals(resonant, terms.end());
  terms.erase(resonant, terms.end());
  for (const Term &term : originals)
    for (int k = 0; k < circle_points; ++k)
      terms.push_back({term.rate + circle_reach / half_period * circle_point(k), term.shape,
                       term.row / circle_points, term.gain / circle_points, term.ports});
  return originals.empty() ? std::numeric_limits<double>::infinity() : half_period;
}

/// A term's amplitude in the steady response is first · exp(iωt) + second · exp(−iωt).
std::array<std::complex<double>, 2> steady_amplitudes(const Term &term, const PhaseLoads &loads) {
  const std::complex<double> drive = gain_from(term, loads.harmonic) / std::complex(0.0, 2.0);
  const std::complex<double> rate(0.0, loads.frequency);
  return {drive / (rate - term.rate), drive / (rate + term.rate)};
}

/// The steady response as a term, and the modulus of its amplitude.
std::pair<Term, double> steady_term(const std::vector<Term> &terms, const PhaseLoads &loads) {
  const Term &any = terms.front();
  Term steady{
      {0.0, loads.frequency}, 0.0 * any.shape, 0.0 * any.row, 0.0 * any.gain, 0.0 * any.ports};
  double square = 0.0;
  for (const Term &term : terms) {
    const auto [forward, backward] = steady_amplitudes(term, loads);
    // forward · v + conj(backward · v)
    const std::complex<double> of_real = forward + std::conj(backward);
    const std::complex<double> of_imaginary =
        std::complex(0.0, 1.0) * (forward - std::conj(backward));
    steady.shape += of_real * term.shape.real() + of_imaginary * term.shape.imag();
    steady.ports += of_real * term.ports.real() + of_imaginary * term.ports.imag();
    square += std::norm(forward) + std::norm(backward);
  }
  steady.shape /= std::sqrt(square);
  steady.ports /= std::sqrt(square);
  return {steady, std::sqrt(square)};
}

} // namespace

Spectrum::Spectrum(const Diagonalization &diagonalization, PhaseLoads loads)
    : mode_count(loads.ports.rows()), horizon(diagonalization.horizon), loads_(std::move(loads)) {
  std::vector<Term> expansion = diagonalization.terms;
  const bool is_forced = loads_.frequency > 0.0 && !loads_.harmonic.isZero(0.0);
  if (is_forced)
    horizon = std::min(horizon, spread_resonant_terms(expansion, loads_.frequency));
  std::ranges::stable_sort(expansion, {}, [](const Term &term) { return -term.rate.real(); });
  const double slowest = expansion.front().rate.real();
  if (slowest > 0.0)
    growth = std::exp(slowest * horizon);
  if (is_forced) {
    auto [steady, modulus] = steady_term(expansion, loads_);
    forcing_size = modulus;
    forcing_term =
        std::ranges::count_if(expansion, [](const Term &term) { return term.rate.real() > 0.0; });
    expansion.insert(expansion.begin() + *forcing_term, std::move(steady));
  }
  lay_out(expansion);

  constexpr double decay_to_round_off = 37.0;
  lifetimes.resize(terms);
  for (Eigen::Index j = 0; j < terms; ++j) {
    const double excess = std::min(slowest, 0.0) - expansion[j].rate.real();
    lifetimes[j] =
        excess > 0.0 ? decay_to_round_off / excess : std::numeric_limits<double>::infinity();
  }
  // Few phases outlast half a period of the lowest mode, and none outlasts that of the forcing.
  const double fastest = std::max(diagonalization.lowest_frequency, loads_.frequency);
  grid = TimeGrid(rates(), terms, std::min(horizon, std::numbers::pi / fastest));
}

void Spectrum::lay_out(const std::vector<Term> &expansion) {
  const Eigen::Index ports = loads_.ports.cols();
  terms = std::ssize(expansion);
  size = padded(terms);
  rate_values = per_term(expansion, [](const Term &term) { return term.rate; });
  rate_moduli = per_term(expansion, [](const Term &term) { return std::abs(term.rate); });

  analysis.setZero(2 * size, 2 * mode_count);
  synthesis.setZero(padded(2 * mode_count), 2 * size);
  for (Eigen::Index j = 0; j < terms; ++j) {
    analysis.row(j) = expansion[j].row.real();
    analysis.row(size + j) = expansion[j].row.imag();
    synthesis.col(j).head(2 * mode_count) = expansion[j].shape.real();
    synthesis.col(size + j).head(2 * mode_count) = -expansion[j].shape.imag();
  }

  port_weights.fill(Eigen::MatrixXd(2 * size, ports));
  offsets.setZero(2 * size, ports + 2);
  for (Eigen::Index port = 0; port < ports; ++port) {
    const Eigen::VectorXd row = loads_.ports.col(port);
    port_weights[0].col(port) =
        per_term(expansion, [&](const Term &term) { return term.ports[port]; });
    port_weights[1].col(port) =
        per_term(expansion, [&](const Term &term) { return term.ports[port] * term.rate; });
    offsets.col(port) =
        per_term(expansion, [&](const Term &term) { return -gain_from(term, row) / term.rate; });
  }
  deflections = synthesis * offsets.leftCols(ports);
  deflections.bottomRows(deflections.rows() - mode_count).setZero();
  compliances.resize(ports, ports);
  for (Eigen::Index j = 0; j < ports; ++j)
    for (Eigen::Index i = 0; i < ports; ++i)
      compliances(i, j) = port_sum(i, 0, offsets.col(j).data());

  if (!forcing_term)
    return;
  for (const auto &[column, unit] : {std::pair(ports, std::complex(1.0)), {ports + 1, {0.0, 1.0}}})
    offsets.col(column) = per_term(expansion, [&, clock = unit](const Term &term) {
      if (&term == &expansion[*forcing_term])
        return -forcing_size * clock;
      const auto [forward, backward] = steady_amplitudes(term, loads_);
      return forward * clock + backward * std::conj(clock);
    });
}

double Spectrum::port_sum(std::size_t port, int order, const double *amplitudes) const {
  const Eigen::Map<const Eigen::VectorXd> all(amplitudes, 2 * size);
  const auto weights = port_weights[order].col(static_cast<Eigen::Index>(port));
  return weights.head(size).dot(all.head(size)) - weights.tail(size).dot(all.tail(size));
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
    powers_[0] = velocities.transpose() * Eigen::MatrixXd(loads_.damping * velocities);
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
  Eigen::MatrixXd analysis(to.analysis.rows(), 2 * n);
  analysis.leftCols(n) = to.analysis.leftCols(n) * transition;
  analysis.rightCols(n) = to.analysis.rightCols(n) * transition;
  matrix = analysis * from.synthesis.topRows(2 * n);
  deflection = analysis * from.deflections.col(0).head(2 * n);
}

} // namespace kickbeam::hybrid::exact
