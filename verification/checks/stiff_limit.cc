// A rigid law is the limit of an elastic one, which takes no impulses and holds no port.

#include "checks/measures.h"
#include "checks/trials.h"

#include <kickbeam/hybrid/system.h>

#include <boost/math/tools/roots.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::verification {
namespace {

/// The damping ratio ζ with which a stop that cannot pull has this @p restitution. That is
/// exp(−2ζ acos ζ / √(1 − ζ²)), which falls as 1/4ζ² and so never reaches zero.
double ratio_for(double restitution) {
  constexpr double most_ratio = 300;
  const auto excess = [restitution](double ratio) {
    const std::complex<double> root = std::sqrt(std::complex(1 - ratio * ratio));
    return std::exp(-2 * ratio * std::abs(std::acos(std::complex(ratio)) / root)) - restitution;
  };
  if (restitution == 1.0 || excess(most_ratio) >= 0.0)
    return restitution == 1.0 ? 0.0 : most_ratio;
  return boost::math::tools::bisect(excess, 0.0, most_ratio,
                                    boost::math::tools::eps_tolerance<double>(40))
      .first;
}

/// A stiff spring rings, and would overshoot a static limit that the rigid law does not reach.
Case with_one_limit(Case description) {
  for (Attachment &attachment : description.attachments)
    if (attachment.kind == "friction" && !attachment.has("stiffness"))
      for (const auto &[sticking, sliding] :
           {std::pair("limit", "kinetic_limit"), {"coefficient", "kinetic_coefficient"}})
        if (auto given = attachment.values.extract(sliding))
          attachment.values[sticking] = given.mapped();
  return description;
}

/// Each rigid law gets a spring on which the mass at its port has this angular @p frequency.
hybrid::Model with_springs(const hybrid::Model &rigid, double frequency) {
  Case description = rigid.description();
  for (const hybrid::PlacedLaw &placed : rigid.layout().laws) {
    if (!placed.law.is_rigid())
      continue;
    const auto port = static_cast<Eigen::Index>(placed.port);
    const double mobility = rigid.system().equations().inertia->mobility(port, port);
    const double mass = mobility > 0.0 ? 1 / mobility : 1.0;
    auto &values = description.attachments[placed.source.value()].values;
    values["stiffness"] = mass * frequency * frequency;
    if (auto restitution = values.extract("restitution")) {
      // An overdamped contact creeps for 2ζ/ω, so its spring is stiffer still.
      const double ratio = ratio_for(std::get<double>(restitution.mapped()));
      const double own = frequency * std::max(1.0, std::sqrt(ratio));
      values["stiffness"] = mass * own * own;
      values["damping"] = 2 * ratio * mass * own;
    }
  }
  return rigid.with_case(std::move(description));
}

/// Until impulses act at several laws at once. There the result depends on the ratios of their
/// stiffnesses, and Newton's law is a convention.
double unambiguous_time(const hybrid::Trajectory &record) {
  for (const hybrid::Segment &segment : record.segments) {
    double largest = 0.0;
    for (const hybrid::Impulse &impulse : segment.impulses)
      largest = std::max(largest, std::abs(impulse.value));
    const auto is_struck = [&](const hybrid::Event &event) {
      return event.kind == hybrid::EventKind::impact && event.time == segment.start_time;
    };
    // What only takes away round-off is far smaller.
    constexpr double least_share = 1e-4;
    if (std::ranges::any_of(record.events, is_struck) &&
        std::ranges::count_if(segment.impulses, [&](const hybrid::Impulse &each) {
          return std::abs(each.value) > least_share * largest;
        }) > 1)
      return segment.start_time;
  }
  return record.duration();
}

double stiff_difference(const hybrid::Trajectory &rigid, const hybrid::Model &elastic) {
  constexpr int samples = 32;
  const double duration = unambiguous_time(rigid);
  // Each spring starts without a stretch.
  hybrid::State start = rigid.first_state;
  const Eigen::MatrixXd rows = elastic.system().ports().transpose();
  for (std::size_t law = 0; law < start.attachments.size(); ++law)
    if (const hybrid::PlacedLaw &placed = rigid.model.layout().laws[law]; placed.law.is_rigid())
      start.attachments[law] = {
          -1, placed.law.has_impacts() ? 0.0 : rows.row(placed.port).dot(start.motion.position)};
  hybrid::Simulator simulator(elastic, start);
  double difference = 0.0;
  double size = 0.0;
  for (int i = 1; i <= samples && duration > 0.0; ++i) {
    const double time = duration * i / samples;
    while (simulator.next_event(time))
      continue;
    const Eigen::VectorXd own = rows * rigid.motion(time).position;
    difference =
        worse(difference, largest_magnitude(own - rows * simulator.state().motion.position));
    size = std::max(size, largest_magnitude(own));
  }
  // A port that is held throughout has only round-off to be measured against.
  if (rigid.events.empty() || rigid.events[0].time >= duration)
    throw Skip("No rigid law switches, but for impacts at several contacts at once. Those have no "
               "one elastic limit.");
  return share_of(difference, size);
}

constexpr double stiff_tolerance = 1e-3;

Measurement measure_stiff_limit(Study &study) {
  if (!study.model(study.primary()).layout().has_rigid_laws)
    throw Skip("No law is rigid.");
  const hybrid::Model rigid = few_shapes(study).build(with_one_limit(study.description()));
  const double fastest = std::max(
      rigid.system().equations().modes().frequencies.maxCoeff(),
      2 * std::numbers::pi / std::min(rigid.slow_period(), rigid.layout().time_scale_of_signals()));
  const std::vector<hybrid::Trajectory> records = transients_of(study, rigid);
  Table table{"The elastic laws",
              {"their frequency over that of the fastest mode or load", "difference"}};
  Measurement result;
  for (const double ratio : {1e2, 1e3, 1e4, 1e5}) {
    const hybrid::Model elastic = with_springs(rigid, ratio * fastest);
    result = worst_over(records, [&](const hybrid::Trajectory &record) {
      return stiff_difference(record, elastic);
    });
    table.rows.push_back({fmt::format("{:g}", ratio), fmt::format("{:.1e}", result.value)});
    if (result.value <= stiff_tolerance)
      break;
  }
  result.detail += fmt::format(" On {} degrees of freedom.", rigid.size());
  result.tables = {table};
  return result;
}

} // namespace

std::vector<Check> stiff_limit_checks() {
  return {
      {.id = "problem.stiff_limit",
       .what = "The largest scaled difference in some transients if each rigid law is given a "
               "stiff spring, and each stop the damper of its restitution. Both slide and stick at "
               "the kinetic limit.",
       .why =
           "Elastic laws need no impulse and no constraint, so it would reveal a fault in either.",
       .sources = {"the rigid laws", "elastic laws, ever stiffer"},
       .tolerance = stiff_tolerance,
       .tolerance_reason = "The difference falls with the time of a contact, which is at best "
                           "10⁻⁵ of the fastest period, and some impacts in a row magnify it.",
       .hint = "If the table does not fall, the fault is in a rigid law. If it does, the motion "
               "is very sensitive, as beside a grazing.",
       .measure = measure_stiff_limit,
       .scope = Scope(for_structures | with_links)}};
}

} // namespace kickbeam::verification
