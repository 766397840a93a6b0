#include "checks/plain_structure.h"

#include "checks/measures.h"
#include "checks/plain_contacts.h"
#include "checks/plain_smooth.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/base_motion.h>
#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::verification {
namespace {

/// 2 M √(M⁻¹K), which damps every mode critically.
Eigen::MatrixXd twice_the_root(const Eigen::MatrixXd &mass, const Eigen::MatrixXd &stiffness) {
  const Eigen::MatrixXd factor = dense::cholesky_factor(mass, "mass");
  const auto [left, frequencies, right] = dense::singular_value_decomposition(
      dense::solve(factor, hybrid::square_root_of(stiffness).toDense().transpose()).transpose());
  return 2 * factor * right * frequencies.asDiagonal() * (factor * right).transpose();
}

/// ∫ φ dx under a load per length.
Eigen::VectorXd line_load(const hybrid::Basis &basis, const Attachment &force, double length) {
  const double from = force.has("from") ? force.number("from") : 0.0;
  const double to = force.has("to") ? std::min(force.number("to"), length) : length;
  auto [breaks, degree] = basis.resolution();
  for (double &point : breaks)
    point = std::clamp(point, from, to);
  breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
  const auto [points, weights] = hybrid::product_rule({breaks, degree});
  return basis.shapes(points).transpose() * weights;
}

/// The breaks of a @p segment, and those that its signals need.
std::vector<double> breaks_with_signals(const PlainStructure &plain,
                                        const hybrid::Trajectory &record,
                                        const hybrid::Segment &segment) {
  std::vector<double> breaks = segment.arc->fine_breaks();
  if (!record.model.layout().has_waveforms())
    return breaks;
  const double origin = clock_at(record, segment.start_time);
  for (double time = next_break(plain.time_laws, origin); time - origin < segment.duration;
       time = next_break(plain.time_laws, time))
    breaks.push_back(time - origin);
  std::ranges::sort(breaks);
  breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
  return breaks;
}

/// The kick is latched, so the record must say whether it is on. It acts toward the centre.
hybrid::LawResponse tip_response(const hybrid::Oscillator &oscillator,
                                 const hybrid::Segment &segment, const hybrid::PointMotion &tip) {
  const double kick =
      segment.tip_force * tip.position < 0.0 ? std::copysign(oscillator.kick, -tip.position) : 0.0;
  return {std::abs(tip.position) < oscillator.zone_width / 2
              ? kick - oscillator.tip_stiffness * tip.position
              : 0.0,
          tip.position};
}

hybrid::LawResponse formula(const hybrid::Model &model, const hybrid::Segment &segment,
                            Eigen::Index law, const hybrid::PointMotion &stretch) {
  const std::optional<std::size_t> &source = model.layout().laws[law].source;
  if (!source)
    return tip_response(model.oscillator(), segment, stretch);
  const Attachment &given = model.description().attachments[*source];
  return hybrid::kind_named(given.kind).respond(given, stretch);
}

} // namespace

Eigen::MatrixXd plain_products(const hybrid::Basis &rows, const hybrid::Basis &columns,
                               const hybrid::Beam::Profile &weight, int derivative) {
  const auto [points, weights] =
      hybrid::product_rule(hybrid::common_resolution(rows.resolution(), columns.resolution()));
  return dense::product(rows.shapes(points, derivative).transpose(),
                        weights.cwiseProduct(points.unaryExpr(weight)).asDiagonal() *
                            columns.shapes(points, derivative));
}

Eigen::VectorXd plain_translation(const Case &description, int direction) {
  const Matrices &matrices = description.matrices.value();
  if (!matrices.imported)
    return hybrid::base_motion(matrices.stiffness, matrices.mass).translations;
  return matrices.imported->dofs().translations().col(std::max(direction - 1, 0));
}

Eigen::MatrixXd plain_columns(const Entry &entry, const std::string &key) {
  if (entry.contents)
    return entry.contents->rows.toDense().transpose();
  return as_vector(std::get<std::vector<double>>(entry.values.at(key)));
}

double angle_at(const hybrid::Trajectory &record, double time) {
  return 2 * std::numbers::pi * record.first_state.forcing_phase +
         record.model.description().forcing.frequency * time;
}

double clock_at(const hybrid::Trajectory &record, double time) {
  return record.first_state.time.value_or(record.segments.front().signal_time) + time;
}

