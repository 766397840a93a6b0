#include "exact/spectrum.h"

#include <limits>
#include <numbers>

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

Spectra::Transfer make_transfer(const Spectrum &from, const Spectrum &to,
                                const Eigen::MatrixXd &transition) {
  const Eigen::Index n = from.mode_count;
  Eigen::MatrixXd analysis(to.analysis.rows(), 2 * n);
  analysis.leftCols(n) = to.analysis.leftCols(n) * transition;
  analysis.rightCols(n) = to.analysis.rightCols(n) * transition;
  return {analysis * from.synthesis.topRows(2 * n), analysis * from.deflection};
}

} // namespace

Spectrum::Spectrum(const NormalModes &modes, const std::vector<Term> &expansion)
    : mode_count(modes.frequencies.size()), terms(std::ssize(expansion)), size(padded(terms)),
      rate_values(per_term(expansion, [](const Term &term) { return term.rate; })),
      rate_moduli(per_term(expansion, [](const Term &term) { return std::abs(term.rate); })),
      lifetimes(terms),
      tip_weights{per_term(expansion, [](const Term &term) { return term.tip; }),
                  per_term(expansion, [](const Term &term) { return term.tip * term.rate; })},
      analysis(Eigen::MatrixXd::Zero(2 * size, 2 * mode_count)),
      synthesis(Eigen::MatrixXd::Zero(padded(2 * mode_count), 2 * size)),
      deflection(Eigen::VectorXd::Zero(2 * mode_count)),
      // Few phases outlast half a period of the lowest mode.
      grid(rates(), terms, std::numbers::pi / modes.frequencies[0]) {
  constexpr double decay_to_round_off = 37.0;
  for (Eigen::Index j = 0; j < terms; ++j) {
    const Term &term = expansion[j];
    const double excess = expansion.front().rate.real() - term.rate.real();
    lifetimes[j] =
        excess > 0.0 ? decay_to_round_off / excess : std::numeric_limits<double>::infinity();
    for (Eigen::Index i = 0; i < 2 * mode_count; ++i) {
      const double to_energy = i < mode_count ? modes.frequencies[i] : 1.0;
      analysis(j, i) = term.row[i].real() * to_energy;
      analysis(size + j, i) = term.row[i].imag() * to_energy;
      synthesis(i, j) = term.shape[i].real() / to_energy;
      synthesis(i, size + j) = -term.shape[i].imag() / to_energy;
    }
  }
  const Eigen::MatrixXd velocities = synthesis.middleRows(mode_count, mode_count);
  dissipation = velocities.transpose() * Eigen::MatrixXd(modes.damping_matrix() * velocities);
  deflection.head(mode_count) = modes.static_deflection();
  deflection_amplitudes = analysis * deflection;
  compliance = modes.tip.dot(deflection.head(mode_count));
}

double Spectrum::tip_sum(int order, const double *amplitudes) const {
  const Eigen::Map<const Eigen::VectorXd> all(amplitudes, 2 * size);
  return tip_weights[order].head(size).dot(all.head(size)) -
         tip_weights[order].tail(size).dot(all.tail(size));
}

Motion Spectrum::motion(const Kernels &kernels, const double *amplitudes, Eigen::Index used,
                        const Load &load) const {
  Eigen::VectorXd coordinates(synthesis.rows());
  kernels.multiply(synthesis.data(), synthesis.rows(), size, used, amplitudes, coordinates.data());
  return {load.support, coordinates.head(mode_count) + load.tip_force * deflection.head(mode_count),
          coordinates.segment(mode_count, mode_count)};
}

Spectra::Spectra(const ModalForm &form)
    : supports{Spectrum(form.free, diagonalize(form.free)),
               Spectrum(form.sprung, diagonalize(form.sprung))},
      transfers{make_transfer(supports[0], supports[1], form.transition),
                make_transfer(supports[1], supports[0], form.transition.transpose())} {}

} // namespace kickbeam::hybrid::exact
