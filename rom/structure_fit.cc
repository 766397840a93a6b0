#include "structure_fit.h"

#include "attachment_works.h"
#include "time_rule.h"
#include "tip_history.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace kickbeam::rom {
namespace {

/// What a spring still holds if a law leaves this @p state for the @p next at this @p speed.
double energy_lost_on_leaving(const hybrid::LawState &state, int next, const hybrid::Law &law,
                              double speed) {
  for (const hybrid::Transition &transition : state.transitions)
    if (const hybrid::Guard &guard = state.guards[transition.guard];
        transition.jump == hybrid::Jump::dissipated && state.stiffness > law.states[next].stiffness)
      return state.energy_at((guard.level - guard.velocity * speed) / guard.position);
  return 0.0;
}

} // namespace

StructureFit::StructureFit(const Snapshots &snapshots, const Directions &directions)
    : FittedSamples(snapshots, directions.values), space_(directions.space),
      times_(snapshots.times), weights_{trapezoid_weights(times_),
                                        Eigen::VectorXd::Zero(times_.size())},
      directions_(directions.coordinates.leftCols(size())) {
  const hybrid::Layout &layout = space_.model().layout();
  if (layout.has_waveforms())
    throw InputError("sampled data are reduced under harmonic loads only, but a load of the case "
                     "follows a signal. Leave out --displacement to train on its simulation");
  if (layout.has_sensors() || hybrid::planes_of(layout.description) > 1)
    throw InputError("sampled data are reduced in one plane, and only with springs, stops and "
                     "friction that are linear between their events and depend on one point. Leave "
                     "out --displacement to train on the case's simulation");
  states_.assign(times_.size(), std::vector<hybrid::AttachmentState>(layout.laws.size()));
  for (std::size_t law = 0; law < layout.laws.size(); ++law)
    if (layout.laws[law].source)
      follow_law(law);
    else
      follow_tip_law(snapshots.force);
  if (layout.is_forced())
    find_forcing_phase();
}

std::vector<hybrid::PointMotion> StructureFit::port_history(std::size_t port) const {
  return history_of(directions_.transpose() *
                    space_.equations().ports.col(static_cast<Eigen::Index>(port)));
}

void StructureFit::follow_tip_law(const Eigen::VectorXd &measured_force) {
  const hybrid::Model &model = space_.model();
  const TipHistory tip(times_, port_history(model.layout().laws[0].port), model.oscillator());
  for (Eigen::Index i = 0; i < times_.size(); ++i)
    states_[i][0].state = static_cast<int>(tip.phase_at(times_[i]));
  weights_.force =
      measured_force.size() == 0 ? tip.force_weights() : tip.force_weights(measured_force);
}

void StructureFit::follow_law(std::size_t law) {
  const hybrid::PlacedLaw &placed = space_.model().layout().laws[law];
  const std::vector<hybrid::PointMotion> history = port_history(placed.port);
  // The record is of whole periods, so a first pass finds where the slider begins.
  hybrid::AttachmentState state;
  for (const bool counts : {false, true})
    for (std::size_t i = 0; i < history.size(); ++i) {
      const double stretch = history[i].position - state.slider;
      const hybrid::Law::Entry entry = placed.law.enter({stretch, history[i].velocity});
      if (counts && i > 0 && entry.state != state.state)
        released_energy_ +=
            energy_lost_on_leaving(placed.law.states[state.state], entry.state, placed.law,
                                   (history[i - 1].velocity + history[i].velocity) / 2);
      states_[i][law] = state = {entry.state, state.slider + (stretch - entry.stretch)};
    }
}