Eigen::VectorXd plain_inertia(const Case &description, int direction) {
  const Matrices &matrices = description.matrices.value();
  if (!matrices.imported)
    return matrices.mass * plain_translation(description, direction);
  const hybrid::SparseMatrices &whole = matrices.imported->whole();
  const Eigen::VectorXd translation = plain_translation(description, direction);
  if (whole.shared_mass.size() == 0)
    return whole.mass.entries * translation;
  return whole.mass.entries * translation + whole.shared_mass * translation;
}

PlainStructure::PlainStructure(const hybrid::Model &model, const hybrid::Basis &basis) {
  const Case &description = model.description();
  const Eigen::Index size = basis.size();
  const double end = hybrid::far_end(description);
  const std::vector<const hybrid::Basis *> planes = basis.planes();
  const auto plane_of = [&](const Attachment &given) {
    return planes.size() > 1 && direction_of(given) == 2 ? 1 : 0;
  };
  const auto shapes_at = [&](double point, int plane = 0) -> Eigen::VectorXd {
    point = description.matrices ? point : std::min(point, end);
    return (model.layout().holds(point) ? 0.0 : 1.0) *
           planes[plane]->shapes(Eigen::VectorXd::Constant(1, point)).transpose();
  };
  constant.setZero(size);
  damping.setZero(size, size);
  const auto density = [&](double x) { return model.beam().mass_per_length(x); };
  const Eigen::MatrixXd shapes = description.matrices
                                     ? basis.shapes(hybrid::all_points(*description.matrices))
                                     : Eigen::MatrixXd();
  const hybrid::ImportedMatrices *const imported = hybrid::imported_of(description);
  if (imported != nullptr) {
    const hybrid::SparseMatrices &whole = imported->whole();
    mass = accurate_projection(whole.mass.entries, shapes);
    stiffness = accurate_projection(whole.stiffness.entries, shapes);
    // The model means to differ in two ways, which the family "matrices" checks: a rigid motion
    // has no stiffness at all, and a shape without mass is given some.
    const Eigen::VectorXd kept = model.system().equations().structure->stiffness().diagonal();
    const Eigen::VectorXd is_elastic = (kept.array() > 0.0).cast<double>();
    stiffness = is_elastic.asDiagonal() * stiffness * is_elastic.asDiagonal();
    mass.diagonal() = mass.diagonal().cwiseMax(1.0);
    if (whole.damping.entries.size() > 0)
      damping = accurate_projection(whole.damping.entries, shapes);
  } else if (const std::optional<Matrices> &matrices = description.matrices) {
    mass = shapes.transpose() * matrices->mass * shapes;
    stiffness = shapes.transpose() * matrices->stiffness * shapes;
    if (matrices->damping.size() > 0)
      damping = shapes.transpose() * matrices->damping * shapes;
  } else {
    mass = stiffness = damping;
    for (const hybrid::Basis *plane : planes) {
      mass += plain_products(*plane, *plane, density);
      stiffness += plain_products(
          *plane, *plane, [&](double x) { return model.beam().bending_stiffness(x); }, 2);
    }
  }
  damping += description.damping.mass_proportional * mass +
             description.damping.stiffness_proportional * stiffness;
  if (description.damping.ratio > 0.0)
    damping += description.damping.ratio * twice_the_root(mass, stiffness);

  std::vector<Attachment> attachments = attachments_with_base(description);
  rows.resize(size, 0);
  const auto add_law = [this](const Eigen::VectorXd &row) {
    rows.conservativeResize(Eigen::NoChange, rows.cols() + 1);
    rows.rightCols(1) = row;
  };
  if (const std::optional<hybrid::Oscillator> &oscillator = description.oscillator) {
    damping += oscillator->viscous_damping * plain_products(basis, basis) +
               oscillator->material_damping * stiffness;
    attachments.push_back(PointMass{end, oscillator->tip_mass});
    add_law(shapes_at(end));
  }
  const auto row_of = [&](const Attachment &given) -> Eigen::VectorXd {
    if (!given.has("at"))
      return description.matrices ? shapes.transpose() * plain_columns(given, "vector").col(0)
                                  : line_load(*planes[plane_of(given)], given, end);
    const Eigen::VectorXd row = shapes_at(given.number("at"), plane_of(given));
    return given.has("against") ? row - shapes_at(given.number("against"), plane_of(given)) : row;
  };
  // Of a ring, or of a mass on a beam.
  const auto row_across = [&](Attachment given, int side) {
    for (auto &[key, value] : given.values)
      if (const auto *const pair = std::get_if<std::vector<double>>(&value))
        value = double{pair->at(side)};
    given.values["direction"] = side + 1.0;
    return row_of(given);
  };
  const auto inertia_along = [&](int direction) {
    Eigen::VectorXd inertia;
    Eigen::VectorXd moved;
    if (description.matrices) {
      inertia = shapes.transpose() * plain_inertia(description, direction);
      moved = plain_translation(description, direction);
    } else {
      const auto [points, weights] = hybrid::product_rule(basis.resolution());
      inertia = planes[direction == 2 ? 1 : 0]->shapes(points).transpose() *
                weights.cwiseProduct(points.unaryExpr(density));
    }
    for (const Attachment &given : attachments)
      if (given.kind == "mass") {
        const double at = given.number("at");
        inertia += given.number("mass") * row_across(given, direction == 2 ? 1 : 0) *
                   (!description.matrices ? 1.0
                    : imported != nullptr ? moved(imported->dofs().rows_at(at)).mean()
                                          : moved[std::lround(at) - 1]);
      }
    return inertia;
  };
  load_shapes.resize(size, 0);
  for (const Attachment &given : attachments) {
    if (given.kind == "ring") {
      ring_rows[rows.cols()].resize(size, 2);
      ring_rows[rows.cols()] << row_across(given, 0), row_across(given, 1);
      add_law(Eigen::VectorXd::Zero(size));
      continue;
    }
    const Eigen::VectorXd row =
        given.kind == "base" ? -inertia_along(direction_of(given)) : row_of(given);
    if (given.kind == "mass") {
      for (int plane = 0; plane < std::ssize(planes); ++plane)
        mass +=
            given.number("mass") * row_across(given, plane) * row_across(given, plane).transpose();
    } else if (given.kind == "spring") {
      stiffness += given.number("stiffness") * row * row.transpose();
      damping += given.number("damping") * row * row.transpose();
      if (given.has("quadratic") || given.has("cubic"))
        add_law(row);
    } else if (hybrid::is_load(given)) {
      constant += (given.has("constant") ? given.number("constant") : 0.0) * row;
      if (given.has("amplitude") && given.number("amplitude") == 0.0)
        continue;
      time_laws.push_back(plain_law(description, given));
      load_shapes.conservativeResize(Eigen::NoChange, load_shapes.cols() + 1);
      load_shapes.rightCols(1) = row;
    } else {
      add_law(row);
    }
  }
  if (description.damping.assembled_ratio > 0.0)
    damping += description.damping.assembled_ratio * twice_the_root(mass, stiffness);
}

