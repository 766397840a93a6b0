// The steps of collocation.

#include "collocation_flow.h"

#include "flows/guard_jumps.h"

#include <kickbeam/general/cancellation.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

constexpr int step_nodes = StepRule::nodes;

/// An arc keeps all its steps, so a phase pauses after so many.
constexpr int most_steps_per_arc = 256;

/// A jump of a force is passed with steps of about this level. So many in a row mean that it stays.
constexpr int tiny_level = 22;
constexpr long most_tiny_steps = 50'000;

/// Halving a step divides the error of a smooth force by 2⁹.
constexpr double order_of_error = 9;

/// The products of larger amplitudes overflow.
constexpr double largest_amplitude = 1e100;

} // namespace

CollocationFlow::CollocationFlow(std::shared_ptr<const Spectra> spectra,
                                 const Integration &integration, bool takes_linear_laws)
    : ExactFlow(std::move(spectra)), tolerance_(integration.tolerance),
      fixed_step_(integration.time_step), takes_linear_laws_(takes_linear_laws),
      samples_(open_.ports.size()) {}

// The steps depend on the start alone, and not on what the flow has done before.
void CollocationFlow::set_motion(const Motion &motion) {
  is_stepping_ = false;
  first_levels_.clear();
  tiny_steps_ = steps_to_wait_ = 0;
  ExactFlow::set_motion(motion);
}

void CollocationFlow::begin_phase(const ActiveLaws &active, std::span<const Guard> guards) {
  active_ = active;
  solver_.set_laws(active_, takes_linear_laws_);
  record_.dampers.clear();
  if (takes_linear_laws_) {
    linear_ = active;
    for (std::size_t port = 0; port < active.ports.size(); ++port)
      if (PortLaw &law = linear_.ports[port]; law.stiffness != 0.0 || law.damping != 0.0)
        if (const double damping = std::exchange(law, {}).damping; damping != 0.0)
          record_.dampers.push_back({port, damping});
  }
  change_load(takes_linear_laws_ ? linear_ : active);
  is_driven_ = false;
  alive_ = spectrum_->terms;
  ladder_ = &spectrum_->step_ladder();
  table_ = nullptr;
  elapsed_ = 0.0;
  waveforms_.length = 0.0;
  node_amplitudes_.setZero(step_nodes, 2 * spectrum_->size);
  drive_.resize(2 * spectrum_->size);

  record_.drives.clear();
  for (Eigen::Index k = 0; k < spectrum_->waveforms; ++k)
    record_.drives.push_back(k);
  for (const std::size_t port : solver_.ports())
    record_.drives.push_back(spectrum_->waveforms + static_cast<Eigen::Index>(port));
  record_.steps.clear();
  unknowns_.setZero(solver_.unknowns.cols());
  inputs_.setZero(spectrum_->waveforms + unknowns_.size());
  input_rates_ = inputs_;
  input_changes_.assign(tracks_.size() - 1, inputs_);
  step_.inputs.resize(step_nodes, inputs_.size());

  guards_ = guards;
  watches_.clear();
  watched_.clear();
  for (const Guard &guard : guards) {
    watches_.emplace_back(may_jump(active, guard));
    if (guard.port < samples_.size()) {
      watched_.push_back(guard.port);
      continue;
    }
    const Sensor &sensor = active.sensors[guard.port - samples_.size()];
    for (const PortForm &form : sensor.forms)
      if (form != PortForm{form.port})
        watched_.push_back(form.port);
    if (sensor.share.weight != 0.0)
      std::ranges::copy(active.smooth[sensor.share.term].ports, std::back_inserter(watched_));
  }
  std::ranges::sort(watched_);
  watched_.erase(std::unique(watched_.begin(), watched_.end()), watched_.end());
  term_samples_.resize(active.smooth.size());

  // The first phase begins with about a hundredth of the slow period.
  constexpr int usual_level = 4;
  first_levels_.resize(std::max<std::size_t>(first_levels_.size(), unknowns_.size() + 1),
                       usual_level);
  level_ = first_levels_[unknowns_.size()];
  if (fixed_step_ > 0.0)
    level_ = std::clamp<int>(std::ceil(std::log2(ladder_->length(0) / fixed_step_) - 1e-9), 0,
                             StepLadder::levels - 1);
}

