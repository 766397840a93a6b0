#include "draw/vtk/stress_envelope.h"

#include <cmath>
#include <limits>

namespace kickbeam::io {
namespace {

/// Gathers instants, and takes the extremes over many at once.
class StressExtremes {
public:
  StressExtremes(const StressField &field, Eigen::Index coordinates)
      : field_(field), waiting_(coordinates, instants_per_block), greatest_von_mises_(unknown(1)),
        time_of_peak_(unknown(1)), least_(unknown(6)), greatest_(unknown(6)) {}

  void add(double time, const hybrid::Motion &motion) {
    waiting_.col(std::ssize(times_)) = motion.position;
    times_.push_back(time);
    if (std::ssize(times_) == instants_per_block)
      take_waiting();
  }

  std::vector<MeshField> fields() {
    if (!times_.empty())
      take_waiting();
    return {{"greatest_von_mises", greatest_von_mises_, 1},
            {"time_of_peak", time_of_peak_, 1},
            {"least_stress", least_, 6},
            {"greatest_stress", greatest_, 6}};
  }

private:
  /// Enough for the BLAS to reach its speed.
  static constexpr Eigen::Index instants_per_block = 96;

  std::vector<double> unknown(std::size_t components) const {
    return std::vector(components * field_.node_count(), std::numeric_limits<double>::quiet_NaN());
  }

  void take_waiting() {
    field_.visit(
        waiting_.leftCols(std::ssize(times_)),
        [this](std::size_t node, const StressField::History &stress) { take(node, stress); });
    times_.clear();
  }

  /// The first values replace NaN, which fmin() and fmax() pass over.
  void take(std::size_t node, const StressField::History &stress) {
    for (int component = 0; component < 6; ++component) {
      const std::size_t index = 6 * node + component;
      least_[index] = std::fmin(least_[index], stress.col(component).minCoeff());
      greatest_[index] = std::fmax(greatest_[index], stress.col(component).maxCoeff());
    }
    const Eigen::ArrayXd squares = squared_von_mises(stress);
    if (const double peak = std::sqrt(squares.maxCoeff()); !(peak <= greatest_von_mises_[node])) {
      Eigen::Index instant = 0;
      squares.maxCoeff(&instant);
      greatest_von_mises_[node] = peak;
      time_of_peak_[node] = times_[instant];
    }
  }

  const StressField &field_;
  Eigen::MatrixXd waiting_;
  std::vector<double> times_;
  std::vector<double> greatest_von_mises_, time_of_peak_, least_, greatest_;
};

} // namespace

std::vector<MeshField> stress_envelope(const StressField &field,
                                       const hybrid::Trajectory &trajectory,
                                       const std::vector<double> &frames) {
  // Between two breaks, a vibration with the share r of the motion turns by at most 3 r^(−1/8).
  // So n samples miss its peak by 9 r^(3/4)/(8 n²) of the motion, which is at most 0.44 %.
  constexpr int samples_per_break = 16;
  StressExtremes extremes(field, trajectory.model.basis().size());
  auto frame = frames.begin();
  for (const hybrid::Segment &segment : trajectory.segments) {
    const std::vector<double> breaks = segment.breaks();
    for (std::size_t i = 0; i + 1 < breaks.size(); ++i)
      for (int sample = 0; sample < samples_per_break; ++sample) {
        const double elapsed =
            std::lerp(breaks[i], breaks[i + 1], static_cast<double>(sample) / samples_per_break);
        // In the order of time, since a flow that takes steps has to replay them.
        for (; frame != frames.end() && *frame <= segment.start_time + elapsed; ++frame)
          extremes.add(*frame, trajectory.motion(*frame));
        extremes.add(segment.start_time + elapsed, segment.motion(elapsed));
      }
  }
  for (; frame != frames.end(); ++frame)
    extremes.add(*frame, trajectory.motion(*frame));
  return extremes.fields();
}

} // namespace kickbeam::io
