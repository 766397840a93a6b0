#include "port_search.h"

#include <kickbeam/general/cancellation.h>
#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The Taylor polynomial of the sum's derivative of the given order, by Estrin's scheme, whose
/// chain of dependent operations is half as long as Horner's.
template <int order>
inline double taylor(const Expansion &expansion, double step) {
  static_assert(Expansion::degree == 8);
  const auto term = [&](int k) {
    constexpr std::array inverse_factorials{1.0,       1.0,       1.0 / 2,    1.0 / 6,    1.0 / 24,
                                            1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320};
    return order + k > Expansion::degree ? 0.0
                                         : expansion.derivatives[order + k] * inverse_factorials[k];
  };
  const double square = step * step;
  return (term(0) + term(1) * step) + square * (term(2) + term(3) * step) +
         square * square *
             ((term(4) + term(5) * step) + square * (term(6) + term(7) * step) +
              square * square * term(8));
}

/// The same for a guard's signal.
template <int order>
double taylor(const Expansion &expansion, const Guard &guard, double step) {
  const double of_position = guard.position * taylor<order>(expansion, step);
  return guard.velocity == 0.0 ? of_position
                               : of_position + guard.velocity * taylor<order + 1>(expansion, step);
}

/// Whether the polynomial gives the velocity, and so the position, to round-off over @p step.
bool is_taylor_exact(const Expansion &expansion, double step) {
  const double fourth = (step * step) * (step * step);
  const double speed = std::abs(expansion.derivatives[1]) + expansion.bounds[0] * step;
  constexpr double factorial_of_degree = 40320;
  return expansion.remainder_bound * fourth * fourth <= factorial_of_degree * 4 * epsilon * speed;
}

/// Newton's method for the time at which the polynomial of a guard's signal has a @p target value.
double taylor_root(const Expansion &expansion, const Guard &guard, double target, double step) {
  // The guess has a digit, and each step doubles them. So the error that is left is the square of
  // the last correction.
  constexpr int most_iterations = 8;
  constexpr double last_correction = 1e-6;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const double correction =
        (target - taylor<0>(expansion, guard, step)) / taylor<1>(expansion, guard, step);
    step += correction;
    if (std::abs(correction) <= last_correction * step)
      break;
  }
  return std::max(step, 0.0);
}

/// By which the sum of its corridor is multiplied in a guard's signal.
double factor_of(const Guard &guard) {
  return guard.position != 0.0 ? guard.position : guard.velocity;
}

/// The later root of gap + slope·h − bound·h²/2, without cancellation.
double parabola_root(double gap, double slope, double bound) {
  const double root = std::sqrt(std::max(slope * slope + 2 * bound * gap, 0.0));
  if (slope > 0.0)
    return (slope + root) / bound;
  return gap > 0.0 ? 2 * gap / (root - slope) : 0.0;
}

/// A bound on the sum's derivative of the given order, over one @p step only.
double local_bound(const Expansion &expansion, int order, double step) {
  double bound = expansion.remainder_bound;
  for (int k = Expansion::degree; k >= order; --k)
    bound = std::abs(expansion.derivatives[k]) + bound * step / (k + 1 - order);
  return bound;
}

/// Where terms cancel, as from rest or in a symmetric motion, such bounds allow far longer steps.
double lengthened(const Expansion &expansion, const Guard &guard, double gap, double slope,
                  double step, double longest) {
  while (step > 0.0 && step <= longest) {
    const double trial = 2 * step;
    const double bound = std::abs(guard.position) * local_bound(expansion, 2, trial) +
                         std::abs(guard.velocity) * local_bound(expansion, 3, trial);
    if (!(gap + trial * (slope - bound * trial / 2) > 0.0))
      break;
    step = trial;
  }
  return step;
}

} // namespace

