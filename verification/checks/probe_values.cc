// What each kind of probe reads, against the fields of the motion.

#include "checks/measures.h"
#include "checks/plain_structure.h"
#include "checks/probed_motions.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/resolution.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

using FieldAlongBeam = std::function<Eigen::RowVectorXd(double)>;

/// d/dx of a @p field at a @p point, from six points beside it. They stay in the piece of the
/// @p basis that begins at or before it, since at a step or a force a probe reads the far side.
Eigen::RowVectorXd slope_by_differences(const hybrid::Basis &basis, const FieldAlongBeam &field,
                                        double point) {
  constexpr int count = 6;
  // As shares of the length. The step leaves 1e-9 of a hundredth mode, and as much round-off.
  constexpr double usual_step = 1e-4;
  constexpr double at_a_break = 1e-12;
  const std::vector<double> breaks = basis.resolution().breaks;
  const double length = breaks.back();
  const auto end =
      std::upper_bound(breaks.begin() + 1, breaks.end() - 1, point + at_a_break * length);
  const double room = *end - point > point - *(end - 1) ? *end - point : *(end - 1) - point;
  const double step = std::clamp(room / (count + 1), -usual_step * length, usual_step * length);
  Eigen::MatrixXd powers(count, count);
  Eigen::MatrixXd values(count, basis.size());
  for (int i = 0; i < count; ++i) {
    values.row(i) = field(point + (i + 1) * step);
    for (int power = 0; power < count; ++power)
      powers(i, power) = std::pow(i + 1, power);
  }
  return dense::solve(powers, values).row(1) / step;
}

/// Each quantity comes from the derivative below its own: the slope from w, the moment from w′, and
/// the shear from EI w″.
Eigen::RowVectorXd plain_beam_row(const hybrid::Model &model, const Entry &probe, double point) {
  // At a step of the section, a probe reads the far side.
  constexpr double beside = 1e-12;
  const hybrid::Beam &beam = model.beam();
  const std::string quantity = hybrid::quantity_of(probe);
  const hybrid::Basis &basis = *model.basis().planes().at(direction_of(probe) == 2 ? 1 : 0);
  const auto derivative = [&](int order) -> FieldAlongBeam {
    return [&basis, &beam, order](double x) -> Eigen::RowVectorXd {
      return (order == 2 ? beam.bending_stiffness(x) : 1.0) *
             basis.shapes(Eigen::VectorXd::Constant(1, x), order);
    };
  };
  point = std::min(point, beam.length());
  if (quantity == "slope" || quantity == "shear")
    return slope_by_differences(model.basis(), derivative(quantity == "slope" ? 0 : 2), point);
  if (quantity != "moment" && quantity != "stress")
    return derivative(0)(point);
  return beam.bending_stiffness(std::min(point + beside * beam.length(), beam.length())) /
         (quantity == "stress" ? probe.number("section_modulus") : 1.0) *
         slope_by_differences(model.basis(), derivative(1), point);
}

/// Over the coordinates of a @p model. Only a von Mises stress has more than one.
Eigen::MatrixXd plain_probe_rows(const hybrid::Model &model, const Entry &probe) {
  const std::optional<Matrices> &matrices = model.description().matrices;
  if (probe.contents || probe.has("row"))
    return plain_columns(probe, "row").transpose() *
           model.basis().shapes(hybrid::all_points(matrices.value()));
  const auto row_at = [&](const char *key) -> Eigen::RowVectorXd {
    if (!matrices)
      return plain_beam_row(model, probe, probe.number(key));
    return model.basis().shapes(Eigen::VectorXd::Constant(1, probe.number(key)));
  };
  return probe.has("against") ? row_at("at") - row_at("against") : row_at("at");
}

/// On the first panels and then on ever fewer, since a whole motion costs far more than a probe.
bool is_compared(long panel) {
  constexpr long first_panels = 256;
  return panel % (1 + panel / first_panels) == 0;
}

