#include "term_table.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <limits>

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

} // namespace

TermTable::TermTable(std::vector<Term> expansion, const Eigen::MatrixXd &points, Eigen::Index tones)
    : mode_count(points.rows()), tone_count(tones) {
  std::ranges::stable_sort(expansion, {}, [](const Term &term) { return -term.rate.real(); });
  const double slowest = expansion.front().rate.real();
  if (tones > 0) {
    const Term any = expansion.front();
    first_tone =
        std::ranges::count_if(expansion, [](const Term &term) { return term.rate.real() > 0.0; });
    expansion.insert(expansion.begin() + first_tone, tones,
                     {0.0, 0.0 * any.shape, 0.0 * any.row, 0.0 * any.gain, 0.0 * any.ports});
  }
  const Eigen::Index ports = points.cols();
  terms = std::ssize(expansion);
  size = padded(terms);
  rate_values = per_term(expansion, [](const Term &term) { return term.rate; });
  rate_moduli = per_term(expansion, [](const Term &term) { return std::abs(term.rate); });

  starts = per_term(expansion, [](const Term &term) { return term.start; });
  time_weights = per_term(expansion, [](const Term &term) { return term.time; });

  analysis.setZero(2 * size, 2 * mode_count);
  gains.setZero(2 * size, mode_count);
  synthesis.setZero(padded(2 * mode_count), 2 * size);
  for (Eigen::Index j = 0; j < terms; ++j) {
    analysis.row(j) = expansion[j].row.real();
    analysis.row(size + j) = expansion[j].row.imag();
    gains.row(j) = expansion[j].gain.real();
    gains.row(size + j) = expansion[j].gain.imag();
    synthesis.col(j).head(2 * mode_count) = expansion[j].shape.real();
    synthesis.col(size + j).head(2 * mode_count) = -expansion[j].shape.imag();
  }

  port_weights.fill(Eigen::MatrixXd(2 * size, ports));
  offsets.setZero(2 * size, ports);
  for (Eigen::Index port = 0; port < ports; ++port) {
    const Eigen::VectorXcd force = points.col(port);
    port_weights[0].col(port) =
        per_term(expansion, [&](const Term &term) { return term.ports[port]; });
    port_weights[1].col(port) =
        per_term(expansion, [&](const Term &term) { return term.ports[port] * term.rate; });
    offsets.col(port) = per_term(expansion, [&](const Term &term) {
      return term.rate == 0.0 ? 0.0 : -force.dot(term.gain) / term.rate;
    });
  }
  deflections = synthesis * offsets;
  deflections.bottomRows(deflections.rows() - mode_count).setZero();
  compliances.resize(ports, ports);
  for (Eigen::Index j = 0; j < ports; ++j)
    for (Eigen::Index i = 0; i < ports; ++i)
      compliances(i, j) = port_sum(i, 0, offsets.col(j).data());

  // exp(−37) is 10⁻¹⁶.
  constexpr double decay_to_round_off = 37.0;
  lifetimes.resize(terms);
  for (Eigen::Index j = 0; j < terms; ++j) {
    const double excess = std::min(slowest, 0.0) - expansion[j].rate.real();
    lifetimes[j] =
        excess > 0.0 ? decay_to_round_off / excess : std::numeric_limits<double>::infinity();
  }
}

void TermTable::add_force(const Eigen::VectorXd &shape) {
  const Eigen::Index last = offsets.cols();
  for (Eigen::MatrixXd *table : {&offsets, &deflections, &compliances})
    table->conservativeResizeLike(Eigen::MatrixXd::Zero(table->rows(), last + 1));
  const Eigen::VectorXd drives = gains * shape;
  for (Eigen::Index j = 0; j < terms; ++j)
    if (rate_moduli[j] > 0.0)
      put(offsets.col(last).data(), j, -entry(drives.data(), j) / entry(rate_values.data(), j));
  deflections.col(last).head(mode_count) = synthesis.topRows(mode_count) * offsets.col(last);
  for (Eigen::Index port = 0; port < compliances.rows(); ++port)
    compliances(port, last) = port_sum(port, 0, offsets.col(last).data());
}

Eigen::MatrixXd TermTable::weights_of(const Eigen::MatrixXd &columns) const {
  Eigen::MatrixXd weights = dense::product(synthesis.topRows(2 * mode_count).transpose(), columns);
  weights.bottomRows(size) *= -1.0;
  return weights;
}

double TermTable::port_sum(std::size_t port, int order, const double *amplitudes) const {
  return best_kernels().real_product(
      port_weights[order].col(static_cast<Eigen::Index>(port)).data(), amplitudes, size, terms);
}

} // namespace kickbeam::hybrid::exact
