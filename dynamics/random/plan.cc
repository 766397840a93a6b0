#include "response/dynamic_stiffness.h"

#include <kickbeam/dynamics/random_sample.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/spectral_density.h>

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// In units of 1/σ. By then the variance lacks e⁻¹⁴ of itself, and a start that is a hundred times
/// the RMS adds under 1 % to it. A segment of that length lowers a resonance's peak by 2 % at most.
constexpr double time_to_settle = 7, time_to_resolve = 25;

/// A segment has at most so many cells, and those of all signals together take 32 MB.
constexpr double most_cells_in_segment = 1 << 18, most_cells_in_all = 1 << 22;

/// (∫S)²/∫S², by the means of S over many parts of its band.
double bandwidth_of(const hybrid::SpectralDensity &density) {
  constexpr int parts = 4096;
  const double width = (density.highest() - density.lowest()) / parts;
  const double variance = density.variance();
  double sum = 0.0;
  for (int i = 0; i < parts; ++i) {
    const double from = density.lowest() + i * width;
    sum += std::pow(density.integral(from, from + width) / variance, 2);
  }
  return width / sum;
}

double up_to_two_digits(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 1);
  return std::stod(fmt::format("{:.2g}", std::ceil(value / unit) * unit));
}

} // namespace

Eigen::VectorXd RandomPlan::frequencies() const {
  return Eigen::VectorXd::NullaryExpr(band_count(), [this](Eigen::Index band) {
    return resolution() * static_cast<double>(band_edges[band] + band_edges[band + 1] - 1) / 2;
  });
}

double step_of_random_loads(const hybrid::Layout &layout) {
  double step = std::numeric_limits<double>::infinity();
  for (const hybrid::TimeLaw &law : layout.time_laws)
    step = law.density() != nullptr ? std::min(step, law.waveform->step) : step;
  return step;
}

Forgetting forgetting_of(const hybrid::Model &model) {
  // A mode further above the band than this follows the loads without ringing.
  constexpr double reach_of_band = 2;
  // It takes so many pieces of the loads, or some seconds, to settle at the least rate.
  constexpr double most_pieces_to_settle = 1 << 18;
  // Where friction or a stop's damper is all that dissipates, it stands for this damping ratio.
  constexpr double ratio_of_contacts = 0.005;
  const hybrid::Layout &layout = model.layout();
  const double highest = reach_of_band * 2 * std::numbers::pi * layout.highest_random_frequency();
  Forgetting rates{std::numeric_limits<double>::infinity()};
  for (const bool sliding : {false, true}) {
    bool has_mode = false;
    for (const auto &[frequency, decay] :
         DynamicStiffness(model, states_at_rest(layout, sliding)).resonances()) {
      if (frequency > highest && has_mode)
        break;
      has_mode = frequency > 0.0;
      // Less than this is the round-off of no damping.
      const bool is_damped = decay > 1e-12 * frequency;
      rates.is_guessed = rates.is_guessed || !is_damped;
      if (frequency > 0.0)
        rates.least_ratio = std::min(rates.least_ratio, decay / frequency);
      if (is_damped || frequency > 0.0)
        rates.of_start =
            std::min(rates.of_start, is_damped ? decay : ratio_of_contacts * frequency);
    }
  }
  if (std::isinf(rates.of_start))
    rates.of_start = ratio_of_contacts * 2 * std::numbers::pi / model.slow_period();
  const double least = time_to_settle / (most_pieces_to_settle * step_of_random_loads(layout));
  rates.is_guessed = rates.is_guessed || rates.of_start < least;
  rates.of_response = rates.of_start = std::max(rates.of_start, least);
  for (const hybrid::TimeLaw &law : layout.time_laws)
    if (law.density() != nullptr)
      rates.of_response =
          std::min(rates.of_response, std::max(bandwidth_of(*law.density()), least));
  return rates;
}

RandomPlan plan_random(const hybrid::Model &model, const Forgetting &forgetting,
                       std::optional<double> duration, std::optional<double> settle) {
  // The shape of the load's band shows from so many cells on, and nothing below the second count.
  constexpr double usual_cells = 1 << 11, fewest_cells = 32;
  // A record has room for five segments that overlap by half, and in any case for two.
  constexpr double usual_segments = 3.02, fewest_segments = 1.5;
  // The bins of a band span at most this share of its frequency: a sixth of a peak's width.
  const double width_of_band = std::clamp(forgetting.least_ratio / 3, 0.002, 0.02);

  RandomPlan plan{.cell = step_of_random_loads(model.layout()) / 2};
  plan.settle = settle.value_or(up_to_two_digits(time_to_settle / forgetting.of_start));
  const auto power_of_two = [](double count) { return std::exp2(std::floor(std::log2(count))); };
  const double needed = time_to_resolve / forgetting.of_response;
  const double wanted = 2 * power_of_two(std::max(needed / plan.cell, usual_cells / 2));
  plan.duration = duration.value_or(up_to_two_digits(usual_segments * wanted * plan.cell));

  const std::vector<hybrid::Panel::Signal> signals = hybrid::ProbeRows(model).signals;
  double columns = 1.0;
  for (std::size_t i = 0; i < std::min(signals.size(), RandomPlan::most_curves); ++i)
    columns += static_cast<double>(signals[i].count);
  const double cells = plan.duration / plan.cell;
  if (cells < fewest_segments * fewest_cells)
    throw InputError(fmt::format("--duration is {}, but a sample must last at least {:.3g}, which "
                                 "is a few periods of the highest frequency of the loads",
                                 plan.duration, fewest_segments * fewest_cells * plan.cell));
  plan.cells = std::lround(power_of_two(std::min(
      {wanted, cells / fewest_segments, most_cells_in_segment, most_cells_in_all / columns})));

  // The first two bins hold what is left of the mean. Impacts put some power above the band.
  const auto last = std::lround(2 * model.layout().highest_random_frequency() / plan.resolution());
  for (plan.band_edges = {2}; plan.band_edges.back() <= last;) {
    const Eigen::Index first = plan.band_edges.back();
    plan.band_edges.push_back(
        first + std::max(static_cast<Eigen::Index>(width_of_band * static_cast<double>(first)),
                         Eigen::Index{1}));
  }
  return plan;
}

} // namespace kickbeam::dynamics
