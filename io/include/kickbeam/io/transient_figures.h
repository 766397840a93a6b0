#pragma once

#include <kickbeam/dynamics/histories.h>
#include <kickbeam/dynamics/ring_orbits.h>
#include <kickbeam/dynamics/shock_spectrum.h>
#include <kickbeam/io/figure.h>

#include <string>
#include <vector>

namespace kickbeam::io {

/// Curves with one panel for each quantity, over one axis.
class PanelStack {
public:
  explicit PanelStack(Axis axis) : axis_(std::move(axis)) {}

  /// To the panel with this @p label, which is added below the others if there is none. A panel
  /// takes eight curves and ignores any further ones. Returns whether it took this one.
  bool add(const std::string &label, Series series);

  Figure figure() const;

private:
  Axis axis_;
  std::vector<Panel> panels_;
};

/// The loads, the probes or else the output point, and the forces of the laws, against time.
Figure history_figure(const dynamics::Histories &histories);

/// On logarithmic axes, for the first few of those @p probes of the case that have a spectrum.
Figure shock_spectrum_figure(const dynamics::ShockSpectra &spectra,
                             const std::vector<Entry> &probes);

/// A panel for each of the @p orbits, inside the circle of its ring.
Figure ring_figure(const std::vector<dynamics::RingOrbit> &orbits);

} // namespace kickbeam::io
