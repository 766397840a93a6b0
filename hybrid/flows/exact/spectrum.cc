#include "spectrum.h"

#include "driven_motion.h"
#include "flows/collocation/step_ladder.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

bool resonates(const Term &term, const PhaseLoads &loads) {
  // Over half a period such a term and the load drift apart by less than this angle, so more than
  // a digit and a half of their sum would cancel.
  constexpr double least_drift = 0.02;
  return std::ranges::any_of(loads.tones, [&](const Loading::Tone &tone) {
    const double frequency = loads.loading->frequency;
    return std::norm(std::complex(term.rate.real(),
                                  std::abs(term.rate.imag()) - tone.order * frequency)) <=
           std::pow(least_drift * frequency / std::numbers::pi, 2);
  });
}

bool has_resonance(const Diagonalization &diagonalization, const PhaseLoads &loads) {
  return std::ranges::any_of(diagonalization.terms,
                             [&](const Term &term) { return resonates(term, loads); });
}

/// Near resonance a term and the steady response cancel, and at resonance they make t sin ωt. But
/// exp(λt) is the mean of exp(st) over a circle around λ, on which no s resonates. That holds for
/// half a period.
std::vector<Term> with_resonance_spread(const std::vector<Term> &terms, const PhaseLoads &loads) {
  const double frequency = loads.loading->frequency;
  std::vector<Term> spread;
  for (const Term &term : terms)
    if (!resonates(term, loads))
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
  const bool is_resonant = has_resonance(diagonalization, loads);
  const bool has_ramp = loads.restraint && loads.restraint->ramp_size > 0.0;
  if (forced != nullptr && forced->tone_count == std::ssize(loads.tones) && !is_resonant &&
      !has_ramp)
    return *forced;
  std::vector<Term> terms =
      is_resonant ? with_resonance_spread(diagonalization.terms, loads) : diagonalization.terms;
  if (has_ramp)
    add_ramp_terms(terms, *loads.restraint, loads.ports);
  return {std::move(terms), loads.ports, std::ssize(loads.tones)};
}

} // namespace

Spectrum::Spectrum(const Diagonalization &diagonalization, PhaseLoads loads,
                   const TermTable *forced)
    : TermTable(table_for(diagonalization, loads, forced)), horizon(diagonalization.horizon),
      loads_(std::move(loads)) {
  const Loading none;
  const Loading &loading = loads_.loading ? *loads_.loading : none;
  if (has_resonance(diagonalization, loads_))
    horizon = std::min(horizon, std::numbers::pi / loading.frequency);
  for (Eigen::Index j = 0; j < terms; ++j)
    if (time_weights[j] != 0.0)
      horizon = std::min(horizon, circle_reach / rate_moduli[j]);
  if (const double slowest = rate_values[0]; slowest > 0.0)
    growth = std::exp(slowest * horizon);
  add_constant_loads(loading);
  waveforms = loading.waveform_count();
  if (waveforms > 0 || loads_.has_port_drives)
    drives = gains * drive_shapes();
  clock_offsets_.setZero(2 * size, 2 * tone_count);
  for (Eigen::Index tone = 0; tone < tone_count; ++tone)
    fill_tone(tone);
  if (loads_.restraint && loads_.restraint->state_reactions.size() > 0)
    find_reactions(loading);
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
  const double fastest = std::max(diagonalization.lowest_frequency, loading.frequency);
  span = std::min(horizon, std::numbers::pi / fastest);
  grid = TimeGrid(rates(), terms, span);
}

Eigen::MatrixXd Spectrum::drive_shapes() const {
  const Eigen::Index ports = loads_.has_port_drives ? loads_.ports.cols() : 0;
  Eigen::MatrixXd shapes(mode_count, waveforms + ports);
  shapes.leftCols(waveforms) = loads_.loading->shapes.rightCols(waveforms);
  shapes.rightCols(ports) = loads_.ports.leftCols(ports);
  return shapes;
}