/// The forces follow from the present motion, and from the multipliers.
void CollocationFlow::read_present() {
  points_.clear();
  for (const std::size_t index : solver_.ports())
    points_.push_back(port(index));
  solver_.evaluate_at(points_, active_.time + elapsed_, unknowns_);
  inputs_.tail(unknowns_.size()) = unknowns_;
}

/// No longer than it must be to cover the time that is @p left.
const StepTable &CollocationFlow::choose_step(double left) {
  // The round-off of the clock decides whether a step is whole.
  constexpr double whole = 1 - 1e-9;
  int level = level_;
  for (int shorter = 0; left > 0.0 && level + 1 < StepLadder::levels && shorter < tiny_level &&
                        ladder_->length(level + 1) >= whole * left;
       ++shorter)
    ++level;
  return ladder_->table(level);
}

void CollocationFlow::use_table(const StepTable &table) {
  if (std::exchange(table_, &table) == &table)
    return;
  for (Eigen::Index j = 0; j < solver_.slots(); ++j) {
    const Eigen::Index drive = record_.drives[spectrum_->waveforms + j];
    solver_.weights[j] = table.reaches[drive];
    for (Eigen::Index i = 0; i < solver_.slots(); ++i)
      solver_.responses.block<2 * step_nodes, step_nodes>(2L * step_nodes * i, step_nodes * j) =
          table.response(solver_.ports()[i], drive).topRows<2 * step_nodes>();
  }
}

/// What some @p amplitudes are at the nodes, without any drive.
void CollocationFlow::spread(const StepTable &table, const Eigen::VectorXd &amplitudes) {
  kernels_.sample({nullptr, 0, amplitudes.data(), spectrum_->size, spectrum_->terms},
                  {step_nodes, StepRule::get().points.data(), table.growths.data()},
                  node_amplitudes_.data());
}

/// The deflection (@p order 0), velocity (1) or reaction (2) that those give.
StepRule::Nodes CollocationFlow::free_signal(std::size_t port, int order,
                                             const Track &track) const {
  alignas(lanes * sizeof(double)) std::array<double, step_nodes> values{};
  kernels_.multiply(node_amplitudes_.data(), step_nodes, spectrum_->size, spectrum_->terms,
                    ladder_->weights[order].col(port).data(), values.data());
  return StepRule::Nodes::Map(values.data()).array() +
         (order == 0   ? spectrum_->equilibrium(port, track.forces.data())
          : order == 2 ? spectrum_->force_reactions.col(port).dot(track.forces)
                       : 0.0);
}

/// A polynomial misses its force most at the start of the step, where it has no node. The last
/// term of its series guards against a miss that is small by chance.
double CollocationFlow::error_of_forces(const StepTable &table, double size) const {
  constexpr double share_of_last_term = 0.02;
  const StepRule &rule = StepRule::get();
  double error = 0.0;
  for (Eigen::Index j = 0; j < solver_.slots(); ++j) {
    const auto forces = solver_.unknowns.col(j).head<step_nodes>();
    error += table.reaches[record_.drives[spectrum_->waveforms + j]] *
             std::max(std::abs(rule.at_start.dot(forces) - unknowns_[j]),
                      share_of_last_term * std::abs(rule.analysis.row(step_nodes - 1).dot(forces)));
  }
  return error == 0.0 ? 0.0 : error / (tolerance_ * size);
}

