#pragma once

#include <kickbeam/hybrid/case.h>

#include <memory>
#include <optional>

namespace kickbeam::io {
struct Geometry;
}

namespace kickbeam::verification {

/// The case and the models under test. The defaults are the paper's case.
struct Setup {
  Case description{.oscillator = hybrid::Oscillator{}};
  /// Without one, the motion starts as in dynamics::settle().
  std::optional<hybrid::PointMotion> start{};
  /// The analytic modes of a beam or the kept ones of imported matrices, if not the default.
  std::optional<int> modes{};
  /// The size of a generated mesh, if not the default.
  std::optional<int> elements{};
  int degree = 5;
  /// Whether to sweep at the paper's resolution, which takes minutes.
  bool full = false;
  /// The share of the work that the reduced model may miss.
  double closure_tolerance = 1e-4;
  /// A factor on the budget of work.
  double effort = 1.0;
  /// For the report alone: whether it shows frequencies in hertz, and the mesh of imported
  /// matrices.
  bool is_in_hertz = false;
  std::shared_ptr<const io::Geometry> geometry{};
};

} // namespace kickbeam::verification