double pointwise_error(const ProbedMotion &motion, const std::vector<std::size_t> &probes) {
  // It is no point of a panel's rule.
  constexpr double share = 0.37;
  // Where the terms of a row cancel, this share of them is a scale for their round-off.
  constexpr double share_of_terms = 1e-3;
  const bool is_velocity = hybrid::quantity_of(motion.probes()[probes.front()]) == "velocity";
  std::vector<Eigen::MatrixXd> rows;
  rows.reserve(probes.size());
  for (const std::size_t probe : probes)
    rows.push_back(plain_probe_rows(motion.record.model, motion.probes()[probe]));
  Eigen::VectorXd misses = Eigen::VectorXd::Zero(std::ssize(probes));
  Eigen::VectorXd scales = motion.scales(probes);
  long count = 0;
  for_each_metered_panel(motion.record, [&](const dynamics::MeteredPanel &metered) {
    if (!is_compared(count++))
      return;
    const hybrid::Motion state =
        metered.segment.motion(metered.panel.time_at(share) - metered.segment.start_time);
    const Eigen::VectorXd &field = is_velocity ? state.velocity : state.position;
    const Eigen::MatrixXd weights = metered.panel.rule->weights_at(share).transpose();
    for (Eigen::Index i = 0; i < misses.size(); ++i) {
      const Eigen::VectorXd parts = rows[i] * field;
      misses[i] = worse(misses[i], std::abs(probe_values(metered, probes[i], weights)[0] -
                                            (parts.size() == 1 ? parts[0] : parts.norm())));
      scales[i] = worse(scales[i], share_of_terms * (rows[i].cwiseAbs() * field.cwiseAbs()).norm());
    }
  });
  return largest_magnitude(misses.binaryExpr(scales, &share_of));
}

/// How far a @p probe moves with a @p base.
double share_of_base(const Case &description, const Entry &probe, const Attachment &base) {
  if (!description.matrices)
    return probe.has("against") || (direction_of(probe) == 2) != (direction_of(base) == 2) ? 0.0
                                                                                           : 1.0;
  const Eigen::VectorXd moved = plain_translation(description, direction_of(base));
  if (probe.has("row"))
    return plain_columns(probe, "row").col(0).dot(moved);
  const auto moved_at = [&](const char *key) {
    const hybrid::ImportedMatrices *const imported = hybrid::imported_of(description);
    return imported != nullptr ? moved(imported->dofs().rows_at(probe.number(key))).mean()
                               : moved[std::lround(probe.number(key)) - 1];
  };
  return moved_at("at") - (probe.has("against") ? moved_at("against") : 0.0);
}

/// The velocity that a @p base gains between two times of a @p record.
double velocity_gained(const hybrid::Trajectory &record, const Attachment &base,
                       const std::vector<PlainLaw> &law, double from, double to) {
  static const Quadrature rule = gauss_rule({0.0, 1.0}, 8);
  const double origin = clock_at(record, 0.0);
  double gain = base.number("constant") * (to - from);
  for (double begin = origin + from; begin < origin + to;) {
    const double end = std::min(next_break(law, begin), origin + to);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i) {
      const double time = std::lerp(begin, end, rule.points[i]);
      gain += (end - begin) * rule.weights[i] * law[0].value(angle_at(record, time - origin), time);
    }
    begin = end;
  }
  return gain;
}

