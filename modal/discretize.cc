#include "bare_beam.h"
#include "mode_basis.h"
#include "transition.h"
#include "two_bases.h"

#include <kickbeam/hybrid/system.h>
#include <kickbeam/modal/discretize.h>

#include <fmt/core.h>

#include <cmath>

namespace kickbeam::modal {
namespace {

using hybrid::TipSupport;

[[noreturn]] void refuse_varying_beam() {
  throw InputError(
      "the modal solver needs a uniform beam; use the finite element model for this one");
}

void validate_request(const hybrid::Oscillator &oscillator, const Options &options) {
  hybrid::validate(oscillator);
  if (!options.beam.is_uniform())
    refuse_varying_beam();
  if (options.modes < 1 || options.modes > max_modes)
    throw InputError(fmt::format("the number of modes must be from 1 to {}, but is {}", max_modes,
                                 options.modes));
}

hybrid::Beam uniform_beam(const Case &description) {
  if (description.matrices)
    throw InputError("the modal solver takes a beam, but the case is given by matrices");
  const fem::BeamDescription &beam = description.beam;
  const double *stiffness = std::get_if<double>(&beam.bending_stiffness.value);
  const double *mass = std::get_if<double>(&beam.mass_per_length.value);
  if (stiffness == nullptr || mass == nullptr || !beam.sections.empty())
    refuse_varying_beam();
  return {hybrid::far_end(description), *stiffness, *mass};
}

double spring_stiffness(const hybrid::Oscillator &oscillator, TipSupport support) {
  return support == TipSupport::sprung ? oscillator.tip_stiffness : 0.0;
}

TipLoad dimensionless_load(const hybrid::Oscillator &oscillator, TipSupport support,
                           const hybrid::Beam &beam) {
  const TipLoad load{.mass = oscillator.tip_mass / (beam.mass_per_length(0.0) * beam.length()),
                     .stiffness = spring_stiffness(oscillator, support) *
                                  std::pow(beam.length(), 3) / beam.bending_stiffness(0.0)};
  // Products of several such ratios must not overflow.
  constexpr double largest = 1e60;
  if (!(load.mass <= largest && load.stiffness <= largest))
    throw InputError(fmt::format("tip_mass and tip_stiffness are {:g} and {:g} times the beam's "
                                 "own, and the limit is {:g}; are the units consistent?",
                                 load.mass, load.stiffness, largest));
  return load;
}

hybrid::NormalModes in_user_units(const std::vector<Mode> &modes,
                                  const hybrid::Oscillator &oscillator, TipSupport support,
                                  const hybrid::Beam &beam) {
  const double density = beam.mass_per_length(0.0);
  const double amplitude = 1 / std::sqrt(density * beam.length());
  const double mass_proportional = oscillator.viscous_damping / density;
  const Eigen::Index size = std::ssize(modes);
  hybrid::NormalModes result{.frequencies = Eigen::VectorXd(size),
                             .tip = Eigen::VectorXd(size),
                             .damping = {.diagonal = Eigen::VectorXd(size)},
                             .basis = std::make_shared<ModeBasis>(modes, beam.length(), amplitude)};
  for (Eigen::Index index = 0; index < size; ++index) {
    const double frequency = std::pow(modes[index].wavenumber().value(), 2) / beam.time_scale();
    result.frequencies[index] = frequency;
    result.tip[index] = amplitude * modes[index].tip();
    result.damping.diagonal[index] =
        mass_proportional + oscillator.material_damping * frequency * frequency;
  }
  // Damping proportional to M and K would also act on the tip mass and the spring: take that back.
  result.damping.tip_coupling = mass_proportional * oscillator.tip_mass +
                                oscillator.material_damping * spring_stiffness(oscillator, support);
  return result;
}

/// A light tip on a stiff spring needs many sprung modes to represent a free one.
std::vector<std::string> truncation_warnings(const hybrid::ModalForm &form) {
  const double jump = std::abs(form.sprung.tip.dot(form.transition.col(0)) / form.free.tip[0] - 1);
  // A smaller jump is within what the error estimate of the results shows.
  if (constexpr double noticeable = 1e-2; jump < noticeable)
    return {};
  return {fmt::format("with {} modes the tip jumps by {:.2g} % of its deflection as it enters the "
                      "zone; use more modes, or the finite element model",
                      form.transition.rows(), 100 * jump)};
}

} // namespace

hybrid::NormalModes normal_modes(const hybrid::Oscillator &oscillator, TipSupport support,
                                 const Options &options) {
  validate_request(oscillator, options);
  const TipLoad load = dimensionless_load(oscillator, support, options.beam);
  return in_user_units(lowest_modes(load, options.modes), oscillator, support, options.beam);
}

hybrid::ModalForm modal_form(const hybrid::Oscillator &oscillator, const Options &options) {
  validate_request(oscillator, options);
  const TipLoad load = dimensionless_load(oscillator, TipSupport::sprung, options.beam);
  const std::vector<Mode> free = lowest_modes({.mass = load.mass}, options.modes);
  const std::vector<Mode> sprung = lowest_modes(load, options.modes);
  hybrid::ModalForm form{.free = in_user_units(free, oscillator, TipSupport::free, options.beam),
                         .sprung =
                             in_user_units(sprung, oscillator, TipSupport::sprung, options.beam),
                         .transition = transition_map(sprung, free, load)};
  form.warnings = truncation_warnings(form);
  return form;
}

hybrid::Model discretize(const hybrid::Oscillator &oscillator, const Options &options) {
  validate_request(oscillator, options);
  const hybrid::Beam &beam = options.beam;
  return discretize_case(
      {.beam = {beam.length(), {beam.bending_stiffness(0.0)}, {beam.mass_per_length(0.0)}},
       .oscillator = oscillator},
      options);
}

hybrid::Model discretize_case(const Case &description, const Options &options) {
  const hybrid::Layout layout(description);
  const Options own{options.modes, uniform_beam(description), options.integration};
  validate_request({}, own);
  const auto builder = [own](const hybrid::Oscillator &changed) {
    return modal_form(changed, own);
  };
  return {layout, own.beam,
          is_tip_of_oscillator(layout)
              ? make_two_basis_system(*description.oscillator, own.beam, builder, own.integration)
              : hybrid::make_system(std::make_shared<hybrid::Structure>(
                                        bare_beam(own.beam, description.beam.ends, own.modes,
                                                  layout.points(), layout.spreads())),
                                    layout, own.integration),
          [own](const Case &other) { return discretize_case(other, own); }};
}

} // namespace kickbeam::modal
