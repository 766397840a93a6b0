#include <kickbeam/dynamics/transient.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>

namespace kickbeam::dynamics {
namespace {

class Marker final : public hybrid::Observer {
public:
  explicit Marker(Transient &transient) : transient_(transient) {
    // The output point comes first, and a few more ports show a motion that it would miss.
    constexpr Eigen::Index most_ports = 8;
    transient.marks.setZero(std::min(std::ssize(transient.model.layout().ports), most_ports),
                            Transient::mark_count);
  }

  void see_segment(const hybrid::Segment &segment) override {
    const double end = segment.start_time + segment.duration;
    for (; next_ < Transient::mark_count &&
           transient_.time_of_mark(next_) <= end + hybrid::clock_round_off(end);
         ++next_) {
      const double elapsed =
          std::clamp(transient_.time_of_mark(next_) - segment.start_time, 0.0, segment.duration);
      for (Eigen::Index port = 0; port < transient_.marks.rows(); ++port)
        transient_.marks(port, next_) = segment.arc->port(port, elapsed).position;
    }
  }

  void see_event(const hybrid::Event &event) override {
    ++transient_.event_count;
    if (transient_.first_events.size() < Transient::most_events)
      transient_.first_events.push_back(event);
  }

private:
  Transient &transient_;
  Eigen::Index next_ = 0;
};

} // namespace

Transient run_transient(const hybrid::Model &model, hybrid::State start, double duration,
                        const Witnesses &witnesses) {
  start.time = start.time.value_or(0.0);
  Transient transient{model, hybrid::Simulator(model, start).state(), duration};
  Meter meter(model, transient.first_state, true, witnesses.listeners);
  Marker marker(transient);
  std::vector<hybrid::Observer *> observers{&meter, &marker};
  observers.insert(observers.end(), witnesses.observers.begin(), witnesses.observers.end());
  transient.last_state = hybrid::follow(model, start, duration, observers, witnesses.progress);
  transient.readings = meter.readings();
  transient.extremes = meter.extremes();
  transient.ledger = meter.ledger();
  transient.panels = meter.panels();
  return transient;
}

std::optional<double> default_duration(const hybrid::Model &model, double time) {
  // The peak of a linear response comes within one period. Beats and impacts may put it later.
  constexpr double free_periods = 10;
  const hybrid::Layout &layout = model.layout();
  const auto ends = [&layout](const hybrid::Load &load) {
    return load.source && layout.description.attachments[*load.source].has("signal") && load.law &&
           layout.time_laws[*load.law].waveform->period == 0.0 &&
           layout.time_laws[*load.law].density() == nullptr;
  };
  if (layout.has_steady_loads() || std::ranges::none_of(layout.loads, ends))
    return std::nullopt;
  return std::max(layout.end_of_signals() - time, 0.0) +
         free_periods * model.system().statics().natural_period;
}

bool is_chaotic(const Transient &transient) {
  constexpr double nudge = 1e-10;
  // A grazing contact alone takes the nudge to its root, 10⁻⁵.
  constexpr double parted = 1e-2;
  const hybrid::Model &model = transient.model;
  const double size = transient.marks.lpNorm<Eigen::Infinity>();
  hybrid::Simulator twin(model, transient.first_state);
  double origin = 0.0;
  bool is_nudged = false;
  for (Eigen::Index mark = 0; mark < Transient::mark_count; ++mark) {
    while (twin.next_event(transient.time_of_mark(mark) - origin)) {
    }
    for (Eigen::Index port = 0; port < transient.marks.rows(); ++port)
      if (std::abs(twin.port(port).position - transient.marks(port, mark)) > parted * size)
        return true;
    // A motion from rest must first have something to change.
    if (!is_nudged && twin.events() > 0) {
      hybrid::State state = twin.state();
      state.motion.velocity *= 1 + nudge;
      twin.restart(state);
      origin = transient.time_of_mark(mark);
      is_nudged = true;
    }
  }
  return false;
}

} // namespace kickbeam::dynamics
