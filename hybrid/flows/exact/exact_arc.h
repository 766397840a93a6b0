#pragma once

#include "spectrum.h"

#include <kickbeam/hybrid/flow.h>

#include <memory>

namespace kickbeam::hybrid::exact {

/// How a phase begins, and how long it lasts.
struct PhaseRecord {
  /// The spectrum may be no more than a pointer into these.
  std::shared_ptr<const Spectra> owner;
  std::shared_ptr<const Spectrum> spectrum;
  TipSupport support;
  Eigen::VectorXd amplitudes;
  Eigen::VectorXd forces;
  double duration;
  std::vector<Sensor> sensors{};
};

/// One phase in closed form.
std::shared_ptr<const Arc> make_exact_arc(PhaseRecord phase);

/// The same under waveforms, from this @p time of theirs to the @p last amplitudes. It follows
/// their pieces again on demand, which is cheapest for ascending times.
std::shared_ptr<const Arc> make_driven_arc(PhaseRecord phase, double time, Eigen::VectorXd last);

} // namespace kickbeam::hybrid::exact
