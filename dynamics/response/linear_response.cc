#include "linear_response.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

class DynamicStiffness {
public:
  DynamicStiffness(const hybrid::Model &model, const std::vector<hybrid::AttachmentState> &states) {
    const hybrid::Layout &layout = model.layout();
    const hybrid::Equations &equations = model.system().equations();
    Eigen::VectorXd springs = equations.springs;
    Eigen::VectorXd dampers = Eigen::VectorXd::Zero(springs.size());
    for (std::size_t i = 0; i < layout.laws.size(); ++i) {
      const hybrid::LawState &state = layout.laws[i].law.states.at(states.at(i).state);
      springs[static_cast<Eigen::Index>(layout.laws[i].port)] += state.stiffness;
      dampers[static_cast<Eigen::Index>(layout.laws[i].port)] += state.damping;
    }
    const Eigen::MatrixXd bare = equations.structure->stiffness_factor();
    root_.resize(bare.rows() + springs.size(), bare.cols());
    root_ << bare, springs.cwiseSqrt().asDiagonal() * equations.ports.transpose();
    mass_ = equations.mass;
    stiffness_ = root_.transpose() * root_;
    damping_ = equations.damping() + Eigen::MatrixXd(equations.at_ports(dampers));
    load_ = equations.harmonic;
    output_ = equations.ports.col(static_cast<Eigen::Index>(layout.output));
  }

  double amplitude(double frequency) const {
    Eigen::MatrixXcd matrix(mass_.rows(), mass_.cols());
    matrix.real() = -frequency * frequency * mass_;
    matrix.imag() = frequency * damping_;
    // K has lost the digits of its soft modes that its root keeps, so the root corrects the result.
    Eigen::VectorXcd motion = Eigen::VectorXcd::Zero(load_.size());
    Eigen::VectorXcd residual = load_;
    constexpr double round_off = 1e-11;
    for (int pass = 0; pass < 3 && residual.norm() > round_off * load_.norm(); ++pass) {
      motion += dense::solve_complex(matrix + stiffness_, residual);
      residual = load_ - matrix * motion;
      residual.real() -= root_.transpose() * (root_ * Eigen::VectorXd(motion.real()));
      residual.imag() -= root_.transpose() * (root_ * Eigen::VectorXd(motion.imag()));
    }
    return std::abs(output_.dot(motion));
  }

private:
  Eigen::MatrixXd mass_, root_, stiffness_, damping_;
  Eigen::VectorXcd load_, output_;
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

LinearResponse curve_of(std::string label, const DynamicStiffness &stiffness,
                        const ResponseOptions &options) {
  constexpr int intervals = 64;
  const double unit = options.parameter.ends_with("_hz") ? 2 * std::numbers::pi : 1.0;
  const auto amplitude = [&](double value) { return stiffness.amplitude(unit * value); };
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
  // A state may leave it to the simulator to tell those of the attachments.
  return DynamicStiffness(model, hybrid::Simulator(model, state).state().attachments)
      .amplitude(model.description().forcing.frequency);
}

std::vector<LinearResponse> linear_responses(const hybrid::Model &model,
                                             const ResponseOptions &options) {
  std::vector<hybrid::AttachmentState> small;
  std::vector<hybrid::AttachmentState> sliding;
  bool has_slider = false;
  for (const hybrid::PlacedLaw &placed : model.layout().laws) {
    small.push_back({placed.law.enter({}).state});
    const bool slides = placed.law.has_slider();
    sliding.push_back(
        slides ? hybrid::AttachmentState{placed.law.enter({placed.law.play(), 1.0}).state}
               : small.back());
    has_slider = has_slider || slides;
  }
  if (!has_slider)
    return {curve_of("linear", DynamicStiffness(model, small), options)};
  return {curve_of("linear, stuck", DynamicStiffness(model, small), options),
          curve_of("linear, without friction", DynamicStiffness(model, sliding), options)};
}

} // namespace kickbeam::dynamics
