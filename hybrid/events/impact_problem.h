#pragma once

#include <Eigen/Core>

#include <optional>
#include <vector>

namespace kickbeam::hybrid {

/// The impulses at some ports at one instant. Each wall pushes, or else its port leaves it at least
/// as fast as Newton's law asks. Each friction sticks, or else slides with an impulse at its limit.
class ImpactProblem {
public:
  struct Contact {
    std::size_t law = 0;
    Eigen::Index port = 0;
    /// The direction in which a wall pushes. With neither that nor a presser, the port is tied.
    double push = 0.0;
    double restitution = 0.0;
    /// The port's speed against its surface, and its round-off.
    double speed = 0.0;
    double tolerance = 0.0;
    /// For friction, the index of the wall that presses it, and its two coefficients.
    std::optional<std::size_t> presser{};
    double sticking = 0.0;
    double sliding = 0.0;
    /// If given, its impulse is this multiple of the presser's, whatever its speed.
    std::optional<double> share{};
  };

  /// An impulse at one port changes the speeds of all by a column of the @p mobility. Throws
  /// ComputationError if there is no solution.
  ImpactProblem(std::vector<Contact> given, const Eigen::MatrixXd &mobility);

  /// How the impulses change with the contacts' speeds, for each column of @p changes.
  Eigen::MatrixXd changes(const Eigen::MatrixXd &changes) const;

  std::vector<Contact> contacts;
  std::vector<Eigen::Index> ports;
  Eigen::VectorXd impulses;

private:
  enum class Mode { idle, tied, upward, downward };

  void solve();
  std::optional<Mode> better_mode(Eigen::Index i) const;

  Eigen::MatrixXd mobility_;
  std::vector<Mode> modes_;
  /// In the present modes, matrix · impulses = −factors · speeds.
  Eigen::MatrixXd matrix_;
  Eigen::VectorXd factors_, speeds_;
};

} // namespace kickbeam::hybrid