// The equation of motion, tested with the smooth field ψ = (K + ω²M)⁻¹f₁ and with exp(−iωt), leaves
// ψᵀf₁ ∫sin(ωt + φ) exp(−iωt) dt. The inertia is integrated by parts.
void StructureFit::find_forcing_phase() {
  const hybrid::Equations &equations = space_.equations();
  const hybrid::Layout &layout = space_.model().layout();
  const double frequency = equations.loading.frequency;
  const std::vector<hybrid::Loading::Tone> tones = equations.loading.tones();
  if (tones.empty())
    return;
  if (tones[0].order != 1)
    throw InputError("the phase of the samples is found from the load at the forcing's frequency, "
                     "and the case has only higher harmonics");
  const Eigen::VectorXcd &first = tones[0].shape;
  const Eigen::MatrixXd stiffness =
      equations.structure->stiffness() + equations.at_ports(equations.springs);
  const Eigen::VectorXd test = dense::solve(
      stiffness + frequency * frequency * equations.mass,
      first.real().norm() >= first.imag().norm() ? Eigen::VectorXd(first.real()) : first.imag());
  const std::complex<double> amplitude(test.dot(first.real()), test.dot(first.imag()));
  const double load = std::abs(amplitude);
  if (!(load > 0.0))
    return;
  const auto along = [&](const Eigen::VectorXd &row) {
    return history_of(directions_.transpose() * row);
  };
  const std::vector<hybrid::PointMotion> inertial = along(equations.mass * test);
  const std::vector<hybrid::PointMotion> viscous = along(equations.damping() * test);
  const std::vector<hybrid::PointMotion> elastic = along(stiffness * test);
  const Eigen::VectorXd at_ports = equations.ports.transpose() * test;
  Eigen::VectorXd forces =
      Eigen::VectorXd::Constant(times_.size(), test.dot(equations.constant_load(layout)));
  for (std::size_t law = 0; law < layout.laws.size(); ++law) {
    const hybrid::PlacedLaw &placed = layout.laws[law];
    const std::vector<hybrid::PointMotion> history = port_history(placed.port);
    for (Eigen::Index i = 0; i < times_.size(); ++i)
      forces[i] += at_ports[static_cast<Eigen::Index>(placed.port)] *
                   placed.law.force(states_[i][law], history[i]);
  }

  const Eigen::VectorXd &weights = weights_.time;
  const auto wave = [&](Eigen::Index i) {
    return std::polar(1.0, -frequency * (times_[i] - times_[0]));
  };
  std::complex<double> sum =
      inertial.back().velocity * wave(times_.size() - 1) - inertial.front().velocity;
  // What a load of cos ωt and one of sin ωt would leave, which need not be over whole periods.
  Eigen::MatrixXd units = Eigen::MatrixXd::Zero(2, 2);
  for (Eigen::Index i = 0; i < times_.size(); ++i) {
    sum += weights[i] * wave(i) *
           std::complex(viscous[i].velocity + elastic[i].position - forces[i],
                        frequency * inertial[i].velocity);
    const Eigen::Vector2d parts(wave(i).real(), -wave(i).imag());
    units += weights[i] * parts * parts.transpose();
  }
  const Eigen::VectorXd shares =
      dense::solve(load * units, Eigen::Vector2d(sum.real(), -sum.imag()));
  first_angle_ = std::atan2(shares[0], shares[1]) - std::arg(amplitude);
  load_ratio_ = shares.norm();
}

Eigen::MatrixXd StructureFit::map(Eigen::Index count) const {
  return dense::qr_triangle(space_.root() * directions_.leftCols(count));
}

Eigen::MatrixXd StructureFit::shapes(Eigen::Index count, const Eigen::MatrixXd &modes) const {
  return directions_.leftCols(count) * dense::solve(map(count), modes);
}

ProjectedWorks StructureFit::works(Eigen::Index count, const Eigen::MatrixXd &modes,
                                   const SampleSeries &series) const {
  const Eigen::MatrixXd projection = modes.transpose() * map(count);
  const double frequency = space_.equations().loading.frequency;
  AttachmentWorks works(space_.equations(), space_.model().layout(), shapes(count, modes));
  for (Eigen::Index i = 0; i < times_.size(); ++i)
    if (series.weights.time[i] > 0.0 && works.needs_samples(states_[i]))
      works.add(projection * series.velocity.col(i).head(count),
                first_angle_ + frequency * (times_[i] - times_[0]), 0.0, states_[i],
                series.weights.time[i]);
  works.add_moments(series.moments.leading(projection));
  return {works.input, works.loss + released_energy_};
}

hybrid::State StructureFit::first_state() const {
  const double turns = first_angle_ / (2 * std::numbers::pi);
  return {space_.model().description().oscillator
              ? static_cast<hybrid::TipPhase>(states_[0][0].state)
              : hybrid::TipPhase::spring,
          {.position = directions_ * displacement().components.col(0),
           .velocity = directions_ * velocity().components.col(0)},
          states_[0],
          turns - std::floor(turns)};
}

} // namespace kickbeam::rom
