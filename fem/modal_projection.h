#pragma once

#include "assembly.h"

#include <kickbeam/hybrid/integration.h>

#include <optional>
#include <string>
#include <vector>

namespace kickbeam::fem {

/// What is to be kept: so many coordinates, and frequencies up to so many times the lowest.
struct Capacity {
  /// That of the flow which sets the limits, for a warning; null if there is none.
  const char *name;
  Eigen::Index size;
  double spread;
  /// The static shapes for each point: that under a force, that under its inertia, and so on.
  int static_orders = 1;
};

Capacity capacity_of(hybrid::Integrator integrator, std::optional<int> most_modes);

/// The modes of the bare beam, on which every matrix is nearly diagonal and keeps its digits.
/// Nothing that is attached enters them.
struct ModalProjection {
  /// In nodal coordinates, the rigid motions first.
  Eigen::MatrixXd fields{};
  hybrid::Structure structure{};
};

/// Keeps all the modes that the @p integrator can handle, and warns if those are not all. The
/// static deflections under forces at the @p points, and under some @p spreads, stand in for the
/// others, so that what is attached there is still felt in full.
ModalProjection project_on_modes(const Assembly &assembly, const std::vector<double> &points,
                                 const Capacity &capacity,
                                 const std::vector<hybrid::Spread> &spreads = {});

} // namespace kickbeam::fem