PortSearch::PortSearch(const Kernels &kernels, std::size_t port, Eigen::Index size)
    : kernels_(&kernels), port_(port), corridors_(2, {.values = Eigen::VectorXd(2 * size),
                                                      .moduli = Eigen::VectorXd(size),
                                                      .mixed_weights = Eigen::VectorXd(2 * size),
                                                      .weight_moduli = Eigen::VectorXd(size)}) {
  watches_.reserve(4);
}

PortSearch::Corridor &PortSearch::corridor_for(double position, double velocity) {
  for (Corridor &known : std::span(corridors_).first(corridor_count_))
    if (known.position == position && known.velocity == velocity)
      return known;
  if (corridor_count_ == corridors_.size())
    corridors_.emplace_back();
  Corridor &corridor = corridors_[corridor_count_++];
  const Eigen::Index size = spectrum_->size;
  if (corridor.weight_moduli.size() < size) {
    corridor.values.resize(2 * size);
    corridor.moduli.resize(size);
    corridor.mixed_weights.resize(2 * size);
    corridor.weight_moduli.resize(size);
  }
  if (position != 0.0 && velocity != 0.0)
    corridor.mixed_weights.head(2 * size) = Eigen::VectorXd::Map(weights_[0], 2 * size) +
                                            velocity * Eigen::VectorXd::Map(weights_[1], 2 * size);
  corridor.position = position;
  corridor.velocity = velocity;
  corridor.low = -infinity;
  corridor.high = infinity;
  corridor.is_watched = corridor.has_weight_moduli = false;
  return corridor;
}

PortSearch::Corridor &PortSearch::corridor_of(const Guard &guard) {
  return corridor_for(guard.position != 0.0 ? 1.0 : 0.0, guard.velocity / factor_of(guard));
}

const double *PortSearch::weights_of(const Corridor &corridor) const {
  if (corridor.position != 0.0 && corridor.velocity != 0.0)
    return corridor.mixed_weights.data();
  return weights_[corridor.position == 0.0 ? 1 : 0];
}

bool PortSearch::watch(const Spectrum &spectrum, const double *forces,
                       std::span<const Guard> guards, const Gauge *gauge) {
  watches_.clear();
  for (std::size_t index = 0; index < guards.size(); ++index)
    if (guards[index].port == port_)
      watches_.emplace_back(guards[index], index);
  if (watches_.empty())
    return false;

  spectrum_ = &spectrum;
  gauge_ = gauge;
  for (std::size_t order = 0; order < weights_.size(); ++order)
    weights_[order] = gauge != nullptr ? gauge->weights[order].data()
                                       : spectrum.port_weights[order].col(port_).data();
  equilibrium_ = gauge != nullptr ? gauge->constant + gauge->equilibrium(forces)
                                  : spectrum.equilibrium(port_, forces);
  has_begun_ = false;
  corridor_count_ = 0;
  corridor_for(1.0, 0.0);
  for (Watch &watch : watches_) {
    Corridor &corridor = corridor_of(watch);
    watch.corridor = &corridor - corridors_.data();
    watch.level -= watch.position * equilibrium_;
    corridor.is_watched = true;
    if (const double factor = factor_of(watch); factor > 0.0)
      corridor.low = std::max(corridor.low, watch.level / factor);
    else
      corridor.high = std::min(corridor.high, watch.level / factor);
  }
  return true;
}

void PortSearch::begin(const double *amplitudes, double noise, DrivenMotion *motion) {
  time_ = clear_until_ = 0.0;
  sudden_guard_.reset();
  next_skip_ = motion != nullptr ? infinity : 0.0;
  steps_ = 0;
  for (Corridor &corridor : std::span(corridors_).first(corridor_count_))
    corridor.amplitude =
        kernels_->weigh(weights_of(corridor), amplitudes, spectrum_->size, corridor.coefficients());
  if (!std::isfinite(corridors_[0].amplitude + noise))
    throw ComputationError("the motion grows without bound, and is no longer finite");
  polynomial_terms_ = 0;
  if (motion != nullptr)
    take_polynomial(motion->form(), motion->piece());
  expand();

  for (Watch &watch : watches_)
    judge_first_gap(watch, noise);
  has_begun_ = true;
}

