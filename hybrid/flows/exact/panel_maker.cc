#include "panel_maker.h"

#include "gauge.h"

#include <kickbeam/general/cancellation.h>
#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::hybrid::exact {
namespace {

/// The polynomial through n Gauss points misses a term that turns by θ by about 2 (θ/4)ⁿ/n! of its
/// size. That is 10⁻¹² for these angles, and a term of the relative size r may turn r^(−1/16) times
/// as far.
constexpr double turn_of_few_points = 0.47;
constexpr double turn_of_many_points = 4.6;

/// High modes that do not decay would ask for millions of panels. So a term below this share of
/// every signal gets no more than so many in the span of a phase.
constexpr double slight_share = 1e-4;
constexpr double most_panels_for_slight_terms = 4096;

/// Gauss's rule has twice the order of the polynomial, so the works need far less than a signal.
constexpr double share_in_works = 1e-3;

/// Beyond these many signals, the BLAS is quicker than Eigen's plain product, and than our kernel.
constexpr Eigen::Index few_signals = 2, many_signals = 64;

/// A waveform turns by at most this in a piece that is not straight.
constexpr double turn_of_piece = 2.1;

/// Its root of the order 8 or 16.
double root_for(int points, double value) {
  const double eighth = std::sqrt(std::sqrt(std::sqrt(value)));
  return points == PanelRule::most_points ? std::sqrt(eighth) : eighth;
}

/// The vector whose real product with α is Re Σ wⱼαⱼ.
Eigen::VectorXd conjugate_weights(const Eigen::VectorXd &weights) {
  Eigen::VectorXd conjugate = weights;
  conjugate.tail(weights.size() / 2) *= -1.0;
  return conjugate;
}

} // namespace

PanelMaker::PanelMaker(const PhaseRecord &phase, const Kernels &kernels, const Readout &readout,
                       const PanelVisitor &visitor)
    : spectrum_(*phase.spectrum), kernels_(kernels), visitor_(visitor),
      tolerance_(readout.tolerance),
      turn_of_few_(turn_of_few_points * root_for(8, tolerance_ / Readout::finest_tolerance)),
      turn_of_many_(turn_of_many_points * root_for(16, tolerance_ / Readout::finest_tolerance)),
      weights_(2 * spectrum_.size, readout.row_count() + std::ssize(readout.gaps)),
      constants_(Eigen::RowVectorXd::Zero(weights_.cols())), rest_(2 * spectrum_.size),
      work_(2 * spectrum_.size) {
  const Spectrum &spectrum = spectrum_;
  const Eigen::Index size = spectrum.size;
  const Eigen::Index modes = spectrum.mode_count;
  Eigen::Index column = 0;
  for (int order = 0; order < 3 && readout.rows != nullptr; ++order) {
    const Eigen::MatrixXd &rows = (*readout.rows)[order];
    if (rows.cols() == 0)
      continue;
    auto weights = weights_.middleCols(column, rows.cols());
    const auto shapes = spectrum.synthesis.middleRows(order == 0 ? 0 : modes, modes);
    if (rows.cols() > few_signals)
      weights = dense::product(shapes.transpose(), rows);
    else
      weights = shapes.transpose().lazyProduct(rows);
    if (order == 0)
      constants_.head(rows.cols()) =
          (spectrum.deflections.topRows(modes) * phase.forces).transpose() * rows;
    // An acceleration is the velocity of the amplitudes' rates, λα + Σ driveₖ sₖ.
    if (order == 2 && spectrum.drives.cols() > 0) {
      feeds_.setZero(spectrum.drives.cols(), weights_.cols());
      feeds_.middleCols(column, rows.cols()) = spectrum.drives.transpose() * weights;
    }
    if (order == 2) {
      const Eigen::VectorXd conjugates = conjugate_weights(spectrum.rate_values);
      for (auto own : weights.colwise())
        kernels.scale(conjugates.data(), own.data(), size, spectrum.terms, own.data());
    }
    column += rows.cols();
  }
  for (const Guard &gap : readout.gaps)
    add_gap(gap, phase, column++);
}

void PanelMaker::add_gap(const Guard &gap, const PhaseRecord &phase, Eigen::Index column) {
  const auto port = static_cast<Eigen::Index>(gap.port);
  if (const Eigen::Index sensor = port - spectrum_.loads().ports.cols(); sensor < 0) {
    weights_.col(column) = gap.position * spectrum_.port_weights[0].col(port) +
                           gap.velocity * spectrum_.port_weights[1].col(port);
    constants_[column] = gap.gap({spectrum_.equilibrium(gap.port, phase.forces.data()), 0.0});
  } else {
    const Gauge gauge(spectrum_, phase.sensors[sensor]);
    weights_.col(column) = gap.position * gauge.weights[0];
    constants_[column] = gap.gap({gauge.constant + gauge.equilibrium(phase.forces.data()), 0.0});
    if (gauge.feeds.size() > 0) {
      feeds_.conservativeResizeLike(Eigen::MatrixXd::Zero(gauge.feeds.size(), weights_.cols()));
      feeds_.col(column) = gap.position * gauge.feeds;
    }
  }
  weights_.col(column).tail(spectrum_.size) *= -1.0;
}

