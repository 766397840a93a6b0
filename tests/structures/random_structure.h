#pragma once

#include "dice.h"
#include "extremes.h"

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/kickbeam.h>

#include <utility>

namespace kickbeam::tests {

/// Structures with all that is hard: rigid motions, repeated frequencies, resonance, no damping or
/// critical damping, no gap or a preload, and attachments that switch together.
class RandomStructure : public Dice {
public:
  explicit RandomStructure(unsigned seed) : Dice(seed) {
    if (happens(0.7))
      choose_matrices();
    else
      case_.beam.ends = {static_cast<End>(below(4)), static_cast<End>(below(4))};
    if (happens(0.7))
      case_.damping = {size_or_zero(0.01, 3), size_or_zero(1e-4, 0.03),
                       happens(0.1) ? 1.0 : size_or_zero(1e-3, 0.3)};
    case_.forcing = {happens(0.2) ? 1.0 : size(0.3, case_.matrices ? 3 : 30),
                     happens(0.3) ? 1.0 : 0.0};
    case_.attachments.push_back(Force{point(), 1.0, happens(0.3) ? uniform(-1, 1) : 0.0});
    for (auto count = 1 + below(5); count > 0; --count)
      case_.attachments.push_back(happens(0.15) ? case_.attachments.back() : attachment());
    if (happens(0.04))
      crowd();
    modes_ = 1 + below(6);
  }

  hybrid::Model model(const hybrid::Integration &integration = {}) const {
    return case_.matrices ? sparse::discretize(case_, {.integration = integration})
                          : modal::discretize(case_, {modes_, {}, integration});
  }

  /// Makes most stops and friction rigid, pressed or carried by a belt. Rigid stops keep some room.
  void link() {
    case_.attachments.resize(std::min<std::size_t>(case_.attachments.size(), 12));
    for (int count = 1 + below(2); count > 0; --count)
      case_.attachments.push_back(
          happens(0.5)
              ? Attachment(Stop{point(), {}, Stop::Side(below(3)), 0.01 * uniform(0, 1), 300})
              : Friction{point(), {}, size(3, 300), size(0.03, 1)});
    const auto stops = std::ranges::count(case_.attachments, "stop", &Attachment::kind);
    for (Attachment &each : case_.attachments)
      if (each.kind == "stop" && happens(0.7))
        make_rigid(each);
      else if (each.kind == "friction")
        vary_friction(each, stops);
  }

  /// Makes most elastic stops Hertz's, and adds a polynomial spring, a formula or a ring. Each
  /// keeps the energy bounded.
  void add_smooth_laws() {
    case_.attachments.resize(std::min<std::size_t>(case_.attachments.size(), 14));
    const double scale = case_.matrices ? 1.0 : 0.01;
    for (Attachment &each : case_.attachments)
      if (each.kind == "stop" && each.has("stiffness") && happens(0.6))
        make_hertzian(each, scale);
    if (!case_.matrices && happens(0.5))
      case_.beam.planes = 2;
    for (auto count = 1 + below(2); count > 0; --count)
      case_.attachments.push_back(smooth_attachment(scale));
    if (case_.beam.planes == 2 && case_.forcing.frequency > 0.0)
      case_.attachments.push_back(
          {"force",
           {{"at", point()}, {"amplitude", 0.7}, {"phase_degrees", 70.0}, {"direction", 2.0}}});
  }

protected:
  double size_or_zero(double low, double high) { return happens(0.5) ? 0.0 : size(low, high); }

  double point() {
    return case_.matrices ? static_cast<double>(1 + below(case_.matrices->mass.rows()))
           : happens(0.5) ? static_cast<double>(below(5)) / 4
                          : uniform(0, 1);
  }

