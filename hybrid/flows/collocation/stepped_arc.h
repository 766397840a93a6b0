#pragma once

#include "flows/exact/driven_motion.h"
#include "flows/exact/exact_arc.h"

#include <optional>
#include <vector>

namespace kickbeam::hybrid::exact {

/// The polynomials of one step of collocation.
struct StepRecord {
  /// Since the start of the phase. The next step may begin before its end.
  double start = 0.0;
  double length = 0.0;
  Eigen::VectorXd amplitudes{};
  /// At the nodes, with a column for each of the drives that act, and then for each multiplier.
  Eigen::MatrixXd inputs{};

  /// Sets a @p motion on it. The @p drives say which columns of the spectrum's those are.
  void start_motion(DrivenMotion &motion, const Spectrum &spectrum,
                    const std::vector<Eigen::Index> &drives) const;
};

struct SteppedPhase {
  std::vector<Eigen::Index> drives{};
  std::vector<SmoothTerm> terms{};
  /// For each term, the column of its multiplier among the inputs.
  std::vector<std::optional<Eigen::Index>> multipliers{};
  /// The ports whose dampers are no part of the spectrum.
  std::vector<Links::Rate> dampers{};
  /// On the clock of the signals.
  double time = 0.0;
  std::vector<StepRecord> steps{};
};

/// A phase of collocation, which ends with the @p last amplitudes.
std::shared_ptr<const Arc> make_stepped_arc(PhaseRecord phase, SteppedPhase steps,
                                            Eigen::VectorXd last);

} // namespace kickbeam::hybrid::exact