void PanelMaker::weigh_terms(const Eigen::VectorXd &amplitudes) {
  const Eigen::Index size = spectrum_.size;
  if (moduli_.rows() == 0)
    moduli_ =
        (weights_.topRows(size).cwiseAbs2() + weights_.bottomRows(size).cwiseAbs2()).cwiseSqrt();
  auto sizes = work_.head(size);
  sizes =
      (amplitudes.head(size).cwiseAbs2() + amplitudes.segment(size, size).cwiseAbs2()).cwiseSqrt();
  const double norm = sizes.norm();
  shares_.setConstant(size, motion_ != nullptr && norm > 0.0 ? share_in_works / norm : 0.0);
  for (const auto &moduli : moduli_.colwise())
    if (const double scale = kernels_.dot(moduli.data(), sizes.data(), size); scale > 0.0)
      shares_ = shares_.max(moduli.array() * (1 / scale));
  // The loads themselves may be read beside the motion, so their tones are always resolved.
  for (Eigen::Index j = spectrum_.first_tone; j < spectrum_.first_tone + spectrum_.tone_count; ++j)
    shares_[j] = 1 / sizes[j];
}

double PanelMaker::longest_panel(const double *rest) const {
  double longest = std::numeric_limits<double>::infinity();
  const int points = panel_.rule->count();
  const double turn = points == PanelRule::most_points ? turn_of_many_ : turn_of_few_;
  const double floor = spectrum_.span / most_panels_for_slight_terms;
  for (Eigen::Index j = spectrum_.terms - 1; j >= 0; --j) {
    const double at_full_size = turn / spectrum_.rate_moduli[j];
    if (at_full_size >= longest)
      continue;
    const double share = std::min(shares_[j] * std::sqrt(std::norm(spectrum_.entry(rest, j))), 1.0);
    if (share > tolerance_)
      longest = std::min(longest, std::max(at_full_size / root_for(points, share),
                                           share < slight_share ? floor : 0.0));
  }
  return longest;
}

void PanelMaker::decay(const Eigen::VectorXd &rest, double time) {
  const Eigen::Index alive = spectrum_.alive(time);
  kernels_.exponentials(spectrum_.rates(), alive, time, work_.data());
  kernels_.scale(rest.data(), work_.data(), spectrum_.size, alive, rest_.data());
}

/// For a panel that begins at this @p time of the exponentials.
void PanelMaker::sample(double time) {
  const PanelRule &rule = *panel_.rule;
  if (growths_.rows() != rule.count()) {
    growths_.setZero(rule.count(), rest_.size());
    amplitudes_ = growths_;
    tabulated_length_ = -1.0;
  }
  if (panel_.length != tabulated_length_ && !rest_.isZero(0.0)) {
    tabulated_length_ = panel_.length;
    work_.setZero();
    for (int i = 0; i < rule.count(); ++i) {
      kernels_.exponentials(spectrum_.rates(), spectrum_.terms, rule.points[i] * panel_.length,
                            work_.data());
      growths_.row(i) = work_;
    }
  }
  ClosedForm form{nullptr, 0, rest_.data(), spectrum_.size, spectrum_.terms};
  PanelRule::Values shares = rule.points;
  if (motion_ != nullptr) {
    form.series = motion_->form().series.data();
    form.count = motion_->form().count;
    shares = (time + panel_.length * shares.array()) / motion_->piece().length;
  }
  kernels_.sample(form, {rule.count(), shares.data(), growths_.data()}, amplitudes_.data());
}

/// The product of some @p weights with the amplitudes at each point.
void PanelMaker::weigh(const double *weights, double *result) const {
  kernels_.multiply(amplitudes_.data(), amplitudes_.rows(), spectrum_.size, spectrum_.terms,
                    weights, result);
}

void PanelMaker::add_waveforms(double time) {
  const PanelRule &rule = *panel_.rule;
  const WorkForms &forms = spectrum_.work_forms();
  Works power = forms.slow_power(amplitudes_, rule.weights);
  for (Eigen::Index k = 0; k < std::ssize(motion_->piece().pieces); ++k) {
    const Piece &piece = motion_->piece().pieces[k];
    if (piece.degree < 0)
      continue;
    PanelRule::Values loads = rule.values_of(piece, time, panel_.length);
    if (feeds_.size() > 0)
      panel_.values += loads.lazyProduct(feeds_.row(k));
    loads.array() *= rule.weights.array();
    const auto fed = [&](Eigen::Index part) {
      weigh(forms.feeds().col(3 * k + part).data(), work_.data());
      return loads.dot(work_.head(rule.count()));
    };
    power.add({fed(0), fed(1), fed(2)});
  }
  works_.add(power, panel_.length);
}