CollocationFlow::Trial CollocationFlow::try_step(const StepTable &table) {
  const StepRule &rule = StepRule::get();
  const Eigen::Index waveforms = spectrum_->waveforms;
  const double now = active_.time + elapsed_;
  ++spent_.count;
  use_table(table);
  step_.start = elapsed_;
  step_.length = table.length;
  has_piece_ = false;
  // A step may reach past the end of a waveform's piece, where it is cut short.
  for (Eigen::Index k = 0; k < waveforms; ++k) {
    const Piece &piece = waveforms_.pieces[k];
    inputs_[k] = piece.value(now);
    for (int node = 0; node < step_nodes; ++node)
      step_.inputs(node, k) =
          piece.value_after((now - piece.begin) + rule.points[node] * table.length);
  }
  spread(table, step_.amplitudes);
  double size = std::sqrt(
      kernels_.dot(step_.amplitudes.data(), step_.amplitudes.data(), 2 * spectrum_->size));
  for (Eigen::Index k = 0; k < waveforms; ++k)
    size += table.reaches[k] * step_.inputs.col(k).cwiseAbs().maxCoeff();
  for (Eigen::Index i = 0; i < solver_.slots(); ++i) {
    const std::size_t port = solver_.ports()[i];
    auto free = solver_.free.segment<2 * step_nodes>(2L * step_nodes * i);
    free << free_signal(port, 0, tracks_[0]), free_signal(port, 1, tracks_[0]);
    for (Eigen::Index k = 0; k < waveforms; ++k)
      free += table.response(port, k).topRows<2 * step_nodes>().lazyProduct(
          step_.inputs.col(k).head<step_nodes>());
  }

  Trial trial;
  if (solver_.slots() > 0) {
    // The iteration is much finer than the steps, so that it adds no noise of its own.
    constexpr double finer = 1e-3;
    solver_.times = now + table.length * rule.points.array();
    solver_.unknowns.rowwise() = unknowns_;
    const auto size_with = [&](const auto &forces) {
      double sum = size;
      for (Eigen::Index j = 0; j < solver_.slots(); ++j)
        sum += solver_.weights[j] * forces.col(j).cwiseAbs().maxCoeff();
      return sum;
    };
    if (!solver_.solve(std::max(finer * tolerance_, sum_round_off) * size_with(unknowns_)))
      return {std::numeric_limits<double>::infinity()};
    size = size_with(solver_.unknowns);
    step_.inputs.rightCols(unknowns_.size()) = solver_.unknowns;
    // Only the nodes tell what a multiplier is at the start.
    if (const Eigen::Index count = unknowns_.size() - solver_.slots(); count > 0) {
      unknowns_.tail(count) = rule.at_start.transpose() * solver_.unknowns.rightCols(count);
      read_present();
    }
    trial.forces = error_of_forces(table, size);
  }
  if (!(size < largest_amplitude))
    fail(LawFailure::Cause::escapes);
  if (fixed_step_ > 0.0)
    trial.forces = 0.0;
  if (trial.forces <= 1.0)
    trial.gaps = roughness_of_gaps(table, size);
  return fixed_step_ > 0.0 ? Trial{} : trial;
}

/// To the @p amplitudes at a @p share of a @p step.
void CollocationFlow::move(const StepTable &table, const StepRecord &step, double share,
                           Eigen::VectorXd &amplitudes) {
  const Eigen::Index size = spectrum_->size;
  if (share == 0.0) {
    amplitudes = step.amplitudes;
  } else if (share < 1.0) {
    if (!std::exchange(has_piece_, &step == &step_) || &step != &step_)
      step.start_motion(driven_, *spectrum_, record_.drives);
    driven_.amplitudes_at(share * step.length, amplitudes.data());
  } else {
    kernels_.scale(table.decays.data(), step.amplitudes.data(), size, spectrum_->terms,
                   amplitudes.data());
    for (Eigen::Index i = 0; i < std::ssize(record_.drives); ++i) {
      kernels_.multiply(table.gains.data(), 2 * size, step_nodes / 2, step_nodes / 2,
                        step.inputs.col(i).data(), drive_.data());
      kernels_.scale(spectrum_->drives.col(record_.drives[i]).data(), drive_.data(), size,
                     spectrum_->terms, drive_.data());
      kernels_.add_multiple(1.0, drive_.data(), 2 * size, amplitudes.data());
    }
  }
}

/// Takes the motion to a @p share of the present step.
void CollocationFlow::move_to(const StepTable &table, double share) {
  move(table, step_, share, tracks_[0].amplitudes);
  elapsed_ = step_.start + share * step_.length;
  if (share == 1.0)
    inputs_ = step_.inputs.row(step_nodes - 1);
  else
    inputs_.noalias() = StepRule::get().weights_at(share).transpose() * step_.inputs;
  unknowns_ = inputs_.tail(unknowns_.size());
  read_present();
}

void CollocationFlow::fail(LawFailure::Cause cause) const {
  if (active_.smooth.empty())
    throw ComputationError(fmt::format(
        "collocation finds no step that holds the tolerance {:g}. Use another integrator",
        tolerance_));
  std::vector<SmoothLaw::Inputs> inputs;
  for (std::size_t term = 0; term < active_.smooth.size(); ++term)
    inputs.push_back(solver_.culprit && solver_.culprit->first == term ? solver_.culprit->second
                                                                       : inputs_of(term));
  throw failure_of(active_.smooth, inputs, cause, elapsed_);
}

