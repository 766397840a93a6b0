#pragma once

#include <kickbeam/dynamics/meter.h>

#include <string>
#include <vector>

namespace kickbeam::dynamics {

/// A history that is thinned for drawing, and keeps its peaks.
struct History {
  std::string name{};
  /// What it is a history of: "acceleration", "force", ...
  std::string quantity{};
  std::vector<double> times{};
  std::vector<double> values{};
};

/// Those of the first few loads, probes and laws of a case, and of its output point.
struct Histories {
  std::vector<History> loads{};
  std::vector<History> probes{};
  History output{};
  std::vector<History> forces{};
  /// Whether the case has more than these.
  bool is_partial = false;
  /// The times at which the motion begins and ends.
  double from = 0.0;
  double to = 0.0;
};

/// Keeps the least and the greatest value in each of some equal stretches of a motion.
class Tracer final : public Listener {
public:
  Tracer(const hybrid::Model &model, double duration);

  void listen(const MeteredPanel &metered) override;

  /// With this @p time at the motion's start.
  Histories histories(double time = 0.0) const;

private:
  struct Envelope {
    History labels;
    /// The index of its load, probe or law.
    std::size_t source = 0;
    /// The lowest and the highest point in each stretch.
    std::vector<std::array<Extremum, 2>> stretches{};
  };

  void include(Envelope &envelope, const hybrid::Panel &panel,
               const hybrid::Panel::Outline &outline) const;

  hybrid::Model model_;
  double duration_;
  std::vector<Envelope> loads_, probes_, output_, forces_;
  bool is_partial_ = false;
};

} // namespace kickbeam::dynamics
