#include "checks/probed_motions.h"

#include "checks/measures.h"
#include "checks/trials.h"

#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <map>
#include <set>

namespace kickbeam::verification {
namespace {

class PanelForwarder final : public dynamics::Listener {
public:
  explicit PanelForwarder(std::function<void(const dynamics::MeteredPanel &)> visit)
      : visit_(std::move(visit)) {}

  void listen(const dynamics::MeteredPanel &metered) override { visit_(metered); }

private:
  std::function<void(const dynamics::MeteredPanel &)> visit_;
};

/// For each quantity that some @p probes of a beam have, one at each of a few more points.
std::vector<Entry> companions_of(const std::vector<Entry> &probes, double length) {
  std::vector<Entry> companions;
  std::set<std::string> quantities;
  for (Entry probe : probes)
    if (quantities.insert(hybrid::quantity_of(probe)).second)
      // No low mode has a node at all of these.
      for (const double share : {0.11, 0.43, 0.83}) {
        probe.name.clear();
        probe.values.erase("against");
        probe.values["at"] = share * length;
        companions.push_back(probe);
      }
  return companions;
}

/// With matrices a probe is measured against its own peak, down to this share of the largest of
/// its kind.
constexpr double least_share_of_kind = 1e-3;

std::string kind_of_probe(const Entry &probe) {
  return hybrid::quantity_of(probe) + (probe.has("row") ? " by a row" : "");
}

/// Fast modes that ring on make for many panels, and each check goes through all.
hybrid::Trajectory affordable_part(const hybrid::Trajectory &record) {
  constexpr double most_panels = 2e4;
  double panels = 0.0;
  double end = record.duration();
  for_each_metered_panel(record, [&](const dynamics::MeteredPanel &metered) {
    if (++panels == most_panels)
      end = metered.panel.start;
  });
  return end < record.duration() ? hybrid::simulate(record.model, record.first_state, end) : record;
}

hybrid::Trajectory with_sampled_probes(hybrid::Trajectory record) {
  Case description = record.model.description();
  description.probes = probes_with_companions(description);
  record.model = record.model.with_case(description);
  return record;
}

ProbedMotion read_probes(const hybrid::Trajectory &record) {
  ProbedMotion motion{record, dynamics::readings_of(record)};
  const std::vector<Entry> &probes = motion.probes();
  std::map<std::string, double> peaks;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    double &peak = peaks[kind_of_probe(probes[i])];
    peak = worse(peak, motion.readings.probes[i].peak());
  }
  const double share = record.model.description().matrices ? least_share_of_kind : 1.0;
  motion.scales.resize(std::ssize(probes));
  for (Eigen::Index i = 0; i < motion.scales.size(); ++i)
    motion.scales[i] =
        worse(motion.readings.probes[i].peak(), share * peaks[kind_of_probe(probes[i])]);
  return motion;
}

} // namespace

std::vector<Entry> sampled_probes(const Case &description) {
  constexpr std::size_t most_of_a_kind = 8;
  std::map<std::string, std::vector<const Entry *>> kinds;
  for (const Entry &probe : description.probes)
    kinds[kind_of_probe(probe)].push_back(&probe);
  std::vector<Entry> sample;
  for (const auto &[kind, all] : kinds)
    for (std::size_t i = 0; i < all.size(); i += 1 + (all.size() - 1) / most_of_a_kind)
      sample.push_back(*all[i]);
  return sample;
}

std::vector<Entry> probes_with_companions(const Case &description) {
  std::vector<Entry> probes = sampled_probes(description);
  if (!description.matrices)
    std::ranges::move(companions_of(probes, hybrid::far_end(description)),
                      std::back_inserter(probes));
  return probes;
}

ProbedMotion with_probes_read(hybrid::Trajectory record) {
  return read_probes(with_sampled_probes(std::move(record)));
}

const std::vector<ProbedMotion> &probed_motions(Study &study) {
  return study.cached("probed motions", [&] {
    // The modal model of the paper's oscillator changes its shapes at the edge of the zone.
    const Solver solver = study.is(for_oscillator) ? Solver::fem : study.primary();
    std::vector<ProbedMotion> motions;
    for (const hybrid::Trajectory &record : trial_motions(study, solver))
      motions.push_back(read_probes(affordable_part(with_sampled_probes(record))));
    return motions;
  });
}

void for_each_metered_panel(const hybrid::Trajectory &record,
                            const std::function<void(const dynamics::MeteredPanel &)> &visit) {
  PanelForwarder forwarder(visit);
  dynamics::Meter meter(record.model, record.first_state, false, {&forwarder});
  hybrid::replay(record, meter);
}

Eigen::VectorXd probe_values(const dynamics::MeteredPanel &metered, std::size_t probe,
                             const Eigen::MatrixXd &weights) {
  const auto [first, count] = metered.probes[probe];
  if (count == 1)
    return weights * metered.panel.values.col(first);
  return (weights * metered.panel.values.middleCols(first, count)).rowwise().norm();
}

Measurement worst_over_probes(Study &study, const std::function<bool(const Entry &)> &wanted,
                              const std::string &missing, const ProbeMeasure &measure) {
  const std::vector<Entry> sample = sampled_probes(study.description());
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < sample.size(); ++i)
    if (wanted(sample[i]))
      indices.push_back(i);
  if (indices.empty())
    throw Skip(fmt::format("The case has no probe of {}.", missing));
  Measurement result{.value = 0.0};
  for (const ProbedMotion &motion : probed_motions(study))
    result.value = worse(result.value, measure(motion, indices));
  result.detail = fmt::format("{} of {} such probes, in {} motions.", indices.size(),
                              std::ranges::count_if(study.description().probes, wanted),
                              probed_motions(study).size());
  return result;
}

} // namespace kickbeam::verification