void PanelMaker::finish_panel(double time) {
  sample(time);
  if (weights_.cols() > many_signals) {
    panel_.values = dense::product(amplitudes_, weights_);
  } else {
    panel_.values.resize(amplitudes_.rows(), weights_.cols());
    for (Eigen::Index j = 0; j < weights_.cols(); ++j)
      weigh(weights_.col(j).data(), panel_.values.col(j).data());
  }
  panel_.values.rowwise() += constants_;
  if (motion_ != nullptr)
    add_waveforms(time);
  if (visitor_)
    visitor_(panel_);
}

/// Returns how long its panels may be. It has few points only if one such panel does.
double PanelMaker::choose_rule(const Eigen::VectorXd &rest, const Eigen::VectorXd &whole,
                               double duration) {
  const double turn = spectrum_.rate_moduli.head(spectrum_.terms).maxCoeff() * duration;
  const bool is_rough = turn_of_few_ >= turn_of_piece;
  const bool is_straight = motion_ == nullptr || motion_->piece().degree <= 1;
  panel_.rule = &PanelRule::with(8);
  if (turn <= turn_of_few_ && (is_straight || is_rough))
    return duration;
  if (is_rough || turn > turn_of_many_)
    weigh_terms(whole);
  if (is_rough && longest_panel(rest.data()) >= duration)
    return duration;
  panel_.rule = &PanelRule::with(16);
  return turn > turn_of_many_ ? longest_panel(rest.data()) : duration;
}

/// The panels are equal, until the fast terms have decayed so far that they can be twice as long.
void PanelMaker::show(const Eigen::VectorXd &rest, const Eigen::VectorXd &whole, double start,
                      double duration) {
  double longest = choose_rule(rest, whole, duration);
  double time = 0.0;
  rest_ = rest;
  for (double left = 1.0; left > 0.0;) {
    left = longest < duration - time ? std::ceil((duration - time) / longest) : 1.0;
    const double origin = time;
    panel_.length = (duration - time) / left;
    for (double done = 0.0, next_look = 1.0; left > 0.0;) {
      check_cancellation();
      panel_.start = start + time;
      finish_panel(time);
      time = origin + ++done * panel_.length;
      if (--left > 0.0)
        decay(rest, time);
      if (done < next_look || left < 2.0)
        continue;
      next_look *= 2;
      longest = longest_panel(rest_.data());
      if (longest >= 2 * panel_.length)
        break;
    }
  }
}

void PanelMaker::show(const Eigen::VectorXd &amplitudes, double duration) {
  show(amplitudes, amplitudes, 0.0, duration);
}

void PanelMaker::show(DrivenMotion &motion, double duration) {
  motion_ = &motion;
  const Eigen::Index rows = 2 * spectrum_.size;
  const Eigen::VectorXd &rest = motion.form().rest;
  sizes_ = motion.first()
               .head(rows)
               .cwiseAbs()
               .cwiseMax(motion.last().head(rows).cwiseAbs())
               .cwiseMax(rest.cwiseAbs());
  show(rest, sizes_, motion.elapsed(), duration);
}

std::vector<double> breaks_of(const Spectrum &spectrum, const double *rest, double norm,
                              double duration, double whole, double least, double power) {
  const double negligible = std::log(least);
  std::vector<double> log_sizes;
  std::vector<double> log_steps;
  for (Eigen::Index j = 0; j < spectrum.terms; ++j) {
    log_sizes.push_back(std::log(std::abs(spectrum.entry(rest, j)) / norm));
    log_steps.push_back(std::log(3.0 / spectrum.rate_moduli[j]));
  }

  std::vector<double> times{0.0};
  do {
    const double time = times.back();
    double log_step = std::numeric_limits<double>::infinity();
    for (Eigen::Index j = 0; j < spectrum.terms; ++j)
      if (const double log_size = log_sizes[j] + spectrum.rate_values[j] * time;
          log_size > negligible)
        log_step = std::min(log_step, log_steps[j] - power * log_size);
    // High modes that do not decay would ask for millions of panels, and hold next to no energy.
    // So panels at least double, from the first share of the whole to the second.
    constexpr double first_panel = 1e-9, usual_panel = 1.0 / 4096;
    const double shortest = std::clamp(time, first_panel * whole, usual_panel * whole);
    times.push_back(std::min(time + std::max(std::exp(log_step), shortest), duration));
  } while (times.back() < duration);
  return times;
}

} // namespace kickbeam::hybrid::exact
