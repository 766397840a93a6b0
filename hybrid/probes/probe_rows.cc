#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace kickbeam::hybrid {
namespace {

/// How often a quantity is differentiated in time.
int order_in_time(const std::string &quantity) {
  return quantity == "velocity" ? 1 : quantity == "acceleration" ? 2 : 0;
}

/// The points of a probe, each with its sign.
std::vector<std::pair<double, double>> signed_points(const Entry &probe) {
  std::vector<std::pair<double, double>> points{{probe.number("at"), 1.0}};
  if (probe.has("against"))
    points.emplace_back(probe.number("against"), -1.0);
  return points;
}

/// Those of a probe over the degrees of freedom of some @p matrices.
SparseMatrix dof_rows(const Matrices &matrices, const Entry &probe) {
  if (probe.contents || probe.has("row"))
    return rows_of(probe, "row", matrices.size());
  SparseMatrix row(1, matrices.size());
  for (const auto &[point, sign] : signed_points(probe)) {
    const std::vector<Eigen::Index> dofs = matrices.imported
                                               ? matrices.imported->dofs().rows_at(point)
                                               : std::vector<Eigen::Index>{std::lround(point) - 1};
    for (const Eigen::Index dof : dofs)
      row.coeffRef(0, dof) += sign / static_cast<double>(dofs.size());
  }
  return row;
}

/// A multiple of a derivative of the field at a point, as a part of the signal with some number.
struct FieldTerm {
  Eigen::Index signal;
  double point;
  double factor;
};

/// For each derivative along the beam.
using FieldTerms = std::array<std::vector<FieldTerm>, 4>;

void add_field_terms(const Model &model, const Entry &probe, Eigen::Index signal,
                     FieldTerms &terms) {
  // At a step or a point force a quantity may jump. It is then read on the side toward the far end.
  constexpr double beside = 1e-12;
  // The slope of EI comes from a difference over this share of the length, to about 1e-10.
  constexpr double difference = 1e-6;
  const Beam &beam = model.beam();
  const std::string quantity = quantity_of(probe);
  for (auto [point, sign] : signed_points(probe)) {
    point = std::min(point, beam.length());
    if (quantity != "moment" && quantity != "shear" && quantity != "stress") {
      if (quantity == "slope" || !model.layout().holds(point))
        terms[quantity == "slope" ? 1 : 0].push_back({signal, point, sign});
      continue;
    }
    const double inward = (point < (1 - 3 * difference) * beam.length() ? 1 : -1) * beam.length();
    point += beside * inward;
    const auto stiffness = [&, x = point](int steps) {
      return beam.bending_stiffness(x + steps * difference * inward);
    };
    if (quantity == "shear") {
      terms[3].push_back({signal, point, sign * stiffness(0)});
      const double slope = (4 * (stiffness(1) - stiffness(0)) - (stiffness(2) - stiffness(0))) /
                           (2 * difference * inward);
      terms[2].push_back({signal, point, sign * slope});
    } else {
      terms[2].push_back(
          {signal, point,
           sign * stiffness(0) / (quantity == "stress" ? probe.number("section_modulus") : 1.0)});
    }
  }
}

/// A column for each of so many signals.
Eigen::MatrixXd field_rows(const Basis &basis, const FieldTerms &terms, Eigen::Index count) {
  // Nodal coordinates may be too many for one identity matrix.
  constexpr Eigen::Index block = 256;
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(basis.size(), count);
  for (int derivative = 0; derivative < std::ssize(terms); ++derivative) {
    const std::vector<FieldTerm> &own = terms[derivative];
    Eigen::VectorXd points(std::ssize(own));
    std::ranges::transform(own, points.begin(), &FieldTerm::point);
    for (Eigen::Index first = 0; first < basis.size() && !own.empty(); first += block) {
      const Eigen::Index size = std::min(block, basis.size() - first);
      Eigen::MatrixXd selection = Eigen::MatrixXd::Zero(basis.size(), size);
      selection.middleRows(first, size).setIdentity();
      const Eigen::MatrixXd shapes = basis.evaluate(points, derivative, selection);
      for (Eigen::Index i = 0; i < points.size(); ++i)
        rows.col(own[i].signal).segment(first, size) += own[i].factor * shapes.row(i).transpose();
    }
  }
  return rows;
}

SparseMatrix stacked_rows(const std::vector<SparseMatrix> &parts, Eigen::Index count,
                          Eigen::Index columns) {
  SparseMatrix all(count, columns);
  Eigen::Index row = 0;
  for (const SparseMatrix &part : parts)
    for (Eigen::Index i = 0; i < part.rows(); ++i, ++row) {
      all.startVec(row);
      for (SparseMatrix::InnerIterator entry(part, i); entry; ++entry)
        all.insertBack(row, entry.col()) = entry.value();
    }
  all.finalize();
  return all;
}

} // namespace

ProbeRows::ProbeRows(const Model &model) : rows(model.bases().size()) {
  const Layout &layout = model.layout();
  const std::vector<Entry> &probes = layout.description.probes;
  const std::optional<Matrices> &matrices = layout.description.matrices;
  signals.resize(probes.size());
  Eigen::Index before = 0;
  for (int order = 0; order < 3; ++order) {
    std::array<FieldTerms, 2> terms;
    std::vector<SparseMatrix> parts;
    // On a beam, the plane in which a probe moves with the base. A relative one has none.
    std::vector<int> moved;
    Eigen::Index count = 0;
    for (std::size_t i = 0; i < probes.size(); ++i) {
      if (order_in_time(quantity_of(probes[i])) != order)
        continue;
      signals[i] = {before + count,
                    matrices ? parts.emplace_back(dof_rows(*matrices, probes[i])).rows() : 1};
      const int plane = matrices ? 0 : ports_of(layout.description, probes[i]).at(0).plane;
      if (!matrices)
        add_field_terms(model, probes[i], count, terms[plane]);
      moved.push_back(probes[i].has("against") ? -1 : plane);
      count += signals[i].count;
    }
    // That is two gigabytes, which only the nodal coordinates of the implicit flow can reach.
    if (constexpr Eigen::Index most_entries = 250'000'000; count * model.size() > most_entries)
      throw InputError(fmt::format("the probes are too many for a model of {} degrees of freedom. "
                                   "Use fewer, or the exact integrator",
                                   model.size()));
    if (count == 0)
      continue;
    before += count;

    const SparseMatrix dofs =
        matrices ? stacked_rows(parts, count, matrices->size()) : SparseMatrix();
    for (std::size_t number = 0; number < rows.size(); ++number)
      rows[number][order] = matrices ? model.system().equations().structure->along_rows(dofs)
                                     : field_rows(*model.bases()[number], terms[0], count);
    if (const Basis *const second = model.basis().second_plane())
      rows[0][order] += field_rows(*second, terms[1], count);
    if (order < 2 || std::ranges::none_of(layout.loads, &Load::moves_base))
      continue;
    base_shares.setZero(std::ssize(layout.loads), count);
    for (Eigen::Index k = 0; k < base_shares.rows(); ++k)
      if (const Load &load = layout.loads[k]; load.moves_base())
        base_shares.row(k) =
            matrices ? Eigen::VectorXd(dofs * translation_of(*matrices, load.spread.direction))
                     : Eigen::VectorXd((Eigen::ArrayXi::Map(moved.data(), count) ==
                                        (load.spread.direction == 2 ? 1 : 0))
                                           .cast<double>());
  }
}

} // namespace kickbeam::hybrid
