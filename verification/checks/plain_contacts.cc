#include "checks/plain_contacts.h"

#include "checks/measures.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/layout.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::verification {
namespace {

/// The breaches of one law, and what they are measured against.
class Breaches {
public:
  explicit Breaches(const PlainContact &contact)
      : contact_(contact), size_(std::abs(contact.gap)) {}

  /// The record gives the port the @p force, where the formula gives the one that is @p expected.
  void see(const hybrid::PointMotion &port, double force, double expected, double pressure) {
    const double speed = port.velocity - contact_.speed;
    size_ = std::max(size_, std::abs(port.position));
    top_speed_ = std::max(top_speed_, std::abs(speed));
    peak_ = std::max({peak_, std::abs(force), contact_.sticking * pressure});
    if (contact_.stiffness > 0.0) {
      of_force_ = worse(of_force_, std::abs(force - expected));
    } else if (contact_.is_friction) {
      of_force_ = worse(of_force_, std::abs(force) - contact_.sticking * pressure);
      of_power_ =
          worse(of_power_, std::abs(force * speed + contact_.sliding * pressure * std::abs(speed)));
    } else {
      const double wall = contact_.wall_at(port.position);
      const double gap = contact_.gap - wall * port.position;
      of_gap_ = worse(of_gap_, -gap);
      of_force_ = worse(of_force_, wall * force);
      of_work_ = worse(of_work_, std::abs(force * gap));
    }
  }

  /// An @p impulse has changed the port's velocity from the one @p before. The last flights of an
  /// accumulation are left out, so each breach is weighed with its impulse.
  void see_impulse(const hybrid::PointMotion &port, double before, double impulse,
                   double pressure) {
    top_speed_ = std::max(top_speed_, std::abs(before - contact_.speed));
    impulses_ = std::max(impulses_, std::abs(impulse));
    const double after = port.velocity - contact_.speed;
    if (contact_.is_friction) {
      of_impulse_ = worse(
          of_impulse_, std::abs(impulse * after + contact_.sliding * pressure * std::abs(after)));
      impulses_ = std::max(impulses_, std::abs(contact_.sliding * pressure));
      return;
    }
    const double wall = contact_.wall_at(port.position);
    const double rebound = -wall * after;
    const double expected = contact_.restitution * std::max(wall * before, 0.0);
    if (impulse != 0.0)
      of_gap_ = worse(of_gap_, std::abs(contact_.gap - wall * port.position));
    of_impulse_ = worse(of_impulse_, std::abs(impulse * (rebound - expected)));
  }

  /// Against the port's own scales, or these if they are larger.
  double residual(double size, double speed, double force, double work) const {
    // A spring's force has the round-off of its port's deflection.
    constexpr double least_strain = 1e-5;
    size = std::max(size, size_);
    speed = std::max(speed, top_speed_);
    force = std::max({force, peak_, least_strain * contact_.stiffness * size});
    double worst = share_of(of_gap_, size);
    for (const double share : {share_of(of_force_, force), share_of(of_power_, force * speed),
                               share_of(of_work_, force * size),
                               share_of(of_impulse_, std::max(impulses_ * speed, work))})
      worst = worse(worst, share);
    return worst;
  }

private:
  const PlainContact &contact_;
  double size_, top_speed_ = 0.0, peak_ = 0.0, impulses_ = 0.0;
  double of_gap_ = 0.0, of_force_ = 0.0, of_power_ = 0.0, of_work_ = 0.0, of_impulse_ = 0.0;
};

} // namespace

PlainContact::PlainContact(const hybrid::Model &model, std::size_t law) {
  const std::vector<hybrid::PlacedLaw> &laws = model.layout().laws;
  if (!laws[law].source)
    return;
  const Attachment &given = model.description().attachments[*laws[law].source];
  const auto number = [&given](const char *key, double fallback) {
    return given.has(key) ? given.number(key) : fallback;
  };
  is_friction = given.kind == "friction";
  if (!is_friction && given.kind != "stop")
    return;
  stiffness = number("stiffness", 0.0);
  is_linked = stiffness == 0.0 || (is_friction && model.layout().has_links);
  if (!is_friction) {
    const std::string &side = given.text("side");
    walls = side == "both" ? std::vector{1.0, -1.0} : std::vector{side == "above" ? 1.0 : -1.0};
    gap = given.number("gap");
    restitution = number("restitution", 0.0);
    return;
  }
  speed = number("speed", 0.0);
  const bool is_pressed = given.has("pressed_by");
  sticking = given.number(is_pressed ? "coefficient" : "limit");
  sliding = number(is_pressed ? "kinetic_coefficient" : "kinetic_limit", sticking);
  if (is_pressed)
    presser = std::ranges::find(
                  laws, hybrid::find_attachment(model.description(), given.text("pressed_by")),
                  &hybrid::PlacedLaw::source) -
              laws.begin();
}

std::vector<PlainContact> plain_contacts(const hybrid::Model &model) {
  std::vector<PlainContact> contacts;
  for (std::size_t law = 0; law < model.layout().laws.size(); ++law)
    contacts.emplace_back(model, law);
  return contacts;
}

ContactFollower::ContactFollower(const hybrid::Trajectory &record)
    : record_(record), contacts_(plain_contacts(record.model)) {
  for (const hybrid::AttachmentState &state : record.first_state.attachments)
    sliders_.push_back(state.slider);
  energies_.assign(contacts_.size(), -1.0);
}

