// What rigid laws, laws that press each other and moving surfaces add to a phase. It stays linear.

#pragma once

#include <Eigen/Core>

#include <array>
#include <cstddef>
#include <vector>

namespace kickbeam::hybrid {

/// A linear function of a port's deflection y, its speed ẏ, and the reaction R that holds it.
struct PortForm {
  std::size_t port = 0;
  double position = 0.0;
  double velocity = 0.0;
  double reaction = 0.0;

  bool operator==(const PortForm &) const = default;
};

inline PortForm operator*(double factor, const PortForm &form) {
  return {form.port, factor * form.position, factor * form.velocity, factor * form.reaction};
}

/// A signal that no single port has, such as a reaction. Flows and arcs show it as one more port.
struct Sensor {
  /// That of a law's own port, and that of the port which presses it.
  std::array<PortForm, 2> forms{};
  double constant = 0.0;
  /// Times the time since the start of the phase.
  double drift = 0.0;

  /// A multiple of an output of one of the phase's smooth terms.
  struct Share {
    std::size_t term = 0;
    int output = 0;
    double weight = 0.0;
  };
  Share share{};

  bool has_reaction() const { return forms[0].reaction != 0.0 || forms[1].reaction != 0.0; }
};

struct Links {
  struct Rate {
    std::size_t port = 0;
    double value = 0.0;

    bool operator==(const Rate &) const = default;
  };

  /// The force at a port that follows another.
  struct Coupling {
    std::size_t port = 0;
    PortForm source{};

    bool operator==(const Coupling &) const = default;
  };

  /// The ports that are held at a constant speed. Their rows are independent.
  std::vector<Rate> holds{};
  /// The forces that grow in proportion to the time since the start of the phase.
  std::vector<Rate> ramps{};
  std::vector<Coupling> couplings{};

  bool has_feedback() const { return !holds.empty() || !couplings.empty(); }
  bool empty() const { return !has_feedback() && ramps.empty(); }
  bool operator==(const Links &) const = default;

  std::vector<Eigen::Index> held_ports() const;
};

/// The forces at the ports that some Links add. They are linear in the *port state* (y; ẏ; a),
/// where a is what the ports' accelerations would be without them.
struct Feedback {
  /// For each column of @p states. The @p mobility EᵀM⁻¹E is only needed if ports are held.
  Feedback(const Links &links, const Eigen::MatrixXd &mobility, const Eigen::MatrixXd &states);

  /// As matrices, for so many @p ports.
  Feedback(const Links &links, const Eigen::MatrixXd &mobility, Eigen::Index ports)
      : Feedback(links, mobility, Eigen::MatrixXd::Identity(3 * ports, 3 * ports)) {}

  Eigen::MatrixXd total() const { return reactions + coupled; }

  /// A row for each port.
  Eigen::MatrixXd reactions, coupled;
};

} // namespace kickbeam::hybrid
