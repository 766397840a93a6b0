#pragma once

#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/basis.h>

#include <functional>
#include <memory>

namespace kickbeam::fem {

/// The right-hand side ∫p q + F q(L) + M q'(L) of the static weak form.
struct StaticLoad {
  /// p(x), a force per length. It may be empty.
  std::function<double(double)> distributed{};
  double tip_force = 0.0;
  double tip_moment = 0.0;
};

/// The deflection of the bare beam, as the one shape of a basis.
std::shared_ptr<const hybrid::Basis> static_deflection(const StaticLoad &load,
                                                       const Options &options = {});

} // namespace kickbeam::fem
