#include "boundedness.h"
#include "cycle_map.h"
#include "growth_statistics.h"
#include "return_history.h"
#include "return_iterator.h"

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace kickbeam::dynamics {
namespace {

/// The range of some signatures.
struct Band {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }

  double width() const { return high - low; }

  /// Whether the ends of both agree to this fraction of the width.
  bool matches(const Band &other, double fraction) const {
    return std::abs(low - other.low) + std::abs(high - other.high) <= fraction * width();
  }
};

Band band_of(const std::vector<Sample> &samples) {
  Band band;
  for (const Sample &sample : samples)
    band.include(sample.signature);
  return band;
}

void list_outputs(const std::vector<Sample> &samples, std::vector<double> &positions,
                  std::vector<double> &velocities) {
  for (const Sample &sample : samples) {
    positions.push_back(sample.output.position);
    velocities.push_back(sample.output.velocity);
  }
}

/// Returns that differ by more than this share of the motion are not near a cycle, and no leap goes
/// further than half of it: beyond that the map is not linear enough for a geometric series.
constexpr double linear_reach = 0.02;

/// A multiplier of a size below the first converges within 30 cycles unaided. One above the second
/// leaves a repelling orbit as fast, and one near −1 gives a limit that is all noise.
constexpr double least_ratio_to_leap = 0.4;
constexpr double greatest_ratio_to_leap = 1.2;
constexpr double most_negative_ratio_to_leap = -0.98;

/// A motion this near to a cycle, by the geometric series, is not called chaotic while it
/// converges.
constexpr double nearly_converged = 1e-5;

/// The events of a return with a contact on each side, with some room.
constexpr long usual_events = 8;

/// An exponent is positive once it exceeds this many of its standard errors.
constexpr double significance = 3.0;

/// Follows one motion until it can name the regime.
class Classifier {
public:
  Classifier(const hybrid::Model &model, const hybrid::State &start, const Effort &effort);

  Attractor run();

private:
  bool iterate(int returns);
  void restart(const hybrid::State &state);
  std::optional<Recurrence> best_recurrence() const;
  bool has_converged(const Recurrence &recurrence) const;
  bool is_worth_a_leap(const Recurrence &recurrence) const;
  void leap(const Recurrence &recurrence);
  bool take_back_fatal_leap();
  std::optional<Attractor> confirm_periodic(int period);
  Estimate cycle_exponent(int period);
  std::optional<Estimate> iterate_powers(int period, long max_cycles, GrowthStatistics &growths);
  bool is_chaotic() const;
  bool is_quasiperiodic() const;
  double progress() const;
  void require_bounded() const;
  bool solve_linear();
  Attractor describe(Regime regime, int count) const;

  Effort effort_;
  bool has_mirror_;
  ReturnIterator map_;
  ReturnHistory history_;
  ReturnHistory mirror_history_;
  GrowthStatistics statistics_;
  /// The third and fourth quarters of the returns allowed.
  std::array<Band, 2> late_bands_;
  /// The greatest size of the motion in the first and in the second half of them.
  std::array<double, 2> greatest_sizes_{};
  long events_at_half_ = 0;
  double noise_;
  /// The size of the motion on the section, to which tolerances refer.
  double speed_ = 0.0;
  /// The time that the last call of iterate() covered.
  double elapsed_ = 0.0;
  long returns_at_restart_ = 0;
  /// The limit ends the leaps in intermittent chaos, whose quiet stretches look like drift.
  int leaps_left_ = 64;
  std::optional<hybrid::State> before_leap_;
  bool is_at_rest_ = false;
  bool has_tried_solving_ = false;
};

Classifier::Classifier(const hybrid::Model &model, const hybrid::State &start, const Effort &effort)
    : effort_(effort), has_mirror_(model.layout().is_symmetric), map_(model, start),
      history_(effort.max_period), mirror_history_(effort.max_period),
      noise_(10 * model.system().noise()) {
  effort_.tolerance = std::max(effort_.tolerance, noise_);
  // A leap would take a motion that keeps its energy to another that it never reaches by itself.
  if (!loses_energy(model.layout()))
    leaps_left_ = 0;
  // Without damping nothing attracts, and the fastest modes, which ring on, make every return
  // costly.
  if (!model.layout().is_damped() && model.size() > 8) {
    effort_.min_chaotic_returns = std::min(effort_.min_chaotic_returns, 512L);
    effort_.max_returns = std::min(effort_.max_returns, 4096L);
  }
  // A return costs a stepping flow a thousand times as much.
  if (!map_.is_differentiable()) {
    effort_.min_chaotic_returns = std::min(effort_.min_chaotic_returns, 96L);
    effort_.max_returns = std::min(effort_.max_returns, 1024L);
  }
}

/// The share of the effort that is spent. A return with many events counts for several.
double Classifier::progress() const {
  const long spent = std::max(map_.count(), map_.events() / usual_events);
  return static_cast<double>(spent) / static_cast<double>(effort_.max_returns);
}

/// Resonance without damping, and a drift, double the motion as the time doubles.
void Classifier::require_bounded() const {
  // A shorter run may still be in its transient.
  constexpr long least_returns = 256;
  constexpr double unbounded_growth = 1.5;
  if (map_.count() >= least_returns && greatest_sizes_[1] > unbounded_growth * greatest_sizes_[0] &&
      may_grow_for_ever(map_.model(), map_.events() > events_at_half_))
    throw NoSteadyState(fmt::format(
        "the motion grows without bound: it was {:.2g} times as large after {} periods as after "
        "half of them. {}",
        greatest_sizes_[1] / greatest_sizes_[0], map_.count(),
        map_.model().layout().has_moving_surface
            ? "Friction feeds it from the moving surface, or carries it off"
        : !map_.model().layout().drive.empty()
            ? "A formula or a ring may feed it"
            : "It resonates with too little damping, or drifts where nothing holds it"));
}

/// A damped structure in which nothing can switch has one attractor, however slowly that attracts,
/// and one step of Newton's method reaches it. Returns whether the motion goes on from there.
bool Classifier::solve_linear() {
  constexpr long returns_to_confirm = 256;
  if (std::exchange(has_tried_solving_, true) || !map_.model().layout().laws.empty() ||
      !map_.is_differentiable())
    return false;
  const std::optional<CycleStep> step = step_to_cycle(map_.model(), map_.state(), 1);
  if (!step || !step->attracts)
    return false;
  restart(map_.shifted(step->shift));
  effort_.max_returns = map_.count() + returns_to_confirm;
  return true;
}

bool Classifier::iterate(int returns) {
  elapsed_ = 0.0;
  for (int i = 0; i < returns && !is_at_rest_; ++i) {
    const std::optional<Return> trip = map_.next();
    is_at_rest_ = !trip;
    if (is_at_rest_)
      break;
    history_.push(trip->sample);
    if (trip->mirror)
      mirror_history_.push(*trip->mirror);
    elapsed_ += trip->duration;
    double &greatest = greatest_sizes_[progress() > 0.5 ? 1 : 0];
    greatest = std::max(greatest, trip->size);
    // A motion that dies away has settled once it is this share of what it was.
    constexpr double negligible = 1e-6;
    speed_ = std::max(trip->size, negligible * greatest_sizes_[0]);
    if (progress() <= 0.5)
      events_at_half_ = map_.events();
    else
      late_bands_[progress() > 0.75 ? 1 : 0].include(trip->sample.signature);
  }
  return !is_at_rest_;
}

void Classifier::restart(const hybrid::State &state) {
  map_.restart(state);
  history_.clear();
  mirror_history_.clear();
  statistics_ = {};
  returns_at_restart_ = map_.count();
}

bool Classifier::has_converged(const Recurrence &recurrence) const {
  const double tolerance = effort_.tolerance * speed_;
  return history_.repeats(recurrence.period, 2 * recurrence.period, 100 * tolerance) &&
         std::abs(recurrence.quadrature_change) <= tolerance &&
         (recurrence.remaining() <= tolerance || std::abs(recurrence.change) <= noise_ * speed_);
}

bool Classifier::is_worth_a_leap(const Recurrence &recurrence) const {
  return recurrence.is_ratio_steady && leaps_left_ > 0 &&
         recurrence.ratio < greatest_ratio_to_leap &&
         std::abs(recurrence.ratio) > least_ratio_to_leap &&
         recurrence.ratio > most_negative_ratio_to_leap;
}

/// The shortest period that has converged or invites a leap, else the shortest that is converging.
std::optional<Recurrence> Classifier::best_recurrence() const {
  std::optional<Recurrence> converging;
  for (int period = 1; period <= std::min(effort_.max_period, history_.size() / 4); ++period) {
    const std::optional<Recurrence> found = history_.recurrence(period, linear_reach * speed_);
    if (found && (has_converged(*found) || is_worth_a_leap(*found)))
      return found;
    if (found && !converging && found->remaining() < nearly_converged * speed_)
      converging = found;
  }
  return converging;
}

/// Near a bifurcation the motion creeps along one direction with a multiplier ρ near ±1. Go on
/// along it by ρ/|1 − ρ| times the last cycle's change: to the limit of the geometric series, as in
/// Aitken's method, or to twice the distance from an orbit that repels.
void Classifier::leap(const Recurrence &recurrence) {
  --leaps_left_;
  const Eigen::VectorXd before = map_.point();
  if (!iterate(recurrence.period))
    return;

  const double farthest = linear_reach / 2 * speed_ / std::abs(recurrence.change);
  const double cycles = std::min(recurrence.ratio / std::abs(1.0 - recurrence.ratio), farthest);
  before_leap_ = map_.state();
  restart(map_.shifted(cycles * (map_.point() - before)));
}

/// A leap may leave a thin basin, which the motion itself would not. If it has come to rest soon
/// after one, it goes on from before that, without leaps.
bool Classifier::take_back_fatal_leap() {
  constexpr long soon = 32;
  if (!before_leap_ || map_.count() - returns_at_restart_ > soon)
    return false;
  restart(*before_leap_);
  before_leap_.reset();
  leaps_left_ = 0;
  is_at_rest_ = false;
  return true;
}

/// The exponent, if the growth of a perturbation per cycle settles within so many cycles.
std::optional<Estimate> Classifier::iterate_powers(int period, long max_cycles,
                                                   GrowthStatistics &growths) {
  // The exponent needs fewer digits than the cycle does, but at least two.
  const double small = std::min(10'000 * effort_.tolerance, 0.01);
  constexpr double greatest_ratio = 0.999;
  map_.perturb();
  double previous = std::numeric_limits<double>::infinity();
  double previous_change = previous;
  for (long cycle = 0; cycle < max_cycles && iterate(period); ++cycle) {
    const double growth = map_.take_growth();
    if (!map_.resolves(growth / period))
      return Estimate{};
    const double change = std::abs(growth - previous);
    // The changes to come are a geometric series, which is long if the next multiplier is close.
    const double ratio =
        change < previous_change ? std::min(change / previous_change, greatest_ratio) : 0.0;
    // A growth that oscillates is the same twice about a turning point, but not three times.
    if (change < small && previous_change < 100 * small)
      return Estimate{growth / elapsed_, change / (1 - ratio) / elapsed_};
    if (cycle >= 2)
      growths.add(growth, elapsed_);
    previous = growth;
    previous_change = change;
  }
  return std::nullopt;
}

/// The largest multiplier of a self-excited motion is mostly real, and power iteration is then the
/// cheapest. With a complex pair, as most other motions have, the growth per cycle never settles.
/// That takes Arnoldi's method, or without a Jacobian the mean growth.
Estimate Classifier::cycle_exponent(int period) {
  constexpr long cycles_of_arnoldi = 24;
  GrowthStatistics growths;
  if (!map_.is_differentiable() || is_self_excited(map_.model())) {
    const long cycles = map_.is_differentiable()
                            ? cycles_of_arnoldi
                            : std::max(4L, effort_.max_returns / (128L * period));
    if (const std::optional<Estimate> settled = iterate_powers(period, cycles, growths))
      return *settled;
  }
  if (map_.is_differentiable() && iterate(period))
    if (const std::optional<Estimate> growth = map_.cycle_growth(period))
      return {growth->value / elapsed_, growth->error / elapsed_};
  return growths.rate();
}

std::optional<Attractor> Classifier::confirm_periodic(int period) {
  // A period of 2p also fits an orbit of period p whose multiplier is near −1.
  // Points of a cycle that are closer than this are one, and a push of the second share leaves a
  // cycle that repels within a few dozen returns.
  constexpr double least_distinct = 1e-7;
  constexpr double least_push = 1e-5;
  const double distinct = std::max(least_distinct, 100 * effort_.tolerance) * speed_;
  int least = 1;
  while (period % least != 0 || !history_.repeats(least, period, distinct))
    ++least;

  // With the clock at zero the cycle's time keeps all its digits.
  map_.restart(map_.state());
  const Estimate exponent = cycle_exponent(least);
  if (is_at_rest_)
    return std::nullopt;
  if (exponent.value > significance * exponent.error + effort_.tolerance / elapsed_) {
    restart(map_.displaced(std::max(least_push, 1000 * effort_.tolerance)));
    return std::nullopt;
  }
  if (!history_.repeats(least, 2 * least, distinct)) {
    restart(map_.state());
    return std::nullopt;
  }

  Attractor attractor = describe(Regime::periodic, least);
  attractor.period = least;
  attractor.cycle_time = elapsed_;
  attractor.lyapunov = exponent;

  const Band band = band_of(history_.latest(least));
  const Band image = band_of(mirror_history_.latest(least));
  attractor.is_symmetric = !has_mirror_ || (std::abs(band.low - image.low) <= distinct &&
                                            std::abs(band.high - image.high) <= distinct);
  return attractor;
}

bool Classifier::is_chaotic() const {
  // Leaving an unstable orbit also makes a perturbation grow, but by less than 1/tolerance.
  const Estimate rate = statistics_.rate();
  constexpr double nearly_spent = 0.9;
  return (map_.count() - returns_at_restart_ >= effort_.min_chaotic_returns ||
          progress() > nearly_spent) &&
         rate.value > significance * rate.error &&
         statistics_.total_growth() > -std::log(effort_.tolerance);
}

bool Classifier::is_quasiperiodic() const {
  // On an invariant curve a perturbation stays bounded, to this logarithm for the curve's shape, or
  // grows no faster than time. The curve keeps its extent, and no cycle lies within a share of
  // that.
  constexpr double shape_growth = 3.0;
  constexpr double extent_change = 0.01;
  constexpr double nearest_cycle = 1e-4;
  const double growth = statistics_.total_growth();
  const double width = late_bands_[1].width();
  for (int period = 1; period <= effort_.max_period; ++period)
    if (history_.repeats(period, 2 * period, nearest_cycle * width))
      return false;
  return 2 * returns_at_restart_ < map_.count() && growth > -shape_growth &&
         growth < shape_growth + std::log(effort_.max_returns) &&
         late_bands_[1].matches(late_bands_[0], extent_change);
}

Attractor Classifier::describe(Regime regime, int count) const {
  Attractor attractor{.regime = regime,
                      .is_mirrored = map_.is_mirrored(),
                      .state = map_.state(),
                      .returns = map_.count()};
  list_outputs(history_.latest(count), attractor.section_positions, attractor.section_velocities);
  list_outputs(mirror_history_.latest(count), attractor.mirror_positions,
               attractor.mirror_velocities);
  if (regime == Regime::rest || regime == Regime::periodic)
    return attractor;

  // A few hundred samples fix the ends of a band to about a tenth of its width.
  constexpr double band_error = 0.25;
  const int sample = std::max(aperiodic_returns, history_.size() * 3 / 4);
  attractor.is_symmetric =
      !has_mirror_ ||
      band_of(history_.latest(sample)).matches(band_of(mirror_history_.latest(sample)), band_error);
  attractor.lyapunov = statistics_.rate();
  return attractor;
}

Attractor Classifier::run() {
  while (!is_at_rest_ || take_back_fatal_leap()) {
    const long age = map_.count() - returns_at_restart_;
    const bool is_out_of_returns = progress() >= 1.0;
    if (is_out_of_returns && age >= aperiodic_returns) {
      if (solve_linear())
        continue;
      require_bounded();
      return describe(is_quasiperiodic() ? Regime::quasiperiodic : Regime::unsettled,
                      aperiodic_returns);
    }
    // Most motions settle before the perturbation is worth its cost.
    const bool is_young = age < 32;
    if (!is_young && !map_.is_perturbed())
      map_.perturb();
    if (!iterate(is_young ? 2 : 16) || is_out_of_returns)
      continue;
    if (!is_young)
      statistics_.add(map_.take_growth(), elapsed_);

    const std::optional<Recurrence> recurrence = best_recurrence();
    if (!recurrence) {
      if (is_chaotic())
        return describe(Regime::chaotic, aperiodic_returns);
    } else if (has_converged(*recurrence)) {
      if (std::optional<Attractor> attractor = confirm_periodic(recurrence->period))
        return *attractor;
    } else if (is_worth_a_leap(*recurrence)) {
      leap(*recurrence);
    }
  }
  return describe(Regime::rest, 0);
}

} // namespace

std::string_view name(Regime regime) {
  constexpr std::array<std::string_view, 5> names{"periodic", "chaotic", "quasiperiodic", "rest",
                                                  "unsettled"};
  return names.at(static_cast<std::size_t>(regime));
}

Attractor find_attractor(const hybrid::Model &model, const hybrid::State &start,
                         const Effort &effort) {
  if (!(effort.tolerance > 0.0 && effort.tolerance < 1.0) || effort.max_returns < 1 ||
      effort.max_period < 1 || effort.max_period > 4096)
    throw InputError("the effort needs a tolerance between 0 and 1, at least one return, and a "
                     "largest period from 1 to 4096");
  return Classifier(model, start, effort).run();
}

} // namespace kickbeam::dynamics
