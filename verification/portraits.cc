#include <kickbeam/hybrid/field_sampler.h>
#include <kickbeam/verification/portraits.h>

#include <algorithm>
#include <numeric>
#include <span>

namespace kickbeam::verification {

History history_at(const hybrid::Trajectory &record, double place) {
  const hybrid::FieldSampler sampler(record.model, Eigen::VectorXd::Constant(1, place));
  constexpr std::size_t most_segments = 200;
  const std::size_t count = std::min(record.segments.size(), most_segments);
  const int samples = count > 40 ? 40 : 120;

  History history;
  for (std::size_t index = 0; index < count; ++index) {
    const hybrid::Segment &segment = record.segments[index];
    for (int i = 0; i <= samples; ++i) {
      // The fastest motion follows an event, so the samples crowd there.
      const double elapsed = segment.duration * std::pow(1.0 * i / samples, 1.5);
      const hybrid::Motion motion = segment.motion(elapsed);
      history.times.push_back(segment.start_time + elapsed);
      history.positions.push_back(sampler.displacement(motion)[0]);
      history.velocities.push_back(sampler.velocity(motion)[0]);
    }
  }
  return history;
}

io::Panel phase_plane(const hybrid::Oscillator &oscillator, const History &extent,
                      std::string title) {
  const auto reach = [](const std::vector<double> &values, double least) {
    for (const double value : values)
      least = std::max(least, std::abs(value));
    return 1.15 * least;
  };
  const double edge = oscillator.zone_width / 2;
  const double slow = oscillator.critical_speed;
  const double right = reach(extent.positions, 1.5 * edge);
  const double top = reach(extent.velocities, 2 * slow);
  const std::string kick_color = "#fbdcc4";
  io::Panel panel{.title = std::move(title),
                  .x = {"tip position", false, -right, right},
                  .y = {"tip velocity", false, -top, top},
                  .regions = {{"spring", -edge, edge, {}, {}, "#dfeaf4"},
                              {"kick", 0.0, edge, {}, -slow, kick_color},
                              {"", -edge, 0.0, slow, {}, kick_color}}};
  for (const int side : {1, -1}) {
    const auto number = [&](int region, double x, double y) {
      panel.notes.push_back({std::to_string(side > 0 ? region : region + 4), side * x, side * y});
    };
    number(1, edge / 2, 0.93 * top);
    number(2, (edge + right) / 2, 0.93 * top);
    number(3, edge / 2, -slow / 2);
    number(4, edge / 2, -0.93 * top);
  }
  return panel;
}

io::Figure motion_figure(const hybrid::Trajectory &record, std::vector<std::size_t> laws) {
  constexpr std::size_t most_segments = 400;
  constexpr int samples = 60;
  io::Panel forces{.x = {"time"}, .y = {"force"}};
  const std::vector<std::string> names = record.model.attachment_names();
  if (laws.empty()) {
    laws.resize(std::min<std::size_t>(names.size(), 8));
    std::iota(laws.begin(), laws.end(), 0);
  }
  for (const std::size_t law : laws)
    forces.series.push_back({.label = names[law]});
  History history;
  for (const hybrid::Segment &segment :
       std::span(record.segments).first(std::min(record.segments.size(), most_segments)))
    for (int i = 0; i <= samples; ++i) {
      const double elapsed = segment.duration * i / samples;
      history.times.push_back(segment.start_time + elapsed);
      history.positions.push_back(segment.output_motion(elapsed).position);
      history.velocities.push_back(segment.output_motion(elapsed).velocity);
      for (std::size_t shown = 0; shown < laws.size(); ++shown) {
        forces.series[shown].x.push_back(history.times.back());
        forces.series[shown].y.push_back(record.force(segment, laws[shown], elapsed));
      }
    }
  io::Figure figure{.panels = {{.x = {"time"},
                                .y = {"output position"},
                                .series = {{"", history.times, history.positions}}}},
                    .panel_height = 300};
  if (!forces.series.empty())
    figure.panels.push_back(forces);
  figure.panels.push_back({.x = {"output position"},
                           .y = {"output velocity"},
                           .series = {{"", history.positions, history.velocities}}});
  return figure;
}

} // namespace kickbeam::verification
