#pragma once

#include <kickbeam/dynamics/meter.h>

#include <Eigen/Core>

#include <array>
#include <vector>

namespace kickbeam::dynamics {

/// The greatest absolute acceleration of one mass on a spring, whose base moves as a probe does,
/// during the motion and after it: the maximax shock response spectrum.
struct ShockSpectra {
  /// The natural frequencies in cycles per time, twelve to an octave.
  Eigen::VectorXd frequencies{};
  /// The indices of the probes that are accelerations, and a column for each.
  std::vector<std::size_t> probes{};
  Eigen::MatrixXd peaks{};
  /// Q = 1/2ζ
  double quality = 0.0;
  /// Whether the highest frequencies were left out, since they would have cost too much.
  bool is_cut_short = false;
};

/// Finds those of a motion as it goes by, to about 10⁻³. On each of some equal cells of time, it
/// takes the parabola nearest to the acceleration, and the closed form of each oscillator under it.
class ShockSpectrometer final : public Listener {
public:
  ShockSpectrometer(const hybrid::Model &model, double duration, double quality);

  void listen(const MeteredPanel &metered) override;

  /// After the whole duration.
  ShockSpectra spectra();

private:
  void add_moments(const MeteredPanel &metered, double from, double to);
  void finish_cell();

  ShockSpectra spectra_;
  double cell_length_ = 0.0;
  long cell_count_ = 0;
  long cell_ = 0;
  /// The present cell's integrals with Legendre's first three polynomials, for each probe.
  Eigen::Matrix3Xd moments_;

  /// An oscillator's acceleration is Re z, with ż = λz + w a(t). These are λ, its exponential over
  /// a cell, and what each moment adds to z.
  Eigen::ArrayXcd rates_, decays_;
  std::array<Eigen::ArrayXcd, 3> responses_;
  /// For each oscillator and probe: z, and the acceleration one cell earlier.
  Eigen::ArrayXXcd states_;
  Eigen::ArrayXXd earlier_;
};

} // namespace kickbeam::dynamics