/// The integral of each acceleration, against the change of the absolute velocity.
double acceleration_error(const ProbedMotion &motion, const std::vector<std::size_t> &probes) {
  const hybrid::Trajectory &record = motion.record;
  const Case &description = record.model.description();
  std::vector<Attachment> bases = attachments_with_base(description);
  std::erase_if(bases, [](const Attachment &given) { return given.kind != "base"; });
  std::vector<std::vector<PlainLaw>> laws;
  Eigen::MatrixXd rows(std::ssize(probes), record.model.size());
  Eigen::MatrixXd shares(rows.rows(), std::ssize(bases));
  for (Eigen::Index k = 0; k < shares.cols(); ++k) {
    laws.push_back({plain_law(description, bases[k])});
    for (Eigen::Index i = 0; i < rows.rows(); ++i)
      shares(i, k) = share_of_base(description, motion.probes()[probes[i]], bases[k]);
  }
  for (Eigen::Index i = 0; i < rows.rows(); ++i)
    rows.row(i) = plain_probe_rows(record.model, motion.probes()[probes[i]]);

  Eigen::VectorXd relative = rows * record.first_state.motion.velocity;
  Eigen::VectorXd misses = 0.0 * relative;
  Eigen::VectorXd scales = misses;
  long count = 0;
  for_each_metered_panel(record, [&](const dynamics::MeteredPanel &metered) {
    const hybrid::Panel &panel = metered.panel;
    for (Eigen::Index i = 0; i < rows.rows(); ++i)
      relative[i] +=
          panel.length * panel.rule->weights.dot(panel.values.col(metered.probes[probes[i]].first));
    for (Eigen::Index k = 0; k < shares.cols(); ++k)
      relative -= shares.col(k) *
                  velocity_gained(record, bases[k], laws[k], panel.start, panel.time_at(1.0));
    if (!is_compared(count++))
      return;
    const Eigen::VectorXd velocity =
        metered.segment.motion(panel.time_at(1.0) - metered.segment.start_time).velocity;
    misses = misses.binaryExpr((relative - rows * velocity).cwiseAbs(), &worse).eval();
    scales = scales.cwiseMax(rows.cwiseAbs() * velocity.cwiseAbs());
  });
  // A probe on a support has no relative velocity, so its peak over one radian stands in.
  const double fastest = std::min(record.model.layout().time_scale_of_signals(), record.duration());
  scales = scales.cwiseMax(motion.scales(probes) * std::min(fastest, record.model.slow_period()) /
                           (2 * std::numbers::pi));
  return largest_magnitude(misses.binaryExpr(scales, &share_of));
}

bool is_by_row(const Entry &probe) {
  const std::string quantity = hybrid::quantity_of(probe);
  return (probe.contents || probe.has("row")) && quantity != "velocity" &&
         quantity != "acceleration";
}

/// A check of the probes of one @p quantity, against a second @p source.
Check quantity_check(const std::string &quantity, const std::string &source, Scope kinds) {
  const bool is_by_differences = kinds == for_all_beams;
  const auto is_wanted = [quantity](const Entry &probe) {
    return is_by_row(probe) ? quantity == "rows" : hybrid::quantity_of(probe) == quantity;
  };
  const std::string missing = quantity == "rows" ? "a row or of the stress of a solid" : quantity;
  const ProbeMeasure error = quantity == "acceleration" ? acceleration_error : pointwise_error;
  return {
      .id = "probes." + quantity,
      .what = "The largest difference in a probe of " + missing +
              " during the motions, over its peak, or on a beam over the largest along it.",
      .why = "All solvers share the code of the probes. It would reveal one that is misplaced, "
             "scaled wrongly or read from the wrong field.",
      .sources = {"the probe's history", source},
      .tolerance = is_by_differences ? six_digits : 1e-8,
      .tolerance_reason =
          is_by_differences
              ? "Differences over 1e-4 of the length magnify the round-off of the shapes."
              : "A history is right to 1e-12 of the fastest terms in it, which may cancel.",
      .hint = "The motion is the same for both, so the fault is in the probe.",
      .measure = [=](Study &study) { return worst_over_probes(study, is_wanted, missing, error); },
      .scope = Scope(kinds | with_probes)};
}

} // namespace

std::vector<Check> probe_values_checks() {
  Check acceleration = quantity_check(
      "acceleration", "the velocity of the field, and the integral of the base's formula", for_all);
  acceleration.what = "The largest difference between the integral of a probe of acceleration and "
                      "the change of its absolute velocity, over the largest velocity.";
  acceleration.why = "An accelerometer reads the base's motion too. It would reveal that this part "
                     "is missing or misplaced, or that a force is.";
  acceleration.tolerance = six_digits;
  acceleration.tolerance_reason = "Six digits are wanted. Fast modes have large accelerations that "
                                  "cancel in the integral, and their round-off does not.";
  return {quantity_check("displacement", "the field at its point", for_all),
          quantity_check("velocity", "the field's velocity at its point", for_all),
          acceleration,
          quantity_check("slope", "differences of the deflection", for_all_beams),
          quantity_check("moment", "EI times differences of the slope", for_all_beams),
          quantity_check("shear", "differences of the moment", for_all_beams),
          quantity_check("stress", "differences of the slope, times EI over the section's modulus",
                         for_all_beams),
          quantity_check("rows", "its row times all degrees of freedom",
                         Scope(for_matrices | for_imported))};
}

} // namespace kickbeam::verification
