#include "free_structure.h"

#include "response/dynamic_stiffness.h"

#include <kickbeam/dynamics/backbone.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// Where the undeflected structure comes to rest if every mode is strongly damped.
hybrid::State equilibrium_of(const hybrid::Model &model) {
  hybrid::Simulator simulator(model, model.start({}));
  // The slowest mode falls by exp(−π) in each of its periods.
  constexpr double periods = 12;
  Case damped = model.description();
  damped.damping.negative = -damped.forcing.frequency;
  // Elastic impacts would come ever more often, and never end.
  for (Attachment &attachment : damped.attachments)
    if (attachment.has("restitution"))
      attachment.values["restitution"] = 0.0;
  const auto run_for = [&](double count) {
    while (simulator.next_event(count * model.slow_period()))
      continue;
  };
  constexpr double moment = 1e-3;
  run_for(moment);
  if (!simulator.state().motion.position.isZero(0.0)) {
    simulator = {model.with_case(damped), model.start({})};
    run_for(periods);
  }
  hybrid::State rest = simulator.state();
  rest.motion.velocity.setZero();
  rest.forcing_phase = 0.0;
  return rest;
}

} // namespace

Case without_varying_loads(Case description, double frequency) {
  description = at_forcing_level(validated(std::move(description)), 0.0);
  for (Attachment &attachment : description.attachments)
    attachment.values.erase("signal");
  description.signals.clear();
  description.forcing.frequency = frequency;
  return description;
}

FreeStructure::FreeStructure(const hybrid::Model &given)
    : model_(given.with_case(without_varying_loads(
          given.description(), 2 * std::numbers::pi / given.system().statics().natural_period))),
      load_(model_.system().equations().constant_load(model_.layout())),
      is_conservative_(!loses_energy(model_.layout()) && model_.layout().drive.empty() &&
                       !model_.description().oscillator) {
  for (const hybrid::PlacedLaw &placed : model_.layout().laws)
    if (placed.law.depends_on_time)
      throw InputError(placed.label + " depends on the time, so the structure has no free motions. "
                                      "Give that part of its formula as a [[force]]");
  rest_ = equilibrium_of(model_);
  rest_energy_ = energy(rest_);
}

hybrid::Model FreeStructure::fed(double feed, double frequency) {
  Case description = model_.description();
  description.damping.negative = feed;
  description.forcing.frequency = frequency;
  if (const hybrid::Model *const known = recent_.find(feed))
    return known->with_case(std::move(description));
  return recent_.add(feed, model_.with_case(std::move(description)));
}

double FreeStructure::energy(const hybrid::State &state) const {
  const Eigen::VectorXd &position = state.motion.position;
  double sum = model_.total_energy(state.motion, state.attachments) - load_.dot(position);
  for (const hybrid::PlacedLaw &placed : model_.layout().laws)
    if (const auto &smooth = placed.law.states[0].smooth) {
      const auto port = model_.system().ports().col(static_cast<Eigen::Index>(placed.port));
      sum += smooth->unbooked_work(port.dot(rest_.motion.position), port.dot(position));
    }
  return sum - rest_energy_;
}

hybrid::UndampedModes FreeStructure::modes(bool loose) const {
  std::vector<hybrid::AttachmentState> states = rest_.attachments;
  const std::vector<hybrid::AttachmentState> sliding = states_at_rest(model_.layout(), true);
  for (std::size_t law = 0; loose && law < states.size(); ++law)
    if (const hybrid::Law &own = model_.layout().laws[law].law; own.is_rigid())
      states[law] = own.friction_coefficient ? sliding[law] : hybrid::AttachmentState{};
  return DynamicStiffness(model_, states, rest_.motion.position).modes();
}

} // namespace kickbeam::dynamics
