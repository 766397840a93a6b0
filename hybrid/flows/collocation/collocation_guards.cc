// The signals and the guards of collocation.

#include "collocation_flow.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid::exact {

SmoothLaw::Inputs CollocationFlow::inputs_of(std::size_t term) const {
  const std::optional<Eigen::Index> multiplier = solver_.multiplier_of(term);
  return active_.smooth[term].inputs([this](std::size_t index) { return port(index); },
                                     active_.time + elapsed_,
                                     multiplier ? unknowns_[*multiplier] : 0.0);
}

/// The velocity of a sensor leaves out the smooth laws.
PointMotion CollocationFlow::port(std::size_t index) const {
  if (!is_stepping_)
    return ExactFlow::port(index);
  const Track &track = tracks_[0];
  if (index < samples_.size()) {
    const auto sum = [&](int order) {
      return kernels_.real_product(spectrum_->port_weights[order].col(index).data(),
                                   track.amplitudes.data(), spectrum_->size, spectrum_->terms);
    };
    return {spectrum_->equilibrium(index, track.forces.data()) + sum(0), sum(1)};
  }
  const Sensor &sensor = active_.sensors[index - samples_.size()];
  PointMotion sum{sensor.constant};
  if (sensor.forms != Sensor().forms) {
    const Gauge gauge(*spectrum_, sensor);
    sum = gauge.read(track.amplitudes.data(), track.forces.data());
    sum.position += gauge.constant;
    for (Eigen::Index i = 0; gauge.feeds.size() > 0 && i < std::ssize(record_.drives); ++i)
      sum.position += gauge.feeds[record_.drives[i]] * inputs_[i];
  }
  if (const auto &[term, output, weight] = sensor.share; weight != 0.0)
    sum.position += weight * active_.smooth[term].law->values(inputs_of(term))[output];
  return sum;
}

void CollocationFlow::sample_port(const StepTable &table, std::size_t index) {
  constexpr int nodes = StepRule::nodes;
  PortSamples &samples = samples_[index];
  const PointMotion first = port(index);
  samples.row(0) << first.position, first.velocity, 0.0;
  const bool has_reactions = ladder_->weights[2].size() > 0;
  const auto slot = std::ranges::find(solver_.ports(), index) - solver_.ports().begin();
  if (slot < solver_.slots() && !has_reactions) {
    samples.bottomLeftCorner<nodes, 2>() =
        Eigen::Matrix<double, nodes, 2>::Map(&solver_.motions[2L * nodes * slot]);
    samples.col(2).setZero();
    return;
  }
  Eigen::Matrix<double, 3 * nodes, 1> values;
  values << free_signal(index, 0, tracks_[0]), free_signal(index, 1, tracks_[0]),
      has_reactions ? free_signal(index, 2, tracks_[0]) : StepRule::Nodes::Zero();
  for (Eigen::Index i = 0; i < std::ssize(record_.drives); ++i) {
    const StepTable::Response &response = table.response(index, record_.drives[i]);
    const StepRule::Nodes drive = step_.inputs.col(i);
    values.head<2 * nodes>() += response.topRows<2 * nodes>().lazyProduct(drive);
    if (!has_reactions)
      continue;
    values.tail<nodes>() += response.bottomRows<nodes>().lazyProduct(drive);
    samples(0, 2) += spectrum_->waveform_reactions(record_.drives[i], index) * inputs_[i];
  }
  samples.bottomRows<nodes>() = Eigen::Matrix<double, nodes, 3>::Map(values.data());
  if (has_reactions)
    samples(0, 2) += spectrum_->force_reactions.col(index).dot(tracks_[0].forces) +
                     kernels_.dot(ladder_->weights[2].col(index).data(), step_.amplitudes.data(),
                                  2 * spectrum_->size);
}

