// The flight outside the zone damps all but one mode, so the states on the section lie close
// to a curve. It is traced by the speed of that mode as the flight begins, which is held while the
// others settle. Where a later flight begins at the same speed, an orbit is near.

#include "section_scan.h"

#include "newton.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// Between the speeds that are tried. Two orbits closer than this are met at another value.
constexpr double speed_ratio = 1.005;

/// The motion from one speed.
struct Shot {
  /// Where it meets the section.
  Eigen::VectorXd point{};
  /// From there, the events up to each later entry, and the gain in speed of the flight before it.
  std::vector<std::vector<hybrid::Event>> events{};
  std::vector<double> gains{};
};

class SectionScan {
public:
  explicit SectionScan(ReturnMap &map)
      : map_(map), model_(map.model()),
        flight_(model_.start({model_.oscillator().zone_width / 2, 1.0})) {
    flight_.motion.velocity.setZero();
    // The mode that has the greatest share in the tip's static deflection.
    const hybrid::Equations &equations = model_.system().equations();
    const Eigen::MatrixXd shapes = equations.modes().shapes;
    const Eigen::VectorXd tips = shapes.transpose() * equations.ports.col(0);
    const Eigen::VectorXd inertia = equations.mass * model_.system().static_deflection();
    Eigen::Index mode = 0;
    tips.cwiseProduct(shapes.transpose() * inertia).maxCoeff(&mode);
    shape_ = shapes.col(mode) / tips[mode];
    speed_row_ = tips[mode] * (equations.mass * shapes.col(mode));
  }

  /// Speeds should come in order, since each flight takes its shape from the one before.
  Shot shoot(double speed) {
    for (int pass = 0; pass < 2; ++pass)
      if (cross_edge(flight_at(speed)) && cross_edge(map_.latest_state()))
        flight_ = latest_flight();
    Shot shot;
    if (!cross_edge(flight_at(speed)))
      return shot;
    shot.point = map_.point(map_.latest_state());
    events_.clear();
    while (shot.gains.size() < 4 && cross_edge(map_.latest_state())) {
      const double gain = speed_row_.dot(latest_flight().motion.velocity) - speed;
      if (!cross_edge(map_.latest_state()))
        break;
      shot.events.push_back(events_);
      shot.gains.push_back(gain);
    }
    return shot;
  }

  /// Whether the damping takes so much more than a kick gives that no faster orbit can exist.
  bool is_too_fast(double speed) {
    const hybrid::Oscillator &oscillator = model_.oscillator();
    return !shoot(speed).gains.empty() &&
           model_.energy(flight_at(speed).motion) - model_.energy(flight_.motion) >
               2 * oscillator.kick * oscillator.zone_width;
  }

private:
  bool cross_edge(const hybrid::State &state) {
    const std::vector<hybrid::Event> more = map_.events_to_edge(state);
    events_.insert(events_.end(), more.begin(), more.end());
    return !more.empty();
  }

  hybrid::State latest_flight() const {
    hybrid::State exit = map_.latest_state();
    exit.motion = model_.system().transfer(exit.motion);
    return exit.phase == hybrid::TipPhase::free_above ? exit : model_.mirror(exit);
  }

  hybrid::State flight_at(double speed) const {
    hybrid::State state = flight_;
    state.motion.velocity += (speed - speed_row_.dot(state.motion.velocity)) * shape_;
    return state;
  }

  ReturnMap &map_;
  const hybrid::Model &model_;
  /// At an exit from the zone, upward.
  hybrid::State flight_;
  /// The mode with a unit motion of the tip, and the row that gives its speed.
  Eigen::VectorXd shape_, speed_row_;
  std::vector<hybrid::Event> events_;
};

} // namespace

bool has_section_scan(const hybrid::Model &model) {
  return is_kicked_alone(model) && model.layout().is_symmetric;
}

std::vector<Solution> scan_section(MapRange &maps, double coordinate) {
  const std::shared_ptr<ReturnMap> map = maps.at(coordinate);
  if (!map || !has_section_scan(map->model()))
    return {};
  const double scale = map->model().oscillator().zone_width / map->model().slow_period();
  SectionScan scan(*map);
  // Only a case with next to no damping has faster orbits.
  constexpr double fastest = 1e4;
  double speed = scale;
  while (speed < fastest * scale && !scan.is_too_fast(speed))
    speed *= 2;

  // Downward, since slow motions may die and so shape no flight.
  std::vector<Solution> found;
  Shot before;
  while (speed > scale / 10) {
    const Shot shot = scan.shoot(speed);
    // Three entries would mostly be a shorter orbit, taken three times.
    for (const std::size_t i : {0, 1, 3}) {
      if (i >= std::min(before.gains.size(), shot.gains.size()) ||
          before.gains[i] * shot.gains[i] > 0.0)
        continue;
      const double share = before.gains[i] / (before.gains[i] - shot.gains[i]);
      const Itinerary itinerary((share < 0.5 ? before : shot).events[i], true);
      if (std::optional<Solution> solution = correct_at(
              maps, itinerary, (1 - share) * before.point + share * shot.point, coordinate))
        found.push_back(shortened(maps, std::move(*solution)));
    }
    before = shot;
    speed /= speed_ratio;
  }
  std::ranges::stable_sort(found, {}, [](const Solution &each) { return each.itinerary.size(); });
  return found;
}

} // namespace kickbeam::dynamics
