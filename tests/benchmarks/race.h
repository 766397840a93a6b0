#pragma once

#include "cvode.h"

#include <limits>
#include <string>
#include <vector>

namespace kickbeam::benchmarks {

/// Rattling is chaotic, so errors are those of short runs from rest, at several times of the loads.
struct ShortRuns {
  static constexpr int count = 15;

  explicit ShortRuns(const hybrid::Model &model, double each = 0.05);

  /// The median over the runs.
  double error_against(const ShortRuns &reference) const;

  double duration;
  /// Of the stops and the output point.
  std::vector<Eigen::MatrixXd> positions;
  long events = 0;
};

struct CvodeEntrant {
  std::string name = "none";
  double error = 0.0;
  /// For each simulated second.
  double seconds = std::numeric_limits<double>::infinity();
};

/// A @p setting at the loosest tolerance that gives an @p error, timed on the first @p part.
CvodeEntrant enter_cvode(const hybrid::Model &model, CvodeSetting setting,
                         const ShortRuns &reference, double error, double part);

/// The least processor time of the event loop alone, from rest.
double flow_seconds(const hybrid::Model &model, double duration, int repetitions);

/// Prints the times of the exact flow of a @p model under waveforms, and of CVODE at the same error
/// against a finer @p reference. Returns CVODE's least processor time for this @p duration.
double race_cvode(const hybrid::Model &model, const hybrid::Model &reference, double duration);

} // namespace kickbeam::benchmarks