  Case case_;

private:
  void choose_matrices() {
    const Eigen::Index count = 1 + below(4);
    Matrices &matrices = case_.matrices.emplace(
        Matrices{Eigen::MatrixXd::Identity(count, count), Eigen::MatrixXd::Identity(count, count)});
    if (happens(0.2))
      return;
    const auto random = [&](Eigen::Index rows) -> Eigen::MatrixXd {
      Eigen::MatrixXd root(rows, count);
      for (double &entry : root.reshaped())
        entry = uniform(-1, 1);
      return root.transpose() * root;
    };
    matrices.mass = 0.2 * matrices.mass + random(count);
    matrices.stiffness = random(happens(0.3) ? count - 1 : count + 1);
    if (happens(0.2))
      matrices.damping = 0.3 * random(1);
  }

  /// Copies of one attachment, up to the limit; or an Iwan joint, whose sliders all stick together.
  void crowd() {
    const bool is_joint = happens(0.4);
    const Attachment copy = attachment();
    const double at = point();
    for (auto count = 20 + below(103); count > 0; --count)
      case_.attachments.push_back(
          is_joint ? Friction{.at = at, .stiffness = 0.1, .limit = 2e-4 * count} : copy);
  }

  void make_rigid(Attachment &stop) {
    const std::array restitutions{0.0, 1.0, uniform(0, 0.95), uniform(0, 0.95), uniform(0, 0.95)};
    stop.values.erase("stiffness");
    stop.values.erase("damping");
    stop.values["restitution"] = restitutions.at(below(std::ssize(restitutions)));
    if (stop.number("gap") <= 0.0 &&
        (std::exchange(has_preload_, true) || stop.text("side") == "both" || !case_.matrices))
      stop.values["gap"] = 0.005;
  }

  void vary_friction(Attachment &friction, long stops) {
    if (happens(0.6))
      friction.values.erase("stiffness");
    if (happens(0.3))
      friction.values["speed"] = uniform(-1, 1) * (case_.matrices ? 1.0 : 0.1);
    const double drop = happens(0.5) ? 1.0 : uniform(0.3, 1);
    const int stop = stops > 0 ? 1 + below(stops) : 0;
    const std::string name = "stop." + std::to_string(stop);
    if (stop == 0 || happens(0.4) ||
        case_.attachments[hybrid::find_attachment(case_, name).value()].number("at") ==
            friction.number("at")) {
      friction.values["kinetic_limit"] = drop * friction.number("limit");
      return;
    }
    const double coefficient = size(0.05, 1);
    friction.values.erase("limit");
    friction.values.insert({{"pressed_by", name},
                            {"coefficient", coefficient},
                            {"kinetic_coefficient", drop * coefficient}});
  }

  void make_hertzian(Attachment &contact, double scale) {
    const double exponent = std::array{1.0, 1.5, 1.5, uniform(1, 3)}.at(below(4));
    contact.values["exponent"] = exponent;
    contact.values["stiffness"] = contact.number("stiffness") * std::pow(scale / 10, 1 - exponent);
    contact.values["hunt_crossley"] = size_or_zero(0.01, 3);
  }

  Attachment smooth_attachment(double scale) {
    const double at = point();
    if (const double other = point();
        (case_.matrices ? other != at : case_.beam.planes == 2) && happens(0.7)) {
      Attachment ring{"ring",
                      {{"at", at},
                       {"gap", scale * size(0.03, 1)},
                       {"stiffness", size(3, 1e3) / std::sqrt(scale)},
                       {"damping", size_or_zero(0.01, 3)},
                       {"coefficient", happens(0.2) ? 0.0 : size(0.03, 0.6)},
                       {"surface_speed", happens(0.7) ? 0.0 : uniform(-1, 1) * std::sqrt(scale)}}};
      if (case_.matrices)
        ring.values["at"] = std::vector{at, other};
      if (happens(0.4))
        make_hertzian(ring, scale);
      return ring;
    }
    const double cubic = size(0.01, 30) / (scale * scale);
    if (happens(0.5))
      return {"spring",
              {{"at", at}, {"cubic", cubic}, {"quadratic", size_or_zero(0.1, 1) * cubic * scale}}};
    const std::array forces{"a*y^3 + b*v*abs(v)", "b*tanh(5*v) + a*y*abs(y)^2.5", "a*y^2*(y + b*v)",
                            "a*max(y, 0)^3 + b*v"};
    return {"formula",
            {{"at", at},
             {"force", forces.at(below(std::ssize(forces)))},
             {"constants.a", cubic},
             {"constants.b", size(0.01, 1)}}};
  }

