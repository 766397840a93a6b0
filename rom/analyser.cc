#include "decomposition.h"
#include "time_rule.h"

#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/rom/analyser.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

using hybrid::Support;

/// Functions with orthonormal curvatures that hold the model's fields. A small finite element
/// space is taken as it is. Otherwise 96 polynomials resolve some 40 half-waves, and weaker shapes
/// than that are lost in round-off.
PiecewisePolynomials spanning_functions(const hybrid::Model &model) {
  const std::vector<double> sections = section_breaks(model.beam());
  const std::vector<CurvatureTerm> smooth = smooth_terms(sections, 96);
  const hybrid::Resolution own = hybrid::common_resolution(
      model.basis(Support::free).resolution(), model.basis(Support::sprung).resolution());
  std::vector<CurvatureTerm> all;
  for (int order = 0; order + 2 <= own.degree; ++order)
    for (int piece = 0; piece + 1 < std::ssize(own.breaks); ++piece)
      all.push_back({piece, order});
  return 2 * all.size() <= 3 * smooth.size() ? integrate_twice(own.breaks, all)
                                             : integrate_twice(sections, smooth);
}

/// A rule for products of a shape of @p fine with one of @p coarse, whose pieces are unions of its
/// own. On a share h of its piece, a polynomial of degree d is to round-off one of degree
/// 2d√h + 8: the root is for the ends, where its zeros crowd.
Quadrature mixed_rule(const hybrid::Resolution &fine, const hybrid::Resolution &coarse) {
  const std::vector<double> breaks = hybrid::common_resolution(fine, coarse).breaks;
  double share = 0.0;
  for (std::size_t i = 0; i + 1 < breaks.size(); ++i) {
    const auto end = std::upper_bound(coarse.breaks.begin() + 1, coarse.breaks.end() - 1,
                                      (breaks[i] + breaks[i + 1]) / 2);
    share = std::max(share, (breaks[i + 1] - breaks[i]) / (*end - *(end - 1)));
  }
  const int local_degree = static_cast<int>(2 * coarse.degree * std::sqrt(share)) + 8;
  return gauss_rule(breaks, (fine.degree + std::min(coarse.degree, local_degree)) / 2 + 1);
}

/// Takes coordinates in @p basis to those in @p space of the field with the nearest curvature.
Eigen::MatrixXd map_to_space(const hybrid::Basis &basis, const PiecewisePolynomials &spanning,
                             const TrialSpace &space) {
  const Quadrature rule = mixed_rule(basis.resolution(), spanning.resolution());
  const Eigen::MatrixXd tests = rule.weights.asDiagonal() * spanning.shapes(rule.points, 2);
  constexpr Eigen::Index block = 128;
  Eigen::MatrixXd amounts(spanning.size(), basis.size());
  for (Eigen::Index first = 0; first < basis.size(); first += block) {
    const Eigen::Index count = std::min(block, basis.size() - first);
    Eigen::MatrixXd selection = Eigen::MatrixXd::Zero(basis.size(), count);
    selection.middleRows(first, count).setIdentity();
    amounts.middleCols(first, count) =
        tests.transpose() * basis.evaluate(rule.points, 2, selection);
  }
  return space.basis.coefficients().transpose() * spanning.combined(amounts).coefficients();
}

/// Sums the moments of one support in whichever coordinates are fewer: the model's or the space's.
class SupportSum {
public:
  explicit SupportSum(const Eigen::MatrixXd &map)
      : map_(map), maps_first_(map.rows() < map.cols()), sum_(std::min(map.rows(), map.cols())) {}

  void add(const hybrid::Motion &motion, double weight, double force) {
    if (maps_first_)
      sum_.add(map_ * motion.position, map_ * motion.velocity, weight, weight * force);
    else
      sum_.add(motion.position, motion.velocity, weight, weight * force);
  }

  Moments total() { return maps_first_ ? sum_.total() : sum_.total().mapped(map_); }

private:
  const Eigen::MatrixXd &map_;
  bool maps_first_;
  MomentSum sum_;
};

} // namespace

struct Analyser::Setup {
  Setup(const hybrid::Model &model, const PiecewisePolynomials &spanning)
      : space(spanning, model.beam()),
        free_map(map_to_space(model.basis(Support::free), spanning, space)),
        sprung_map(map_to_space(model.basis(Support::sprung), spanning, space)) {}

  TrialSpace space;
  Eigen::MatrixXd free_map;
  Eigen::MatrixXd sprung_map;
};

Analyser::Analyser(const hybrid::Model &model)
    : setup_(std::make_shared<const Setup>(model, spanning_functions(model))) {}

Closure Analyser::analyse(const hybrid::Trajectory &trajectory) const {
  SupportSum free_sum(setup_->free_map);
  SupportSum sprung_sum(setup_->sprung_map);
  for (const hybrid::Segment &segment : trajectory.segments) {
    const Quadrature rule = time_rule(trajectory, segment);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i) {
      const hybrid::Motion motion = segment.motion(rule.points[i]);
      (motion.support == Support::free ? free_sum : sprung_sum)
          .add(motion, rule.weights[i], segment.tip_force);
    }
  }
  const Moments moments = free_sum.total().joined(sprung_sum.total());
  const Decomposition decomposition(moments);
  const hybrid::Oscillator &oscillator = trajectory.model.oscillator();
  Closure closure =
      energy_closure(setup_->space, moments, decomposition, decomposition.modes.cols(), oscillator);
  const double uncertainty = share_past_rank(closure, setup_->space, moments, oscillator);
  for (ClosureErrors &row : closure.errors)
    row.uncertainty = uncertainty;
  return closure;
}

} // namespace kickbeam::rom
