#include <kickbeam/dynamics/histories.h>
#include <kickbeam/hybrid/layout.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace kickbeam::dynamics {
namespace {

/// About one for each pixel of a figure.
constexpr std::size_t stretch_count = 1200;

/// More curves in one panel could not be told apart.
constexpr std::size_t most_of_a_kind = 8;

/// Its own, or else that of its signal, says more than its number.
std::string name_of_load(const Case &description, const hybrid::Load &load) {
  if (!load.source)
    return "base";
  const Attachment &given = description.attachments[*load.source];
  return given.name.empty() && given.has("signal") ? given.text("signal")
                                                   : hybrid::label_of(description, *load.source);
}

std::string quantity_of_load(const hybrid::Load &load) {
  return load.port                                        ? "force"
         : load.moves_base()                              ? "base acceleration"
         : load.spread.form == hybrid::Spread::Form::line ? "load per length"
                                                          : "factor on the vector";
}

} // namespace

Tracer::Tracer(const hybrid::Model &model, double duration) : model_(model), duration_(duration) {
  const hybrid::Layout &layout = model.layout();
  const Case &description = layout.description;
  std::map<std::pair<const void *, std::string>, std::size_t> counts;
  const auto add = [&](std::vector<Envelope> &group, std::size_t source, std::string name,
                       const std::string &quantity) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (++counts[{&group, quantity}] > most_of_a_kind)
      is_partial_ = true;
    else
      group.push_back({{std::move(name), quantity},
                       source,
                       std::vector(stretch_count,
                                   std::array{Extremum{0.0, infinity}, Extremum{0.0, -infinity}})});
  };
  for (std::size_t i = 0; i < layout.loads.size(); ++i)
    if (const hybrid::Load &load = layout.loads[i]; load.law)
      add(loads_, i, name_of_load(description, load), quantity_of_load(load));
  for (std::size_t i = 0; i < description.probes.size(); ++i)
    add(probes_, i, hybrid::label_of(description.probes, i),
        hybrid::shown_quantity_of(description.probes[i]));
  add(output_, 0, "output point", "displacement");
  for (std::size_t i = 0; i < layout.laws.size(); ++i)
    add(forces_, i, layout.laws[i].label,
        layout.laws[i].law.always_acts() ? "nonlinear force" : "contact force");
}

void Tracer::include(Envelope &envelope, const hybrid::Panel &panel,
                     const hybrid::Panel::Outline &outline) const {
  const double density = duration_ > 0.0 ? stretch_count / duration_ : 0.0;
  const auto stretch_at = [&](double time) -> std::array<Extremum, 2> & {
    return envelope.stretches[std::min(static_cast<std::size_t>(std::max(time, 0.0) * density),
                                       stretch_count - 1)];
  };
  const auto add = [&](std::array<Extremum, 2> &stretch, int i) {
    if (outline[i] < stretch[0].value)
      stretch[0] = {panel.time_at(panel.share_of(i)), outline[i]};
    if (outline[i] >= stretch[1].value)
      stretch[1] = {panel.time_at(panel.share_of(i)), outline[i]};
  };
  const int count = panel.rule->count() + 2;
  std::array<Extremum, 2> &first = stretch_at(panel.start);
  // In a long run, nearly every panel lies within one stretch and adds nothing to it.
  if (&first == &stretch_at(panel.time_at(1.0))) {
    const auto values = Eigen::ArrayXd::Map(outline.data(), count);
    for (int i = values.minCoeff() < first[0].value || values.maxCoeff() > first[1].value
                     ? 0
                     : count - 1;
         i < count; ++i)
      add(first, i);
    return;
  }
  for (int i = 0; i < count; ++i)
    add(stretch_at(panel.time_at(panel.share_of(i))), i);
}

void Tracer::listen(const MeteredPanel &metered) {
  const auto &[panel, segment, probes, output, forces] = metered;
  const hybrid::Layout &layout = model_.layout();
  hybrid::Panel::Outline outline{};
  const int count = panel.rule->count();
  for (Envelope &load : loads_) {
    Eigen::VectorXd::Map(&outline[1], count) = layout.values_on(
        layout.loads[load.source], segment, panel, panel.start - segment.start_time);
    outline[0] = outline[1];
    outline[count + 1] = outline[count];
    include(load, panel, outline);
  }
  for (Envelope &probe : probes_)
    include(probe, panel, panel.outline(probes[probe.source]));
  include(output_[0], panel, panel.outline(output));
  for (Envelope &force : forces_) {
    if (const std::optional<hybrid::Panel::Signal> &signal = forces[force.source])
      outline = panel.outline(*signal);
    else
      outline.fill(layout.laws[force.source].law.force(segment.attachments[force.source], {}));
    include(force, panel, outline);
  }
}

Histories Tracer::histories(double time) const {
  const auto thinned = [time](const std::vector<Envelope> &group) {
    std::vector<History> all;
    for (const Envelope &envelope : group) {
      History &history = all.emplace_back(envelope.labels);
      for (std::array<Extremum, 2> points : envelope.stretches) {
        std::ranges::sort(points, {}, &Extremum::time);
        for (const Extremum &point : points)
          if (std::isfinite(point.value)) {
            history.times.push_back(time + point.time);
            history.values.push_back(point.value + 0.0);
          }
      }
    }
    return all;
  };
  return {thinned(loads_),  thinned(probes_), thinned(output_).front(),
          thinned(forces_), is_partial_,      time,
          time + duration_};
}

} // namespace kickbeam::dynamics