  Attachment table_spring(double at, double scale) {
    std::vector deflections{0.0};
    std::vector forces{0.0};
    for (auto count = 2 + below(3); count > 0; --count) {
      deflections.push_back(deflections.back() + scale * size(0.01, 1));
      forces.push_back(forces.back() + size_or_zero(0.03, 10));
    }
    return {"table_spring", {{"at", at}, {"deflections", deflections}, {"forces", forces}}};
  }

  Attachment attachment() {
    const double at = point();
    std::optional<double> against;
    if (const double other = point(); happens(0.25) && other != at)
      against = other;
    const double scale = case_.matrices ? 1.0 : 0.01;
    const double stiffness = size(1, 1e4) / std::sqrt(scale);
    const auto side = static_cast<Stop::Side>(below(3));
    const double gap =
        happens(0.1) ? 0.0 : scale * uniform(side == Stop::Side::both ? 0.0 : -0.1, 1);
    const std::array<Attachment, 7> choices{
        Stop{at, against, side, gap, stiffness},
        Stop{at, against, side, gap, stiffness, size(0.01, 3) * std::sqrt(stiffness)},
        Friction{at, against, stiffness, size(0.03, 1)},
        Friction{at, against, stiffness / 30, size(0.03, 1)},
        Spring{at, against, size_or_zero(0.1, 100), size_or_zero(0.01, 10)},
        PointMass{at, size(0.01, 10)},
        table_spring(at, scale)};
    return choices.at(below(std::ssize(choices)));
  }

  int modes_ = 0;
  bool has_preload_ = false;
};

/// How far a port goes beyond a guard of the state that it is in, over the size of the motion. Laws
/// with links have their own measure.
inline double deepest_trespass(const hybrid::Trajectory &record) {
  const std::vector<hybrid::PlacedLaw> &laws = record.model.layout().laws;
  double deepest = 0.0;
  double size = 1e-300;
  for (const hybrid::Segment &segment : record.segments) {
    const std::vector<double> breaks = segment.arc->fine_breaks();
    const int steps = std::clamp<int>(2000 / std::ssize(breaks), 2, 30);
    size = std::max({size, segment.motion(segment.duration).position.norm(),
                     segment.motion(segment.duration).velocity.norm()});
    for (std::size_t i = 0; i < laws.size(); ++i)
      for (std::size_t panel = 1; panel < breaks.size(); ++panel)
        for (int step = 1; step <= steps; ++step) {
          if (laws[i].law.is_rigid() || laws[i].presser || laws[i].law.speed != 0.0)
            continue;
          const hybrid::PointMotion point = segment.arc->port(
              laws[i].port, std::lerp(breaks[panel - 1], breaks[panel], 1.0 * step / steps));
          for (const hybrid::Guard &guard : laws[i].law.states[segment.attachments[i].state].guards)
            if (guard.output < 0)
              deepest = larger(deepest, -guard.gap({point.position - segment.attachments[i].slider,
                                                    point.velocity}));
        }
  }
  return deepest / size;
}

/// A doubled event is undone and repeated at once. Impacts may rightly follow each other ever
/// faster, and each may switch any law. The check of the laws holds those against Newton's.
inline bool has_doubled_event(const hybrid::Trajectory &record) {
  std::map<std::size_t, std::vector<double>> times;
  for (const hybrid::Event &event : record.events)
    if (std::vector<double> &own = times[event.attachment]; event.kind == hybrid::EventKind::impact)
      times.clear();
    else if (own.size() >= 2 && event.time - own[own.size() - 2] < 1e-10 * record.duration())
      return true;
    else
      own.push_back(event.time);
  return false;
}

} // namespace kickbeam::tests
