#include "linear_response.h"

#include "dynamic_stiffness.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// That of Σ Im(amplitude · exp(i · order · θ)), whose orders ascend.
double half_range(const std::vector<std::pair<int, std::complex<double>>> &parts) {
  if (parts.size() < 2)
    return parts.empty() ? 0.0 : std::abs(parts[0].second);
  // Each extreme then lies beside the best of the samples, or is as high to a part in a thousand.
  const int count = 64 * parts.back().first;
  const double step = 2 * std::numbers::pi / count;
  double range = 0.0;
  for (const double side : {1.0, -1.0}) {
    const auto depth = [&](double angle) {
      double sum = 0.0;
      for (const auto &[order, amplitude] : parts)
        sum -= side * (amplitude * std::polar(1.0, order * angle)).imag();
      return sum;
    };
    std::pair lowest{depth(0.0), 0.0};
    for (int i = 1; i < count; ++i)
      lowest = std::min(lowest, {depth(i * step), i * step});
    range -=
        boost::math::tools::brent_find_minima(depth, lowest.second - step, lowest.second + step, 26)
            .second;
  }
  return range / 2;
}

class LinearAmplitude {
public:
  LinearAmplitude(const hybrid::Model &model, const std::vector<hybrid::AttachmentState> &states)
      : stiffness_(model, states) {
    const hybrid::Layout &layout = model.layout();
    const hybrid::Equations &equations = model.system().equations();
    loading_ = equations.loading;
    unbalances_.setZero(loading_.shapes.rows(), loading_.shapes.cols());
    for (const hybrid::Load &load : layout.loads)
      if (load.is_unbalance && load.law)
        unbalances_.col(static_cast<Eigen::Index>(*load.law)) +=
            load.amplitude * equations.shape_of(load, layout);
    output_ = equations.ports.col(static_cast<Eigen::Index>(layout.output));
  }

  /// Half the range of the output point's motion.
  double amplitude(double frequency) const {
    hybrid::Loading loading = loading_;
    loading.shapes += (std::pow(frequency / loading.frequency, 2) - 1) * unbalances_;
    std::vector<std::pair<int, std::complex<double>>> parts;
    for (const auto &[order, shape] : loading.tones())
      parts.emplace_back(order, output_.dot(stiffness_.response(order * frequency, shape)));
    return half_range(parts);
  }

private:
  DynamicStiffness stiffness_;
  Eigen::VectorXcd output_;
  hybrid::Loading loading_;
  /// The part of its shapes that grows with the square of the frequency.
  Eigen::MatrixXd unbalances_;
};

/// Adds the points up to @p value, and halves the step wherever the curve bends.
template <typename Amplitude>
void extend(LinearResponse &curve, const Amplitude &amplitude, double value, double height) {
  constexpr std::size_t most_halvings = 10;
  // The chord is then within a hundredth of the curve.
  constexpr double most_bend = 0.02;
  std::vector<std::pair<double, double>> ahead{{value, height}};
  const double shortest = std::ldexp(value - curve.values.back(), -static_cast<int>(most_halvings));
  while (!ahead.empty()) {
    const auto [end, at_end] = ahead.back();
    const double middle = (curve.values.back() + end) / 2;
    const double at_middle = amplitude(middle);
    if (end - middle > shortest &&
        std::abs(curve.amplitudes.back() + at_end - 2 * at_middle) > most_bend * at_middle) {
      ahead.emplace_back(middle, at_middle);
      continue;
    }
    curve.values.insert(curve.values.end(), {middle, end});
    curve.amplitudes.insert(curve.amplitudes.end(), {at_middle, at_end});
    ahead.pop_back();
  }
}

LinearResponse curve_of(std::string label, const LinearAmplitude &linear,
                        const ResponseOptions &options) {
  constexpr int intervals = 64;
  const double unit = options.parameter.ends_with("_hz") ? 2 * std::numbers::pi : 1.0;
  const auto amplitude = [&](double value) { return linear.amplitude(unit * value); };
  const auto [lower, upper] = std::minmax(options.from, options.to);
  LinearResponse curve{std::move(label), {lower}, {amplitude(lower)}};
  for (int i = 1; i <= intervals; ++i) {
    const double value = std::lerp(lower, upper, 1.0 * i / intervals);
    extend(curve, amplitude, value, amplitude(value));
  }
  return curve;
}

} // namespace

double linear_amplitude(const hybrid::Model &model, const hybrid::State &state) {
  if (model.layout().has_waveforms())
    throw InputError(
        "the linear amplitude is that under harmonic loads, but a load follows a signal");
  // A state may leave it to the simulator to tell those of the attachments.
  return LinearAmplitude(model, hybrid::Simulator(model, state).state().attachments)
      .amplitude(model.description().forcing.frequency);
}

std::vector<LinearResponse> linear_responses(const hybrid::Model &model,
                                             const ResponseOptions &options) {
  // A record has too many harmonics for a curve that is only drawn for comparison.
  if (model.layout().has_waveforms())
    return {};
  const auto curve = [&](const char *label, bool sliding) {
    return curve_of(label, {model, states_at_rest(model.layout(), sliding)}, options);
  };
  if (std::ranges::none_of(model.layout().laws, [](const hybrid::PlacedLaw &placed) {
        return placed.law.has_slider() || placed.law.friction_coefficient;
      }))
    return {curve("linear", false)};
  std::vector<LinearResponse> both{curve("linear, stuck", false),
                                   curve("linear, without friction", true)};
  // Rigid friction at the output point leaves it nothing but round-off.
  if (constexpr double round_off = 1e-12;
      std::ranges::max(both[0].amplitudes) <= round_off * std::ranges::min(both[1].amplitudes))
    both.erase(both.begin());
  return both;
}

} // namespace kickbeam::dynamics