Eigen::VectorXd PlainStructure::load(double angle, double time) const {
  Eigen::VectorXd sum = constant;
  for (Eigen::Index k = 0; k < load_shapes.cols(); ++k)
    sum += time_laws[k].value(angle, time) * load_shapes.col(k);
  return sum;
}

void for_each_plain_sample(const PlainStructure &plain, const hybrid::Trajectory &record,
                           const std::function<void(const PlainSample &)> &visit,
                           bool is_integral) {
  constexpr std::size_t many_panels = 1024;
  const std::vector<hybrid::PlacedLaw> &laws = record.model.layout().laws;
  std::vector<double> sliders(laws.size(), 0.0);
  for (std::size_t i = 0; i < record.first_state.attachments.size(); ++i)
    sliders[i] = record.first_state.attachments[i].slider;
  PlainSample sample{.stretches = std::vector<hybrid::PointMotion>(laws.size()),
                     .forces = Eigen::VectorXd(laws.size())};
  ContactFollower follower(record);
  std::map<Eigen::Index, std::function<double(const hybrid::PointMotion &, double)>> formulas;
  for (Eigen::Index i = 0; i < std::ssize(laws); ++i)
    if (const std::optional<std::size_t> &source = laws[i].source)
      if (const Attachment &given = record.model.description().attachments[*source];
          given.kind == "formula")
        formulas[i] = plain_formula(given);
  const auto take = [&](double elapsed, double weight) {
    sample.elapsed = elapsed;
    sample.weight = weight;
    sample.angle = angle_at(record, sample.segment->start_time + elapsed);
    sample.clock = clock_at(record, sample.segment->start_time + elapsed);
    sample.motion = sample.segment->motion(elapsed);
    sample.ring_load.setZero(plain.mass.rows());
    for (Eigen::Index i = 0; i < std::ssize(laws); ++i) {
      if (plain.ring_rows.contains(i))
        add_plain_ring(plain, record.model, i, sample);
      if (follower.follows(i) || plain.ring_rows.contains(i))
        continue;
      const auto row = plain.rows.col(i);
      const hybrid::PointMotion stretch{row.dot(sample.motion.position) - sliders[i],
                                        row.dot(sample.motion.velocity)};
      const hybrid::LawResponse response =
          formulas.contains(i)
              ? hybrid::LawResponse{formulas[i](stretch, sample.clock), stretch.position}
              : formula(record.model, *sample.segment, i, stretch);
      if (laws[i].law.depends_on_time)
        sample.surfaces += weight * response.force * stretch.velocity;
      sample.stretches[i] = stretch;
      sample.forces[i] = response.force;
      sliders[i] += stretch.position - response.stretch;
      sample.friction -= response.force * (stretch.position - response.stretch);
    }
    follower.complete(plain, sample);
    visit(sample);
  };
  for (const hybrid::Segment &segment : record.segments) {
    sample.segment = &segment;
    const std::vector<double> breaks = breaks_with_signals(plain, record, segment);
    const Quadrature rule = gauss_rule(breaks, is_integral || breaks.size() < many_panels ? 8 : 2);
    take(0.0, 0.0);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i)
      take(rule.points[i], rule.weights[i]);
    take(segment.duration, 0.0);
  }
}