Halt CollocationFlow::advance(const ActiveLaws &active, std::span<const Guard> guards,
                              double time_limit) {
  is_stepping_ = !active.smooth.empty() ||
                 (takes_linear_laws_ && std::ranges::any_of(active.ports, [](const PortLaw &law) {
                    return law.stiffness != 0.0 || law.damping != 0.0;
                  }));
  if (!is_stepping_)
    return ExactFlow::advance(active, guards, time_limit);
  begin_phase(active, guards);
  time_limit = std::min(time_limit, spectrum_->horizon);
  read_present();
  if (solver_.culprit)
    fail(LawFailure::Cause::not_finite);

  std::optional<Halt> halt;
  for (int count = 1; !halt; ++count) {
    check_cancellation();
    const double now = active_.time + elapsed_;
    double left = time_limit - elapsed_;
    if (spectrum_->waveforms > 0) {
      if (count == 1 || now + 2 * clock_round_off(now) >= waveforms_.end())
        spectrum_->loads().loading->find_piece(now, waveforms_);
      left = std::min(left, waveforms_.end() - now);
    }
    step_.amplitudes = tracks_[0].amplitudes;
    const StepTable *table = &choose_step(left);
    Trial trial = try_step(*table);
    // A step that fails twice is at a singular point, where the error falls far more slowly.
    for (double order = order_of_error; !(std::max(trial.forces, trial.gaps) <= 1.0); order = 4) {
      level_ =
          std::ilogb(ladder_->length(0) / table->length) +
          (std::isfinite(trial.forces)
               ? static_cast<int>(std::clamp(std::ceil(std::log2(trial.forces) / order), 1.0, 6.0))
               : 2);
      if (level_ >= StepLadder::levels)
        fail(LawFailure::Cause::escapes);
      steps_to_wait_ = 2;
      table = &choose_step(left);
      trial = try_step(*table);
    }
    ++spent_.steps;
    tiny_steps_ = level_ >= tiny_level && left > 0.0 ? tiny_steps_ + 1 : 0;
    if (tiny_steps_ > most_tiny_steps && ladder_->length(level_) < 1e-3 * time_limit)
      fail(LawFailure::Cause::jumps);
    // The error of a step twice as long would still pass. Ringing hardly grows with the step.
    if (fixed_step_ == 0.0 && table->length == ladder_->length(level_) && level_ > 0 &&
        --steps_to_wait_ < 0 && trial.forces < std::exp2(2 - order_of_error) && trial.gaps < 0.02)
      --level_;
    if (count == 1)
      first_levels_[unknowns_.size()] = level_;

    const bool is_whole = left >= table->length - 2 * clock_round_off(now + table->length);
    double share = is_whole ? 1.0 : left / table->length;
    halt = find_guard(*table, share);
    move_tangents(*table, share);
    move_to(*table, share);
    if (is_recording_)
      record_.steps.push_back(step_);
    if (!halt && elapsed_ >= time_limit - 2 * clock_round_off(now + table->length))
      halt = {Halt::Reason::pause, time_limit};
    else if (!halt && count == most_steps_per_arc)
      halt = {Halt::Reason::pause, elapsed_};
  }
  if (halt->reason == Halt::Reason::guard) {
    halt->duration = std::min(elapsed_, time_limit);
    halt->point = port(guards[halt->guard].port);
  }
  if (is_recording_) {
    record_.terms = active.smooth;
    record_.time = active.time;
    record_.multipliers.clear();
    for (std::size_t term = 0; term < active.smooth.size(); ++term)
      if (auto &column = record_.multipliers.emplace_back(solver_.multiplier_of(term)))
        *column += spectrum_->waveforms;
    PhaseRecord phase = record_of(halt->duration);
    phase.amplitudes = record_.steps.front().amplitudes.head(2 * spectrum_->size);
    phase.sensors = active.sensors;
    last_arc_ =
        make_stepped_arc(std::move(phase), std::exchange(record_, {.drives = record_.drives}),
                         tracks_[0].amplitudes.head(2 * spectrum_->size));
  }
  return *halt;
}

} // namespace kickbeam::hybrid::exact
