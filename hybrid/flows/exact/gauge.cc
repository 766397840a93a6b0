#include "gauge.h"

namespace kickbeam::hybrid::exact {

void Gauge::take(const Spectrum &spectrum, const Sensor &sensor) {
  const Eigen::Index size = spectrum.size;
  weights[0] = sensor.drift * spectrum.time_weights;
  compliances.setZero(spectrum.compliances.cols());
  feeds.setZero(sensor.has_reaction() ? spectrum.drives.cols() : 0);
  constant = sensor.constant;
  for (const auto &[port, position, velocity, reaction] : sensor.forms) {
    weights[0] += position * spectrum.port_weights[0].col(port) +
                  velocity * spectrum.port_weights[1].col(port);
    compliances += position * spectrum.compliances.row(port).transpose();
    if (reaction == 0.0)
      continue;
    weights[0] += reaction * spectrum.reaction_weights.col(port);
    compliances += reaction * spectrum.force_reactions.col(port);
    feeds += reaction * spectrum.waveform_reactions.col(port);
  }
  weights[1].resize(2 * size);
  for (Eigen::Index j = 0; j < size; ++j)
    spectrum.put(weights[1].data(), j,
                 spectrum.entry(weights[0].data(), j) *
                     spectrum.entry(spectrum.rate_values.data(), j));
}

PointMotion Gauge::read(const double *amplitudes, const double *forces) const {
  const Eigen::Index size = weights[0].size() / 2;
  const auto all = Eigen::VectorXd::Map(amplitudes, 2 * size);
  const auto sum = [&](const Eigen::VectorXd &own) {
    return own.head(size).dot(all.head(size)) - own.tail(size).dot(all.tail(size));
  };
  return {equilibrium(forces) + sum(weights[0]), sum(weights[1])};
}

} // namespace kickbeam::hybrid::exact
