#include "impact_problem.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid {

// Murty's method: the first contact that breaks its law changes its mode, until none does. Without
// friction the matrix is positive definite, and that is sure to end.
ImpactProblem::ImpactProblem(std::vector<Contact> given, const Eigen::MatrixXd &mobility)
    : contacts(std::move(given)), speeds_(contacts.size()) {
  const Eigen::Index count = speeds_.size();
  for (const Contact &contact : contacts) {
    speeds_[std::ssize(ports)] = contact.speed;
    ports.push_back(contact.port);
    modes_.push_back(contact.share || contact.push * contact.speed > 0.0 ? Mode::idle : Mode::tied);
  }
  mobility_ = mobility(ports, ports);
  // Contacts that repeat each other then share their impulse.
  constexpr double softness = 1e-14;
  if (count > 1)
    mobility_.diagonal() *= 1 + softness;

  for (Eigen::Index pivots = 0; pivots < 100 + 10 * count * count; ++pivots) {
    solve();
    Eigen::Index i = 0;
    while (i < count && !better_mode(i))
      ++i;
    // Contacts that repeat each other and cannot agree are held apart by their softness alone.
    constexpr double most_magnification = 1e9;
    if (i == count &&
        impulses.cwiseProduct(mobility_.diagonal()).norm() <= most_magnification * speeds_.norm())
      return;
    if (i == count)
      break;
    modes_[i] = better_mode(i).value();
  }
  throw ComputationError("no impulses satisfy the rigid laws together");
}

void ImpactProblem::solve() {
  matrix_ = mobility_;
  factors_.setZero(speeds_.size());
  for (Eigen::Index i = 0; i < speeds_.size(); ++i) {
    const Contact &contact = contacts[i];
    if (modes_[i] == Mode::tied) {
      factors_[i] = 1 + (contact.push * contact.speed < 0.0 ? contact.restitution : 0.0);
      continue;
    }
    matrix_.row(i).setZero();
    matrix_(i, i) = mobility_(i, i);
    if (contact.share)
      matrix_(i, contact.presser.value()) = -*contact.share * mobility_(i, i);
    else if (contact.presser)
      matrix_(i, *contact.presser) = (modes_[i] == Mode::upward ? 1.0 : -1.0) * contact.sliding *
                                     contacts[*contact.presser].push * mobility_(i, i);
  }
  impulses = changes(speeds_);
}

Eigen::MatrixXd ImpactProblem::changes(const Eigen::MatrixXd &changes) const {
  if (matrix_.size() == 1)
    return -factors_[0] / matrix_(0, 0) * changes;
  return -dense::solve(matrix_, factors_.asDiagonal() * changes);
}

std::optional<ImpactProblem::Mode> ImpactProblem::better_mode(Eigen::Index i) const {
  const Contact &contact = contacts[i];
  if (contact.share)
    return std::nullopt;
  const double after = contact.speed + mobility_.row(i).dot(impulses);
  const double tolerance = contact.tolerance + 1e-13 * speeds_.lpNorm<Eigen::Infinity>();
  const double slack = tolerance / mobility_(i, i);
  if (contact.presser) {
    const double pressure = contacts[*contact.presser].push * impulses[*contact.presser];
    if (modes_[i] == Mode::tied && std::abs(impulses[i]) > contact.sticking * pressure + slack)
      return impulses[i] < 0.0 ? Mode::upward : Mode::downward;
    if (modes_[i] != Mode::tied && (modes_[i] == Mode::upward ? after : -after) < -tolerance)
      return Mode::tied;
  } else if (modes_[i] == Mode::tied) {
    if (contact.push * impulses[i] < -slack)
      return Mode::idle;
  } else if (contact.push * after +
                 contact.restitution * std::min(contact.push * contact.speed, 0.0) <
             -tolerance) {
    return Mode::tied;
  }
  return std::nullopt;
}

} // namespace kickbeam::hybrid