void PortSearch::judge_first_gap(Watch &watch, double noise) {
  const double factor = std::abs(factor_of(watch));
  double size =
      factor * corridors_[watch.corridor].amplitude + std::abs(watch.position * equilibrium_);
  if (const double *const weights = weights_[watch.position != 0.0 ? 0 : 1]; noise > 0.0)
    size += noise * factor * std::sqrt(kernels_->dot(weights, weights, 2 * spectrum_->size));
  if (gauge_ != nullptr)
    size += std::abs(watch.position * gauge_->constant) +
            (polynomial_terms_ > 0 ? std::max(-watch.least_drift, watch.greatest_drift) : 0.0);
  watch.round_off = sum_round_off * (std::abs(watch.level) + size);
  const double gap = derivative(watch, 0) - watch.level;
  // The round-off of a sensor's rate is that of the fastest mode, and far above its true error.
  constexpr double clear_for_rate = 1e4;
  const double clear = watch.velocity == 0.0 ? sudden_share / sum_round_off : clear_for_rate;
  if (gauge_ != nullptr && gap < -clear * watch.round_off)
    sudden_guard_ = watch.index;
  // A slack that began anew on each piece would let a gap sink for ever.
  if (!has_begun_ && gap <= watch.round_off)
    watch.slack = watch.round_off - 2 * std::min(gap, 0.0);
  else if (watch.slack > 0.0)
    watch.slack = std::max(watch.slack, watch.round_off);
}

bool PortSearch::passes(DrivenMotion &motion, const Eigen::VectorXd &deviations) {
  // The loads themselves enter a reaction and a sensor's rate, and the amplitudes do not show that.
  const auto needs_search = [this](const Watch &each) {
    return each.slack > 0.0 ||
           (gauge_ != nullptr && (gauge_->feeds.size() > 0 || each.velocity != 0.0));
  };
  if (!has_begun_ || std::ranges::any_of(watches_, needs_search))
    return false;
  const Eigen::Index size = spectrum_->size;
  for (Corridor &corridor : std::span(corridors_).first(corridor_count_)) {
    if (!corridor.is_watched)
      continue;
    const double *const weights = weights_of(corridor);
    if (!std::exchange(corridor.has_weight_moduli, true))
      corridor.weight_moduli.head(size) = Eigen::MatrixXd::Map(weights, size, 2).rowwise().norm();
    const double margin = kernels_->dot(corridor.weight_moduli.data(), deviations.data(), size);
    for (const Eigen::VectorXd *end : {&motion.last(), &motion.first()})
      if (const double value = kernels_->real_product(weights, end->data(), size, spectrum_->terms);
          !(value - margin > corridor.low && value + margin < corridor.high))
        return false;
  }
  clear_until_ = infinity;
  return true;
}

void PortSearch::take_polynomial(const PieceForm &piece, const LoadPiece &loads) {
  polynomial_terms_ = piece.count;
  piece_length_ = piece.length;
  // The sums of |coefficient| × the factors that the first, second, third and ninth derivative add.
  std::array<double, 4> bounds{};
  double rise = 0.0;
  double fall = 0.0;
  for (int power = 0; power < piece.count; ++power) {
    double &value = polynomial_[power] = kernels_->real_product(
        weights_[0], piece.series.col(power).data(), spectrum_->size, spectrum_->terms);
    for (Eigen::Index k = 0;
         gauge_ != nullptr && k < std::min(gauge_->feeds.size(), spectrum_->waveforms); ++k)
      if (power <= loads.pieces[k].degree)
        value += gauge_->feeds[k] * loads.pieces[k].coefficients[power];
    (value > 0.0 ? rise : fall) += power > 0 ? value : 0.0;
    double size = std::abs(value);
    for (int order = 1; order <= std::min(power, Expansion::degree + 1); ++order) {
      size *= (power + 1 - order) / piece.length;
      if (order <= 3 || order > Expansion::degree)
        bounds[std::min(order - 1, 3)] += size;
    }
  }
  polynomial_bounds_ = {bounds[1], bounds[2], bounds[3]};
  for (Watch &watch : watches_) {
    const auto [least, greatest] = std::minmax(
        {watch.position * (polynomial_[0] + fall), watch.position * (polynomial_[0] + rise)});
    watch.least_drift = least - std::abs(watch.velocity) * bounds[0];
    watch.greatest_drift = greatest + std::abs(watch.velocity) * bounds[0];
  }
}

