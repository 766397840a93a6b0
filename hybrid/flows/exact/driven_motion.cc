#include "driven_motion.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

/// Patterns differ in their number of terms, so a buffer only ever grows.
void reserve_rows(Eigen::VectorXd &buffer, Eigen::Index size) {
  if (buffer.size() < size)
    buffer.setZero(size);
}

} // namespace

void PieceForm::solve(const Kernels &kernels, const Spectrum &spectrum, const LoadPiece &piece,
                      const double *amplitudes) {
  const Eigen::Index rows = 2 * spectrum.size;
  length = piece.length;
  series.resize(rows, most_terms);
  rest.resize(rows);
  forces_.resize(rows, Piece::most_degree + 1);
  forces_.leftCols(piece.degree + 1).setZero();
  for (Eigen::Index k = 0; k < std::ssize(piece.pieces); ++k)
    for (int power = 0; power <= piece.pieces[k].degree; ++power)
      kernels.add_multiple(piece.pieces[k].coefficients[power], spectrum.drives.col(k).data(), rows,
                           forces_.col(power).data());

  slow_turn = 0.0;
  for (const double modulus : spectrum.rate_moduli.head(spectrum.terms))
    slow_turn = modulus * length <= 1.0 ? std::max(slow_turn, modulus * length) : slow_turn;
  // Past the load's own degree, the terms fall as those of exp(slow_turn) do.
  count = piece.degree + 2;
  for (double size = slow_turn / 2, k = 3; size > std::numeric_limits<double>::epsilon() / 8;
       ++k, ++count)
    size *= slow_turn / k;
  count = std::min(count + count % 2, most_terms);
  kernels.solve_piece(spectrum.rates(), {forces_.data(), piece.degree, length}, amplitudes, count,
                      series.data(), rest.data());
}

void PieceForm::polynomial_at(const Kernels &kernels, double share, double *result) const {
  std::array<double, most_terms> powers{1.0};
  for (int power = 1; power < count; ++power)
    powers[power] = powers[power - 1] * share;
  kernels.multiply(series.data(), series.rows(), count / 2, count / 2, powers.data(), result);
}

// α̈ obeys the equation of α, with s̈ as its load. Its free part moves α from its chord by at most
// |α̈(0)| min(h²/8, 2/|λ|²). For the rest, |α̈| ≤ |g| max|s̈| t, and α = (α̈ − λgs − gṡ)/λ².
EvenStep::EvenStep(const Spectrum &spectrum) {
  const Loading &loading = *spectrum.loads().loading;
  const Eigen::Index waveforms = spectrum.waveforms;
  for (Eigen::Index k = 0; k < waveforms; ++k)
    if (const Waveform &own = loading.waveform(k); own.step > 0.0) {
      length = length > 0.0 ? std::min(length, own.step) : own.step;
      degree = std::max(degree, own.degree);
    }
  if (length == 0.0 || length > spectrum.horizon) {
    length = 0.0;
    return;
  }

  const Kernels kernels = best_kernels();
  const Eigen::Index size = spectrum.size;
  decays.setZero(2 * size);
  kernels.exponentials(spectrum.rates(), spectrum.terms, length, decays.data());
  responses.resize(2 * size, waveforms * (degree + 1));
  const Eigen::VectorXd none = Eigen::VectorXd::Zero(2 * size);
  PieceForm form;
  for (Eigen::Index column = 0; column < responses.cols(); ++column) {
    const auto power = static_cast<int>(column % (degree + 1));
    LoadPiece unit{0.0, length, power, std::vector<Piece>(waveforms)};
    unit.pieces[column / (degree + 1)].degree = power;
    unit.pieces[column / (degree + 1)].coefficients[power] = 1.0;
    form.solve(kernels, spectrum, unit, none.data());
    form.polynomial_at(kernels, 1.0, responses.col(column).data());
    kernels.scale(decays.data(), form.rest.data(), size, spectrum.terms, form.rest.data());
    responses.col(column) += form.rest;
  }

  // Padding has the rate zero, and gets the first of each pair of bounds.
  const Eigen::ArrayXd times = 1 / spectrum.rate_moduli.head(size).array();
  const double square = length * length;
  bend_factors.setZero(2 * size);
  bend_factors.head(size) = spectrum.growth * (2 * times.square()).min(square / 8);
  const Eigen::VectorXd per_gain =
      spectrum.growth * (times / 8 + 3 * times.square() / length).min(length / 8);
  curve_factors =
      per_gain.asDiagonal() * (spectrum.drives.topLeftCorner(size, waveforms).cwiseAbs2() +
                               spectrum.drives.bottomLeftCorner(size, waveforms).cwiseAbs2())
                                  .cwiseSqrt();
}

