#pragma once

// The trial motions as a sample of the case's probes reads them.

#include <kickbeam/dynamics/meter.h>
#include <kickbeam/verification/study.h>

namespace kickbeam::verification {

/// A motion whose model has only the sampled probes.
struct ProbedMotion {
  hybrid::Trajectory record;
  dynamics::Readings readings{};
  /// For each probe, the size that its errors are measured against. On a beam that is the largest
  /// of its quantity at several points, since a probe may lie where its own is zero.
  Eigen::VectorXd scales{};

  const std::vector<Entry> &probes() const { return record.model.description().probes; }
};

/// A few of each kind, spread over the case's list.
std::vector<Entry> sampled_probes(const Case &description);

/// On a beam those are followed by each of their quantities at a few more points, which give it a
/// scale where it vanishes.
std::vector<Entry> probes_with_companions(const Case &description);

/// The @p record with those probes, and after them any that only give the scales.
ProbedMotion with_probes_read(hybrid::Trajectory record);

/// The trial motions of a full model with one set of shapes, each as far as can be afforded.
const std::vector<ProbedMotion> &probed_motions(Study &study);

/// Shows the panels of the probes of a @p record to @p visit, in the order of time.
void for_each_metered_panel(const hybrid::Trajectory &record,
                            const std::function<void(const dynamics::MeteredPanel &)> &visit);

/// The values of a @p probe at some times of a panel, which have a row of @p weights each.
Eigen::VectorXd probe_values(const dynamics::MeteredPanel &metered, std::size_t probe,
                             const Eigen::MatrixXd &weights);

/// The worst value of a @p measure over those motions. It gets the indices of the probes that are
/// @p wanted, and skips if there is none, which is then said to be @p missing.
using ProbeMeasure = std::function<double(const ProbedMotion &, const std::vector<std::size_t> &)>;
Measurement worst_over_probes(Study &study, const std::function<bool(const Entry &)> &wanted,
                              const std::string &missing, const ProbeMeasure &measure);

} // namespace kickbeam::verification
