#include "probe_counter.h"
#include "welch_average.h"

#include <kickbeam/dynamics/meter.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/spectral_density.h>

#include <algorithm>
#include <deque>

namespace kickbeam::dynamics {
namespace {

class SampleRecorder final : public Listener {
public:
  SampleRecorder(const hybrid::Model &model, const RandomPlan &plan)
      : model_(model), plan_(plan),
        curves_(std::min(model.description().probes.size(), RandomPlan::most_curves)),
        welch_(plan, std::span<const hybrid::Panel::Signal>(hybrid::ProbeRows(model).signals)
                         .first(curves_)) {
    for (const Entry &probe : model.description().probes)
      counters_.emplace_back(probe, counters_.size() < curves_);
  }

  void listen(const MeteredPanel &metered) override {
    for (std::size_t i = 0; i < counters_.size(); ++i)
      counters_[i].add(metered.panel, metered.probes[i]);
    welch_.add(metered.panel, elapsed_ + metered.panel.start);
  }

  RandomSample record(const Progress &progress) {
    RandomSample sample;
    hybrid::State state = settled_state(model_, plan_);
    const double length = plan_.duration / plan_.stretches;
    for (int stretch = 0; stretch < plan_.stretches; ++stretch, elapsed_ += length) {
      Meter meter(model_, state, true, {this}, RandomPlan::tolerance);
      state =
          hybrid::follow(model_, state, length, {&meter}, [&](std::size_t done, std::size_t total) {
            if (progress)
              progress(stretch * total + done, plan_.stretches * total);
          });
      if (stretch + 1 == plan_.stretches)
        std::ranges::for_each(counters_, &ProbeCounter::finish);
      sample.stretches.push_back(take_sums(meter, length));
    }
    sample.densities = welch_.densities();
    for (std::size_t i = 0; i < curves_; ++i) {
      sample.distributions.push_back(counters_[i].distribution());
      sample.cycles.push_back(counters_[i].cycles());
    }
    return sample;
  }

private:
  RandomSums take_sums(const Meter &meter, double length) {
    const auto [probes, contacts] = meter.readings();
    const hybrid::EnergyLedger &ledger = meter.ledger();
    RandomSums sums{length, ledger.input + ledger.spring_jumps, ledger.dissipated};
    sums.probes.resize(Eigen::NoChange, std::ssize(probes));
    for (Eigen::Index i = 0; i < sums.probes.cols(); ++i) {
      sums.probes.col(i) = counters_[i].take_sums();
      sums.probes(RandomSums::least, i) = probes[i].least;
      sums.probes(RandomSums::greatest, i) = probes[i].greatest;
    }
    sums.contacts.resize(Eigen::NoChange, std::ssize(contacts));
    for (Eigen::Index i = 0; i < sums.contacts.cols(); ++i)
      sums.contacts.col(i) << contacts[i].count, contacts[i].time_in_contact,
          contacts[i].dissipated, length * contacts[i].work_rate.value_or(0.0),
          contacts[i].peak_force;
    return sums;
  }

  const hybrid::Model &model_;
  const RandomPlan &plan_;
  std::size_t curves_;
  WelchAverage welch_;
  std::deque<ProbeCounter> counters_;
  /// From the start of the record to that of the present stretch.
  double elapsed_ = 0.0;
};

} // namespace

hybrid::State settled_state(const hybrid::Model &model, const RandomPlan &plan) {
  double onset = 0.0;
  for (const hybrid::TimeLaw &law : model.layout().time_laws)
    onset = std::max(onset, law.density() != nullptr ? law.waveform->onset : 0.0);
  hybrid::State start = model.start(plan.start);
  start.time = 0.0;
  return hybrid::follow(model, start, onset + plan.settle, {});
}

RandomSample record_sample(const hybrid::Model &model, const RandomPlan &plan, std::size_t index,
                           const Progress &progress) {
  const hybrid::Model own = model.with_case(hybrid::with_later_sample(model.description(), index));
  RandomSample sample = SampleRecorder(own, plan).record(progress);
  sample.index = index;
  return sample;
}

} // namespace kickbeam::dynamics
