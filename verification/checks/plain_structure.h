#pragma once

// A case's equations once more, straight from its keys: by plain quadrature, and with each law as a
// formula without states. Nothing of the solvers' assembly or of the event layer is used.

#include "checks/plain_loads.h"

#include <kickbeam/hybrid/trajectory.h>

#include <functional>
#include <map>
#include <vector>

namespace kickbeam::verification {

/// ∫ weight φᵢψⱼ for the shapes of two bases of a beam, or for a @p derivative of each.
Eigen::MatrixXd plain_products(
    const hybrid::Basis &rows, const hybrid::Basis &columns,
    const hybrid::Beam::Profile &weight = [](double) { return 1.0; }, int derivative = 0);

/// M q̈ + C q̇ + K q = f₀ + Σ fₖ sₖ(t) + Σ eⱼ Fⱼ for the case of a model, on its shapes.
struct PlainStructure {
  PlainStructure(const hybrid::Model &model, const hybrid::Basis &basis);
  explicit PlainStructure(const hybrid::Model &model) : PlainStructure(model, model.basis()) {}

  /// Where ωt is the @p angle, at this @p time on the clock of the signals.
  Eigen::VectorXd load(double angle, double time) const;

  Eigen::MatrixXd mass, damping, stiffness;
  Eigen::VectorXd constant;
  /// The loads that vary, and a column fₖ for each.
  std::vector<PlainLaw> time_laws;
  Eigen::MatrixXd load_shapes;
  /// A column for each attachment that switches. That of a ring is zero, and it has two of its own.
  Eigen::MatrixXd rows;
  std::map<Eigen::Index, Eigen::MatrixX2d> ring_rows;
};

/// How far the rows of matrices move with a base that moves in this @p direction.
Eigen::VectorXd plain_translation(const Case &description, int direction);

/// M r of bare matrices, from the entries of M.
Eigen::VectorXd plain_inertia(const Case &description, int direction);

/// The @p key of an @p entry that is a list or a file, with a row for each degree of freedom.
Eigen::MatrixXd plain_columns(const Entry &entry, const std::string &key);

/// ωt and the time on the clock of the signals, at a @p time of a @p record.
double angle_at(const hybrid::Trajectory &record, double time);
double clock_at(const hybrid::Trajectory &record, double time);

/// One point of a rule for integrals over a record, which is split at the events.
struct PlainSample {
  const hybrid::Segment *segment = nullptr;
  double elapsed = 0.0;
  /// Zero at both ends of a segment.
  double weight = 0.0;
  double angle = 0.0;
  double clock = 0.0;
  hybrid::Motion motion{};
  /// For each law, its stretch, and the force that its formula gives for that.
  std::vector<hybrid::PointMotion> stretches{};
  Eigen::VectorXd forces{};
  /// The work that friction has taken so far, and that moving surfaces and formulas in time have
  /// given.
  double friction = 0.0;
  double surfaces = 0.0;
  /// If the case has links, each law's impulse since the last sample, and its port's speed there.
  Eigen::VectorXd impulses{}, speeds_before{};
  /// What the rings exert on the coordinates. The force of each is the radial one.
  Eigen::VectorXd ring_load{};
};

/// Calls @p visit with the samples in the order of time. The sliders move by their formulas too.
/// Unless they serve an integral, they are thinned where fast modes make for thousands of panels.
void for_each_plain_sample(const PlainStructure &plain, const hybrid::Trajectory &record,
                           const std::function<void(const PlainSample &)> &visit,
                           bool is_integral = true);

/// M Δq̇ + C Δq + ∫(K q − f − Σ e F) dt from the start to each event, as the deflection that it
/// causes, over the largest.
double momentum_residual(const PlainStructure &plain, const hybrid::Trajectory &record);

/// The largest departure of an attachment's force from its formula, over its peak.
double law_residual(const PlainStructure &plain, const hybrid::Trajectory &record);

} // namespace kickbeam::verification