/// Returns the spring's force. No sample shows a halt that takes no time, so the record must say
/// whether the slider has the static limit or the kinetic one.
double ContactFollower::follow_slider(std::size_t law, double position, double pressure,
                                      double elapsed) {
  const PlainContact &contact = contacts_[law];
  double &slider = sliders_[law];
  slider += contact.speed * elapsed;
  const double most =
      (segment_->attachments[law].state == 0 ? contact.sticking : contact.sliding) * pressure;
  const double tension = std::clamp(contact.stiffness * (position - slider), -most, most);
  slider = position - tension / contact.stiffness;
  return -tension;
}

void ContactFollower::complete(const PlainStructure &plain, PlainSample &sample) {
  if (!record_.model.layout().has_links)
    return;
  const hybrid::Segment &segment = *sample.segment;
  const double time = segment.start_time + sample.elapsed;
  const double elapsed = time - std::exchange(time_, time);
  const Eigen::VectorXd speeds = plain.rows.transpose() * sample.motion.velocity;
  sample.impulses.setZero(speeds.size());
  if (const hybrid::Segment *const before = std::exchange(segment_, &segment);
      before != nullptr && before != &segment)
    for (const hybrid::Impulse &impulse : segment.impulses)
      sample.impulses[static_cast<Eigen::Index>(impulse.attachment)] += impulse.value;
  sample.speeds_before = velocity_.size() > 0 ? velocity_ : speeds;
  velocity_ = speeds;

  for (Eigen::Index i = 0; i < speeds.size(); ++i)
    if (contacts_[i].is_linked && contacts_[i].stiffness == 0.0)
      sample.forces[i] = record_.force(segment, i, sample.elapsed);
  for (Eigen::Index i = 0; i < speeds.size(); ++i) {
    const PlainContact &contact = contacts_[i];
    if (!contact.is_friction)
      continue;
    double &force = sample.forces[i];
    if (contact.stiffness > 0.0) {
      // At an event, round-off decides on which side of a jump the stop's formula is.
      const double pressure =
          contact.presser && sample.weight == 0.0
              ? std::abs(record_.force(segment, *contact.presser, sample.elapsed))
              : contact.pressure(sample.forces);
      force = follow_slider(i, plain.rows.col(i).dot(sample.motion.position), pressure, elapsed);
      const double energy = force * force / (2 * contact.stiffness);
      sample.friction -= energies_[i] < 0.0 ? 0.0 : energy - energies_[i];
      energies_[i] = energy;
    }
    const double mean_speed = (speeds[i] + sample.speeds_before[i]) / 2;
    sample.friction -= sample.weight * force * (speeds[i] - contact.speed) +
                       sample.impulses[i] * (mean_speed - contact.speed);
    sample.surfaces += (sample.weight * force + sample.impulses[i]) * contact.speed;
  }
}

double contact_residual(const PlainStructure &plain, const hybrid::Trajectory &record) {
  if (!record.model.layout().has_links)
    return 0.0;
  const std::vector<PlainContact> contacts = plain_contacts(record.model);
  std::vector<Breaches> breaches(contacts.begin(), contacts.end());
  // A port that hardly moves has the round-off of the whole motion, and so has a force.
  constexpr double least_share = 1e-3;
  const Eigen::VectorXd reach = plain.rows.cwiseAbs().rowwise().maxCoeff().cwiseMax(
      least_share * plain.rows.cwiseAbs().maxCoeff());
  const double period = std::min(record.duration(), record.model.slow_period());
  const double compliance = largest_magnitude(
      plain.rows
          .cwiseProduct(dense::solve(plain.stiffness + plain.mass / (period * period), plain.rows))
          .colwise()
          .sum());
  // Within so short a share of a period, round-off decides on which side of an event a law is.
  constexpr double instant = 1e-7;
  double size = 0.0, speed = 0.0, force = 0.0, work = 0.0;
  const auto compare = [&](const PlainSample &sample) {
    size = std::max(size, least_share * reach.dot(sample.motion.position.cwiseAbs()));
    speed = std::max(speed, least_share * reach.dot(sample.motion.velocity.cwiseAbs()));
    force = std::max(force, least_share * largest_magnitude(sample.forces));
    size = std::max(size, least_share * largest_magnitude(sample.forces) * compliance);
    work = std::max(work, sample.motion.velocity.dot(plain.mass * sample.motion.velocity));
    for (Eigen::Index i = 0; i < std::ssize(contacts); ++i) {
      const PlainContact &contact = contacts[i];
      const hybrid::PointMotion port{plain.rows.col(i).dot(sample.motion.position),
                                     plain.rows.col(i).dot(sample.motion.velocity)};
      if (contact.is_linked && sample.weight > 0.0 && sample.segment->duration > instant * period)
        breaches[i].see(port, record.force(*sample.segment, i, sample.elapsed), sample.forces[i],
                        contact.pressure(sample.forces));
      if (contact.is_linked && contact.stiffness == 0.0 && !plain.rows.col(i).isZero(0.0) &&
          !sample.impulses.isZero(0.0))
        breaches[i].see_impulse(
            port, sample.speeds_before[i], sample.impulses[i],
            contact.presser ? -contacts[*contact.presser].wall_at(
                                  plain.rows.col(*contact.presser).dot(sample.motion.position)) *
                                  sample.impulses[*contact.presser]
                            : 0.0);
    }
  };
  for_each_plain_sample(plain, record, compare, false);
  double worst = 0.0;
  for (const Breaches &each : breaches)
    worst = worse(worst,
                  each.residual(std::max(size, speed * period), std::max(speed, size / period),
                                force, std::max(work, force * size / (least_share * least_share))));
  return worst;
}

} // namespace kickbeam::verification