/// Each pass of Horner's scheme leaves one more coefficient of the polynomial about the time.
void PortSearch::add_polynomial() {
  std::array<double, PieceForm::most_terms> shifted = polynomial_;
  const double share = time_ / piece_length_;
  double factor = 1.0;
  for (int order = 0; order <= std::min(Expansion::degree, polynomial_terms_ - 1); ++order) {
    for (int power = polynomial_terms_ - 2; power >= order && share > 0.0; --power)
      shifted[power] += share * shifted[power + 1];
    expansion_.derivatives[order] += factor * shifted[order];
    factor *= (order + 1) / piece_length_;
  }
  expansion_.bounds[0] += polynomial_bounds_[0];
  expansion_.bounds[1] += polynomial_bounds_[1];
  expansion_.remainder_bound += polynomial_bounds_[2];
}

void PortSearch::expand() {
  kernels_->expand(spectrum_->rates(), spectrum_->rate_powers.data(), corridors_[0].coefficients(),
                   spectrum_->alive(time_), time_, expansion_);
  if (const double growth = spectrum_->growth; growth > 1.0)
    for (double *bound : {&expansion_.amplitude, &expansion_.bounds[0], &expansion_.bounds[1],
                          &expansion_.remainder_bound})
      *bound *= growth;
  if (polynomial_terms_ > 0)
    add_polynomial();
}

bool PortSearch::is_trapped() const {
  return std::ranges::all_of(watches_, [this](const Watch &watch) {
    double reach = std::abs(watch.position) * expansion_.amplitude;
    // B₁² ≤ B₀B₂
    if (watch.velocity != 0.0)
      reach += std::abs(watch.velocity) * std::sqrt(expansion_.amplitude * expansion_.bounds[0]);
    return (reach == 0.0 && watch.least_drift == watch.greatest_drift) ||
           std::min(watch.slack, watch.round_off) - watch.level + watch.least_drift > reach;
  });
}

PortSearch::Step PortSearch::safe_step(double longest) {
  Step shortest{infinity, 0, false};
  for (Watch &watch : watches_) {
    double gap = derivative(watch, 0) - watch.level;
    const double slope = derivative(watch, 1);
    const double bound = std::abs(watch.position) * expansion_.bounds[0] +
                         std::abs(watch.velocity) * expansion_.bounds[1];
    // The gap is open, or the lower parabola proves that it is about to be.
    if (gap > watch.slack || (slope > 0.0 && slope * slope + 2 * bound * (gap - watch.slack) > 0.0))
      watch.slack = 0.0;
    gap += watch.slack;

    Step step{0.0, watch.index, gap <= 0.0 && slope <= 0.0};
    // Within twice Newton's step the slope then keeps its sign, and the gap has exactly one root.
    const bool is_near = gap > 0.0 && slope < 0.0 && 4 * bound * gap < slope * slope;
    const double newton = -gap / slope;
    // The bounds of a piece say nothing of a root far beyond it. The parabola then clears the
    // piece, since its root is at over 0.82 of Newton's step.
    const bool is_on_piece = polynomial_terms_ == 0 || 0.82 * newton <= piece_length_ - time_;
    if (is_near && is_on_piece && is_taylor_exact(expansion_, newton)) {
      const double guess = newton - newton * newton * (derivative(watch, 2) / (2 * slope));
      step = {taylor_root(expansion_, watch, derivative(watch, 0) - gap, guess), watch.index, true};
    } else if (!step.reaches_guard) {
      step.length = parabola_root(gap, slope, bound);
      // Most searches end sooner, and would only be slowed by the local bounds.
      if (constexpr long usual_steps = 16; steps_ > usual_steps)
        step.length = lengthened(expansion_, watch, gap, slope, step.length, longest);
    }
    step.round_off = watch.round_off;
    if (step.length < shortest.length)
      shortest = step;
  }
  return shortest;
}