double law_residual(const PlainStructure &plain, const hybrid::Trajectory &record) {
  Eigen::ArrayXd misses = Eigen::ArrayXd::Zero(plain.rows.cols());
  Eigen::ArrayXd peaks = misses;
  const std::vector<PlainContact> contacts = plain_contacts(record.model);
  // A port that is held or struck keeps the round-off of the whole motion.
  Eigen::VectorXd least_sizes = Eigen::VectorXd::Zero(plain.rows.rows());
  for (const hybrid::Segment &segment : record.segments)
    if (record.model.layout().has_rigid_laws || record.model.layout().has_constant_load())
      least_sizes = least_sizes.cwiseMax(segment.motion(segment.duration / 2).position.cwiseAbs());
  const auto compare = [&](const PlainSample &sample) {
    for (Eigen::Index i = 0; i < misses.size(); ++i) {
      if (contacts[i].is_linked)
        continue;
      const double force = record.force(*sample.segment, i, sample.elapsed);
      // A ring and a formula have no function of one stretch. They may jump at a segment's ends.
      if (const hybrid::PlacedLaw &placed = record.model.layout().laws[i];
          placed.source &&
          !hybrid::kind_named(record.model.description().attachments[*placed.source].kind)
               .respond) {
        if (constexpr double instant = 1e-7; sample.weight > instant * record.model.slow_period())
          misses[i] = worse(misses[i], std::abs(force - sample.forces[i]));
        peaks[i] = std::max({peaks[i], std::abs(force), std::abs(sample.forces[i])});
        continue;
      }
      // Where the force jumps, round-off decides which side the formula is on.
      constexpr double share_of_terms = 1e-10;
      const auto [stretch, rate] = sample.stretches[i];
      const double round_off =
          share_of_terms * (plain.rows.col(i).cwiseAbs().dot(
                                sample.motion.position.cwiseAbs().cwiseMax(least_sizes)) +
                            std::abs(rate) * sample.segment->duration);
      const double below =
          formula(record.model, *sample.segment, i, {stretch - round_off, rate}).force;
      const double above =
          formula(record.model, *sample.segment, i, {stretch + round_off, rate}).force;
      misses[i] =
          worse(misses[i], worse(std::min(below, above) - force, force - std::max(below, above)));
      peaks[i] = std::max({peaks[i], std::abs(force), std::abs(sample.forces[i])});
      // Beside a rigid stop, an elastic one may be touched by round-off alone.
      if (constexpr double least_strain = 1e-5; record.model.layout().has_rigid_laws)
        peaks[i] = std::max(peaks[i], least_strain / share_of_terms * round_off *
                                          record.model.layout().laws[i].law.greatest_stiffness());
    }
  };
  for_each_plain_sample(plain, record, compare, false);
  return worse(largest_magnitude(misses.binaryExpr(peaks, &share_of).matrix()),
               contact_residual(plain, record));
}

} // namespace kickbeam::verification
