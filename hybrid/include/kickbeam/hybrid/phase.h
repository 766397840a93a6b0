#pragma once

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>

#include <span>
#include <utility>
#include <vector>

namespace kickbeam::hybrid {

/// Sums the laws of a @p layout, in these @p states, into the ports, links and force sensors of
/// some @p active laws.
void sum_laws(const Layout &layout, std::span<const AttachmentState> states, ActiveLaws &active);

/// One of the guards of a @p law, as a flow watches it. That may add a sensor to the @p active
/// laws.
Guard place_guard(const Layout &layout, std::span<const AttachmentState> states, std::size_t law,
                  const Guard &guard, ActiveLaws &active);

/// The gap of this guard, on an arc, is the force of a @p law in this @p state. It has no weights
/// if that is constant.
Guard force_signal(const Layout &layout, std::size_t law, const AttachmentState &state);

inline bool is_constant(const Guard &signal) {
  return signal.position == 0.0 && signal.velocity == 0.0;
}

/// What a law in this @p state stores where the @p ports' columns have this @p position.
double stored_energy(const PlacedLaw &placed, const AttachmentState &state,
                     const Eigen::MatrixXd &ports, const Eigen::VectorXd &position);

/// Those of a smooth @p law, at a time since the start of a @p segment.
SmoothLaw::Inputs smooth_inputs(const Layout &layout, const Segment &segment, std::size_t law,
                                double elapsed);

/// The gaps of these, on an arc, are the first four inputs of a smooth @p law, and its multiplier.
std::array<Guard, 5> input_signals(const Layout &layout, std::size_t law);

/// The state of a smooth @p law whose guards hold for some @p inputs, to an error of these
/// @p sizes. The @p preferred one is kept if it can be.
int fitting_state(const Law &law, int preferred, const SmoothLaw::Inputs &inputs,
                  const SmoothLaw::Inputs &sizes);

/// The force of a @p law, and the attachments with their sliders, at a time since the start of a
/// @p segment.
double force_at(const Layout &layout, const Segment &segment, std::size_t law, double elapsed);
std::vector<AttachmentState> attachments_at(const Layout &layout, const Segment &segment,
                                            double elapsed);

/// Takes the sliders of some @p states through a phase of this @p duration. The function @p port
/// gives the ports and sensors at its end.
template <typename ReadPort>
void move_sliders(const Layout &layout, std::span<AttachmentState> states, double duration,
                  const ReadPort &port) {
  for (std::size_t i = 0; i < states.size(); ++i) {
    const PlacedLaw &placed = layout.laws[i];
    const LawState &state = placed.law.states[states[i].state];
    if (state.compliance > 0.0)
      states[i].slider =
          port(placed.port).position + state.compliance * port(layout.ports.size() + i).position;
    else if (state.held)
      states[i].slider = port(placed.port).position - *state.held;
    else if (state.stiffness > 0.0)
      states[i].slider += placed.law.speed * duration;
  }
}

} // namespace kickbeam::hybrid