void Spectrum::add_constant_loads(const Loading &loading) {
  const Restraint *const restraint = loads_.restraint.get();
  if (loading.constant.size() == 0 && restraint == nullptr)
    return;
  const Eigen::VectorXd none = Eigen::VectorXd::Zero(mode_count);
  const bool has_links = restraint != nullptr && restraint->shapes.size() > 0;
  add_force((loading.constant.size() > 0 ? loading.constant : none) +
            (has_links ? restraint->drag : none));
  offsets.rightCols(1) -= starts;
  for (Eigen::Index port = 0; restraint != nullptr && port < loads_.ports.cols(); ++port) {
    add_force(has_links ? restraint->loads.col(port) : none);
    if (!has_links)
      continue;
    deflections.rightCols(1).topRows(mode_count) += restraint->shapes.col(port);
    compliances.rightCols(1) += loads_.ports.transpose() * restraint->shapes.col(port);
  }
}

// A load also acts on the reactions at once, and not only by way of the motion.
void Spectrum::find_reactions(const Loading &loading) {
  const Restraint &restraint = *loads_.restraint;
  const Eigen::MatrixXd &by_load = restraint.load_reactions;
  const Eigen::Index ports = by_load.cols();
  reaction_weights =
      weights_of(restraint.state_reactions) + time_weights * restraint.reaction_rates.transpose();
  for (Eigen::Index tone = 0; tone < tone_count; ++tone) {
    const Eigen::VectorXcd shape = loads_.tones[tone].shape / tone_sizes_[tone];
    reaction_weights.row(first_tone + tone) += Eigen::RowVectorXd(shape.imag()) * by_load;
    reaction_weights.row(size + first_tone + tone) -= Eigen::RowVectorXd(shape.real()) * by_load;
  }
  force_reactions = dense::product(deflections.topRows(mode_count).transpose(),
                                   restraint.state_reactions.topRows(mode_count));
  force_reactions.topRows(ports) += dense::product(loads_.ports.transpose(), by_load);
  if (loading.constant.size() > 0)
    force_reactions.row(ports) += loading.constant.transpose() * by_load;
  waveform_reactions = drive_shapes().transpose().lazyProduct(by_load);
}

// A term's amplitude in the steady response is forward · exp(iωt) + backward · exp(−iωt).
void Spectrum::fill_tone(Eigen::Index tone) {
  const Eigen::Index own = first_tone + tone;
  const auto &[order, shape] = loads_.tones[tone];
  const std::complex<double> rate(0.0, order * loads_.loading->frequency);
  const auto inverse = [](std::complex<double> value) {
    return std::conj(value) / std::norm(value);
  };
  const Eigen::VectorXd sines = gains * shape.real();
  const Eigen::VectorXd cosines = gains * shape.imag();
  const std::array parts{clock_offsets_.col(2 * tone).data(),
                         clock_offsets_.col(2 * tone + 1).data()};
  double square = 0.0;
  for (Eigen::Index j = 0; j < terms; ++j) {
    const std::complex<double> odd = entry(sines.data(), j) * std::complex(0.0, -0.5);
    const std::complex<double> even = entry(cosines.data(), j) / 2.0;
    const std::complex<double> forward =
        (odd + even) * inverse(rate - entry(rate_values.data(), j));
    const std::complex<double> backward =
        (odd - even) * inverse(rate + entry(rate_values.data(), j));
    put(parts[0], j, forward + backward);
    put(parts[1], j, std::complex(0.0, 1.0) * (forward - backward));
    square += std::norm(forward) + std::norm(backward);
  }
  // A tone that only loads held ports moves nothing, but the reactions need its clock.
  if (const Restraint *const restraint = loads_.restraint.get();
      restraint != nullptr && restraint->held_motions.size() > 0)
    for (const Eigen::VectorXd &part :
         {Eigen::VectorXd(shape.real()), Eigen::VectorXd(shape.imag())})
      square += (restraint->held_motions.transpose() * part).squaredNorm() / std::norm(rate);
  const double modulus = tone_sizes_.emplace_back(std::sqrt(square));

  put(rate_values.data(), own, rate);
  rate_moduli[own] = rate.imag();
  for (const Eigen::Index part : {0, 1})
    synthesis.col(own + part * size) =
        Eigen::VectorXd(synthesis * clock_offsets_.col(2 * tone + part)) / modulus;
  for (Eigen::Index port = 0; port < loads_.ports.cols(); ++port) {
    const std::complex<double> weight =
        std::complex(port_sum(port, 0, parts[0]), -port_sum(port, 0, parts[1])) / modulus;
    put(port_weights[0].col(port).data(), own, weight);
    put(port_weights[1].col(port).data(), own, weight * rate);
  }
  parts[0][own] = parts[1][size + own] = -modulus;
}

