#pragma once

#include "spectrum.h"

namespace kickbeam::hybrid::exact {

/// A Sensor in the terms of one Spectrum.
struct Gauge {
  Gauge() = default;
  Gauge(const Spectrum &spectrum, const Sensor &sensor) { take(spectrum, sensor); }

  /// It keeps its memory.
  void take(const Spectrum &spectrum, const Sensor &sensor);

  /// What the @p forces and @p amplitudes of a motion or of a tangent add to it. Its velocity
  /// leaves out the waveforms.
  PointMotion read(const double *amplitudes, const double *forces) const;

  double equilibrium(const double *forces) const {
    return compliances.dot(Eigen::VectorXd::Map(forces, compliances.size()));
  }

  /// As those of a port.
  std::array<Eigen::VectorXd, 2> weights;
  Eigen::VectorXd compliances;
  /// What it has of each waveform. It is empty unless the sensor reads a reaction.
  Eigen::VectorXd feeds;
  double constant = 0.0;
};

} // namespace kickbeam::hybrid::exact