/// With the size of the terms that it is a sum of, where the amplitudes have this @p size.
std::pair<StepRule::Samples, double>
CollocationFlow::sample_sensor(const StepTable &table, const Sensor &sensor, double size) {
  constexpr int nodes = StepRule::nodes;
  StepRule::Samples times;
  times << elapsed_, elapsed_ + table.length * StepRule::get().points.array();
  StepRule::Samples values = sensor.constant + sensor.drift * times.array();
  double sum = std::abs(sensor.constant);
  for (const auto &[port, position, velocity, reaction] : sensor.forms)
    if (const Eigen::Vector3d weights(position, velocity, reaction); !weights.isZero(0.0)) {
      values += samples_[port].lazyProduct(weights);
      sum += size * ladder_->norms.row(port).dot(weights.cwiseAbs());
    }
  const auto &[index, output, weight] = sensor.share;
  if (weight == 0.0)
    return {values, sum};

  TermSamples &known = term_samples_[index];
  if (!std::exchange(known.is_known, true)) {
    const SmoothTerm &term = active_.smooth[index];
    const std::optional<Eigen::Index> multiplier = solver_.multiplier_of(index);
    SmoothLaw::Inputs inputs{};
    for (int i = 0; i <= nodes; ++i) {
      inputs = term.inputs(
          [&](std::size_t port) {
            return PointMotion{samples_[port](i, 0), samples_[port](i, 1)};
          },
          active_.time + times[i],
          !multiplier ? 0.0
          : i == 0    ? unknowns_[*multiplier]
                      : solver_.unknowns(i - 1, *multiplier));
      known.outputs[i] = term.law->values(inputs);
    }
    Eigen::Matrix<double, SmoothLaw::input_count, 1> sizes;
    sizes << ladder_->norms.row(term.ports[0]).head<2>().transpose(),
        ladder_->norms.row(term.ports[1]).head<2>().transpose(), 0.0, 0.0;
    // A multiplier has to hold the round-off of the velocities within one step.
    if (const double reach = table.reaches[spectrum_->waveforms + term.ports[0]] +
                             table.reaches[spectrum_->waveforms + term.ports[1]];
        multiplier && reach > 0.0)
      sizes[SmoothLaw::multiplier] = 1 / reach;
    known.sizes = term.law->slopes(inputs, inputs).cwiseAbs().lazyProduct(size * sizes);
  }
  for (int i = 0; i <= nodes; ++i)
    values[i] += weight * known.outputs[i][output];
  return {values, sum + std::abs(weight) * known.sizes[output]};
}

/// Over what is allowed, for the worst of them. The amplitudes have this @p size.
double CollocationFlow::roughness_of_gaps(const StepTable &table, double size) {
  for (const std::size_t port : watched_)
    sample_port(table, port);
  for (TermSamples &known : term_samples_)
    known.is_known = false;
  double worst = 0.0;
  for (std::size_t i = 0; i < guards_.size(); ++i) {
    const Guard &guard = guards_[i];
    const bool is_sensor = guard.port >= samples_.size();
    auto [gaps, terms] =
        sample_sensor(table,
                      is_sensor ? active_.sensors[guard.port - samples_.size()]
                                : Sensor{{{{guard.port, guard.position, guard.velocity}}}},
                      size);
    if (is_sensor) {
      // Differences of the samples have about a hundred times their round-off.
      const double rate = guard.velocity / table.length;
      terms *= std::abs(guard.position) + 100 * std::abs(rate);
      gaps =
          guard.position * gaps +
          (rate == 0.0 ? StepRule::Samples::Zero()
                       : StepRule::Samples(rate * StepRule::get().differences.lazyProduct(gaps)));
    }
    worst = std::max(worst,
                     watches_[i].take(gaps.array() - guard.level, guard.level, terms, tolerance_));
  }
  return worst;
}

/// The first that is reached up to a @p share of the step, which then becomes its place.
std::optional<Halt> CollocationFlow::find_guard(const StepTable &table, double &share) {
  const double last = share;
  std::optional<std::size_t> first;
  for (std::size_t i = 0; i < watches_.size(); ++i)
    if (const std::optional<double> found = watches_[i].search(share);
        found && (!first || *found < share)) {
      first = i;
      share = *found;
    }
  if (!first)
    return std::nullopt;
  // Newton's method on the closed form, with the slope of the polynomial.
  constexpr int most_iterations = 3;
  constexpr double longest_correction = 1.0 / StepRule::cells;
  const StepWatch &watch = watches_[*first];
  const Guard &guard = guards_[*first];
  const bool is_on_slider = guard.port >= samples_.size() && guard.velocity != 0.0;
  const double slope = watch.slope_at(share);
  for (int iteration = 0; iteration < most_iterations && share > 0.0 && slope < 0.0 &&
                          watch.has_crossed_zero() && !is_on_slider;
       ++iteration) {
    move_to(table, share);
    const double gap = guard.gap(port(guard.port));
    if (std::abs(gap) <= watch.round_off() / 4 || std::abs(gap) > -slope * longest_correction)
      break;
    share = std::clamp(share - gap / slope, 0.0, last);
  }
  return Halt{.reason = Halt::Reason::guard,
              .guard = *first,
              .round_off = watch.round_off(),
              .is_sudden = watch.is_sudden()};
}

// Each of the others ends the next phase at once.
void CollocationFlow::list_reached(const Halt &halt, std::vector<std::size_t> &guards) {
  if (!is_stepping_)
    ExactFlow::list_reached(halt, guards);
}

} // namespace kickbeam::hybrid::exact
