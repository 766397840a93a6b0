#pragma once

#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/oscillator.h>

#include <concepts>

namespace kickbeam::modal {

/// The exact flow's set-up grows as the cube of the number of modes, and takes minutes here.
inline constexpr int max_modes = 1000;

/// The basis and the flow of a model of analytic modes.
struct Options {
  /// The number of elastic modes, from 1 to max_modes.
  int modes = 25;
  /// It must be uniform. A Case has its own.
  hybrid::Beam beam{};
  hybrid::Integration integration{};
};

/// The Ritz model on the beam's analytic modes: those without the spring outside the zone, and
/// those with it inside. Like the next two, it throws InputError for a value out of range.
hybrid::Model discretize(const hybrid::Oscillator &oscillator, const Options &options = {});

/// The Ritz model of any case of a uniform beam: on the bare beam's analytic modes, and the static
/// deflection under each attachment.
hybrid::Model discretize_case(const Case &description, const Options &options = {});

/// A template only so that it does not compete with the overload above for a list in braces.
template <std::same_as<Case> Description>
hybrid::Model discretize(const Description &description, const Options &options = {}) {
  return discretize_case(description, options);
}

/// The frequencies and shapes of one support alone, to round-off, in O(N) operations.
hybrid::NormalModes normal_modes(const hybrid::Oscillator &oscillator, hybrid::TipSupport support,
                                 const Options &options = {});

/// Those of both supports with the map between them, in O(N²) operations.
hybrid::ModalForm modal_form(const hybrid::Oscillator &oscillator, const Options &options = {});

} // namespace kickbeam::modal