LoadPiece &DrivenMotion::start_piece(const Spectrum &spectrum, const double *amplitudes,
                                     double elapsed) {
  spectrum_ = &spectrum;
  for (Eigen::VectorXd *buffer : {&first_, &last_, &work_, &bends_, &deviations_})
    reserve_rows(*buffer, 2 * spectrum.size);
  std::copy_n(amplitudes, 2 * spectrum.size, first_.data());
  elapsed_ = elapsed;
  is_even_ = has_form_ = has_last_ = false;
  return piece_;
}

void DrivenMotion::start(const Spectrum &spectrum, const double *amplitudes, double time,
                         double limit) {
  start_piece(spectrum, amplitudes, 0.0);
  step_ = &spectrum.even_step();
  start_time_ = time;
  limit_ = limit;
  enter(time);
  elapsed_ = 0.0;
}

void DrivenMotion::enter(double time) {
  spectrum_->loads().loading->find_piece(time, piece_);
  elapsed_ = piece_.begin - start_time_;
  // All waveforms are then constant, whatever the length.
  if (std::isinf(piece_.length))
    piece_.length = 2 * std::max(limit_, spectrum_->span);
  // Past the horizon a term may grow vast, and the round-off of the search with it.
  if (piece_.length > spectrum_->horizon) {
    piece_.length = spectrum_->horizon;
    for (Piece &own : piece_.pieces)
      own.narrow(piece_.begin, piece_.length);
  }
  is_even_ = piece_.length == step_->length && piece_.degree <= step_->degree;
  has_form_ = has_last_ = false;
}

void DrivenMotion::next_piece() {
  last();
  first_.swap(last_);
  enter(piece_.end());
}

const PieceForm &DrivenMotion::form() {
  if (!std::exchange(has_form_, true))
    form_.solve(kernels_, *spectrum_, piece_, first_.data());
  return form_;
}

void DrivenMotion::amplitudes_at(double time, double *result) {
  const Eigen::Index size = spectrum_->size;
  form().polynomial_at(kernels_, time / piece_.length, result);
  const Eigen::Index alive = spectrum_->alive(time);
  kernels_.exponentials(spectrum_->rates(), alive, time, work_.data());
  kernels_.scale(form_.rest.data(), work_.data(), size, alive, work_.data());
  kernels_.add_multiple(1.0, work_.data(), 2 * size, result);
}

const Eigen::VectorXd &DrivenMotion::last() {
  if (std::exchange(has_last_, true))
    return last_;
  if (!is_even_) {
    amplitudes_at(piece_.length, last_.data());
    return last_;
  }
  const Eigen::Index size = spectrum_->size;
  kernels_.scale(step_->decays.data(), first_.data(), size, spectrum_->terms, last_.data());
  for (Eigen::Index k = 0; k < std::ssize(piece_.pieces); ++k)
    for (int power = 0; power <= piece_.pieces[k].degree; ++power)
      kernels_.add_multiple(piece_.pieces[k].coefficients[power],
                            step_->responses.col(k * (step_->degree + 1) + power).data(), 2 * size,
                            last_.data());
  return last_;
}

void DrivenMotion::add_drive(double time, double *rates) const {
  for (Eigen::Index k = 0; k < std::ssize(piece_.pieces); ++k) {
    kernels_.add_multiple(piece_.pieces[k].value_after(time), spectrum_->drives.col(k).data(),
                          2 * spectrum_->size, rates);
  }
}

const Eigen::VectorXd &DrivenMotion::deviations() {
  const Eigen::Index size = spectrum_->size;
  const double *const rates = spectrum_->rate_values.data();
  kernels_.scale(rates, first_.data(), size, spectrum_->terms, bends_.data());
  add_drive(0.0, bends_.data());
  kernels_.scale(rates, bends_.data(), size, spectrum_->terms, bends_.data());
  for (Eigen::Index k = 0; k < std::ssize(piece_.pieces); ++k)
    kernels_.add_multiple(piece_.pieces[k].coefficients[1] / piece_.length,
                          spectrum_->drives.col(k).data(), 2 * size, bends_.data());
  kernels_.weigh(step_->bend_factors.data(), bends_.data(), size,
                 {bends_.data(), deviations_.data()});
  for (Eigen::Index k = 0; k < std::ssize(piece_.pieces); ++k) {
    double curvature = 0.0;
    for (int power = 2; power <= piece_.pieces[k].degree; ++power)
      curvature += power * (power - 1) * std::abs(piece_.pieces[k].coefficients[power]);
    if (curvature > 0.0)
      kernels_.add_multiple(curvature, step_->curve_factors.col(k).data(), size,
                            deviations_.data());
  }
  return deviations_;
}

} // namespace kickbeam::hybrid::exact