double PortSearch::skip_ahead(double time_limit) {
  double until = time_limit;
  for (Corridor &corridor : std::span(corridors_).first(corridor_count_))
    if (corridor.is_watched)
      until = std::min(until, spectrum_->grid.clear_until(*kernels_, corridor.coefficients(),
                                                          corridor.amplitude, corridor.low,
                                                          corridor.high, time_, until));
  return until;
}

std::optional<Halt> PortSearch::search(double pause, double time_limit) {
  // Steps times vectors of terms: some tens of seconds.
  constexpr long most_work = 200'000'000;
  // Often enough to stop within a millisecond or so.
  constexpr long steps_per_check = 1024;
  if (sudden_guard_)
    return Halt{.reason = Halt::Reason::guard, .guard = *sudden_guard_, .is_sudden = true};
  while (time_ <= pause) {
    if (++steps_ * (spectrum_->size / lanes) > most_work)
      throw ComputationError(
          fmt::format("the event search needs too many steps: it covered {:g} of a stretch that "
                      "may last {:g}. Use fewer modes, more damping or a shorter duration",
                      time_, time_limit));
    if (steps_ % steps_per_check == 0)
      check_cancellation();
    if (is_trapped()) {
      clear_until_ = infinity;
      return Halt{Halt::Reason::trapped, time_limit};
    }
    const Step step = safe_step(time_limit - time_);
    const double next = clear_until_ = time_ + step.length;
    if (next > time_limit)
      return Halt{Halt::Reason::pause, time_limit};
    if (step.reaches_guard || next == time_)
      return Halt{
          Halt::Reason::guard,
          next,
          step.guard,
          {equilibrium_ + taylor<0>(expansion_, step.length), taylor<1>(expansion_, step.length)},
          step.round_off};
    time_ = next;
    if (time_ >= next_skip_) {
      time_ = skip_ahead(time_limit);
      next_skip_ = spectrum_->grid.next_time(time_);
    }
    expand();
  }
  return std::nullopt;
}

void PortSearch::list_reached(double time, std::vector<std::size_t> &guards) {
  // Equal parts of a structure differ by the round-off of its eigenvectors, besides that of a sum.
  constexpr double most_gap = 64;
  // A gap that has only just closed, or that touches zero, falls by less than this many round-offs
  // in a radian of the motion.
  constexpr double least_fall = 3e4;
  // A guard that is reached later than this is not reached at the same instant, whatever its gap.
  constexpr double same_instant = 1e-6;
  const bool is_clear = std::max(time_, clear_until_) > (1 + same_instant) * time;
  if (std::ranges::all_of(watches_, [=](const Watch &each) { return is_clear && each.slack == 0; }))
    return;
  time_ = time;
  expand();
  // On a short piece the polynomial is the whole motion.
  const double size = expansion_.amplitude +
                      Eigen::VectorXd::Map(polynomial_.data(), polynomial_terms_).lpNorm<1>();
  const double rate = std::sqrt(expansion_.bounds[0] / size);
  for (const Watch &watch : watches_)
    if (derivative(watch, 0) - watch.level <= most_gap * watch.round_off &&
        -derivative(watch, 1) > least_fall * rate * watch.round_off)
      guards.push_back(watch.index);
}

} // namespace kickbeam::hybrid::exact