void Spectrum::shift_clock(const Kernels &kernels, Eigen::Index tone, std::complex<double> change,
                           double *amplitudes) const {
  if (change.real() != 0.0)
    kernels.add_multiple(-change.real(), clock_offsets_.col(2 * tone).data(), 2 * size, amplitudes);
  if (change.imag() != 0.0)
    kernels.add_multiple(-change.imag(), clock_offsets_.col(2 * tone + 1).data(), 2 * size,
                         amplitudes);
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
                       std::span<const std::complex<double>> clocks, double *amplitudes) const {
  kernels.multiply(analysis.data(), 2 * size, mode_count, mode_count, coordinates, amplitudes);
  for (Eigen::Index i = 0; i < offsets.cols(); ++i)
    if (forces[i] != 0.0)
      kernels.add_multiple(-forces[i], offsets.col(i).data(), 2 * size, amplitudes);
  for (Eigen::Index tone = 0; tone < std::ssize(clocks); ++tone)
    shift_clock(kernels, tone, clocks[tone], amplitudes);
}

const WorkForms &Spectrum::work_forms() const {
  std::call_once(has_work_forms_, [this] {
    std::array<Eigen::MatrixXd, 3> powers;
    const Eigen::MatrixXd velocities = synthesis.middleRows(mode_count, mode_count);
    powers[0] = dense::product(velocities.transpose(), dense::product(loads_.damping, velocities));
    if (!loads_.dampers.isZero(0.0)) {
      const Eigen::MatrixXd speeds = loads_.ports.transpose() * velocities;
      powers[1] = speeds.transpose() * Eigen::MatrixXd(loads_.dampers.asDiagonal() * speeds);
    }
    if (tone_count > 0)
      powers[2].setZero(2 * size, 2 * size);
    // A tone's sine is the imaginary part of its clock, and its cosine the real part.
    for (Eigen::Index tone = 0; tone < tone_count; ++tone)
      for (const bool is_sine : {false, true}) {
        const Eigen::VectorXcd &shape = loads_.tones[tone].shape;
        const Eigen::VectorXd half = velocities.transpose() *
                                     (is_sine ? Eigen::VectorXd(shape.real()) : shape.imag()) /
                                     (2 * tone_sizes_[tone]);
        const Eigen::Index part = first_tone + tone + (is_sine ? size : 0);
        powers[2].col(part) += half;
        powers[2].row(part) += half.transpose();
      }
    // The work of a force at a port is its law's, and none of the loads'.
    Eigen::MatrixXd load_speeds = Eigen::MatrixXd::Zero(2 * size, drives.cols());
    if (waveforms > 0)
      load_speeds.leftCols(waveforms) =
          dense::product(velocities.transpose(), loads_.loading->shapes.rightCols(waveforms));
    work_forms_.emplace(*this, powers, span, drives, load_speeds);
  });
  return work_forms_.value();
}

const EvenStep &Spectrum::even_step() const {
  std::call_once(has_even_step_, [this] { even_step_ = std::make_shared<EvenStep>(*this); });
  return *even_step_;
}

const StepLadder &Spectrum::step_ladder() const {
  std::call_once(has_step_ladder_, [this] { step_ladder_ = std::make_shared<StepLadder>(*this); });
  return *step_ladder_;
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
