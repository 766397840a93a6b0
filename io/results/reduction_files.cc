#include "draw/vtk/drawing_points.h"

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/result_tables.h>
#include <kickbeam/io/vtk.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace kickbeam::io {
namespace {

Eigen::VectorXd points_along(const hybrid::Basis &shapes) {
  // Ten to each half wave of forty modes, and at round shares of the length.
  constexpr Eigen::Index along_a_beam = 401;
  const hybrid::Resolution resolution = shapes.resolution();
  return is_numbered(resolution)
             ? drawing_points(resolution)
             : Eigen::VectorXd::LinSpaced(along_a_beam, 0.0, resolution.breaks.back());
}

/// Each of the @p shapes along the mesh's longest side, in the direction in which it moves most. It
/// has the lines of the least and the greatest deflection across the mesh, which part in a torsion.
Panel side_view(const Geometry &geometry, const Eigen::MatrixXd &shapes, int first) {
  constexpr std::string_view axes = "xyz";
  constexpr double most_slices = 60;
  const auto nodes = std::ssize(geometry.places);
  const Eigen::Matrix3Xd places = Eigen::Matrix3Xd::NullaryExpr(
      3, nodes, [&](Eigen::Index axis, Eigen::Index node) { return geometry.places[node][axis]; });
  Eigen::Index along = 0;
  const double length =
      (places.rowwise().maxCoeff() - places.rowwise().minCoeff()).maxCoeff(&along);
  std::map<long, std::vector<Eigen::Index>> slices;
  const double least = places.row(along).minCoeff();
  for (Eigen::Index node = 0; node < nodes && length > 0.0; ++node)
    slices[std::lround((places(along, node) - least) / length * most_slices)].push_back(node);

  Panel panel{.x = {.label = fmt::format("{} along the mesh", axes[along])},
              .y = {.label = "least and greatest deflection"}};
  for (Eigen::Index j = 0; j < shapes.cols(); ++j) {
    const Eigen::Matrix3Xd motion =
        Eigen::VectorXd(geometry.displacements * shapes.col(j)).reshaped(3, nodes);
    Eigen::Index direction = 0;
    motion.rowwise().norm().maxCoeff(&direction);
    Series &series = panel.series.emplace_back(
        Series{.label = fmt::format("{}, in {}", first + j + 1, axes[direction])});
    for (const double side : {-1.0, 1.0}) {
      for (const auto &[number, slice] : slices) {
        series.x.push_back(places(along, slice).mean());
        series.y.push_back(side * (side * motion(direction, slice)).maxCoeff());
      }
      series.x.push_back(NAN);
      series.y.push_back(NAN);
    }
  }
  return panel;
}

void write_shapes_csv(TableWriter &csv, const hybrid::Basis &shapes,
                      const hybrid::ImportedMatrices *imported) {
  std::vector<std::string> header{is_numbered(shapes.resolution()) ? "dof" : "x"};
  const bool has_names = imported != nullptr && !imported->dofs().names().empty();
  if (has_names)
    header.insert(header.end(), {"node", "direction"});
  for (Eigen::Index j = 0; j < shapes.size(); ++j)
    header.push_back(fmt::format("shape_{}", j + 1));
  const Eigen::VectorXd points = points_along(shapes);
  const Eigen::MatrixXd values = shapes.shapes(points);
  csv.begin(header);
  for (Eigen::Index i = 0; i < points.size(); ++i) {
    csv.add(points[i]);
    if (has_names) {
      csv.add(imported->dofs().names()[i].node);
      csv.add(imported->dofs().names()[i].direction);
    }
    for (const double value : values.row(i))
      csv.add(value);
    csv.end_row();
  }
}

void export_loads(OutputFolder &folder, const hybrid::Equations &equations,
                  const hybrid::Layout &layout) {
  const hybrid::Loading &loading = equations.loading;
  Eigen::MatrixXd loads = Eigen::MatrixXd::Zero(
      equations.ports.rows(), std::max<Eigen::Index>(loading.shapes.cols(), 1) + 1);
  loads.col(0) = equations.constant_load(layout);
  loads.middleCols(1, loading.shapes.cols()) = loading.shapes;
  std::string comment = "f0 and f1";
  const auto is_plain = [](const hybrid::TimeLaw &law) {
    return !law.waveform && law.order == 1 && law.phase == 0.0;
  };
  if (!std::ranges::all_of(loading.laws, is_plain)) {
    comment = "f0, and in the place of f1 a column for the time law of each of";
    for (std::size_t k = 0; k < loading.laws.size(); ++k) {
      const std::optional<std::size_t> &source =
          std::ranges::find(layout.loads, k, &hybrid::Load::law)->source;
      comment += (k > 0 ? ", " : " ") +
                 (source ? hybrid::numbered_name(layout.description, *source) : "forcing");
    }
  }
  write_matrix_market(folder, "loads.mtx", comment, loads);
}

void export_probes(OutputFolder &folder, const hybrid::Model &model) {
  const hybrid::ProbeRows probes(model);
  Eigen::MatrixXd by_order(model.size(), hybrid::Readout{probes.rows.data()}.row_count());
  Eigen::Index filled = 0;
  for (const Eigen::MatrixXd &rows : probes.rows.front())
    for (const auto &row : rows.colwise())
      by_order.col(filled++) = row;
  std::vector<Eigen::Index> columns;
  for (const auto &[first, count] : probes.signals)
    for (Eigen::Index j = first; j < first + count; ++j)
      columns.push_back(j);
  if (!columns.empty())
    write_matrix_market(
        folder, "probe_rows.mtx",
        "A column for each probe, on q, q' or q''. A von Mises stress is the norm of five",
        by_order(Eigen::all, columns));
}

void export_structure(OutputFolder &folder, const hybrid::Equations &equations,
                      const hybrid::Layout &layout) {
  const Eigen::MatrixXd factor = equations.structure->stiffness_factor();
  write_matrix_market(folder, "mass.mtx", "M of M q'' + C q' + K q = f0 + f1 sin(wt) + E F",
                      equations.mass);
  write_matrix_market(folder, "damping.mtx", "C", equations.damping());
  write_matrix_market(
      folder, "stiffness.mtx", "K, with the springs, and with all that switches open",
      factor.transpose() * factor + equations.at_ports(equations.springs).toDense());
  export_loads(folder, equations, layout);
  std::vector<std::size_t> ports{layout.output};
  for (const hybrid::PlacedLaw &placed : layout.laws) {
    ports.push_back(placed.port);
    if (placed.second_port)
      ports.push_back(*placed.second_port);
  }
  write_matrix_market(
      folder, "ports.mtx",
      "The shapes at the output point, and then E: a column for each attachment that switches",
      equations.ports(Eigen::all, ports));
}

void export_oscillator(OutputFolder &folder, const rom::ReducedModel &reduced) {
  const hybrid::BeamMatrices &beam = reduced.matrices;
  const hybrid::Oscillator &oscillator = reduced.trained_on;
  const Eigen::MatrixXd at_tip = beam.tip * beam.tip.transpose();
  write_matrix_market(folder, "mass.mtx", "M of M q'' + C q' + K q = f e, with the tip mass",
                      beam.mass + oscillator.tip_mass * at_tip);
  write_matrix_market(folder, "damping.mtx", "C, viscous and material",
                      oscillator.viscous_damping * beam.viscous +
                          oscillator.material_damping * beam.bending);
  write_matrix_market(folder, "stiffness.mtx", "K outside the zone", beam.bending);
  write_matrix_market(folder, "stiffness_sprung.mtx", "K inside the zone, with the spring",
                      beam.bending + oscillator.tip_stiffness * at_tip);
  write_matrix_market(folder, "tip.mtx", "e, the shapes' values at the tip", beam.tip);
}

} // namespace

const hybrid::Basis &shapes_of(const rom::ReducedModel &reduced, const hybrid::Model &model) {
  return reduced.training && model.basis().second_plane() == nullptr ? model.basis()
                                                                     : reduced.shapes;
}

void export_reduced_model(OutputFolder &folder, const rom::ReducedModel &reduced,
                          const hybrid::Model &model, const Geometry *geometry) {
  if (reduced.training)
    export_structure(folder, model.system().equations(), model.layout());
  else
    export_oscillator(folder, reduced);
  export_probes(folder, model);
  const hybrid::Basis &shapes = shapes_of(reduced, model);
  write_table(folder, "shapes.csv", [&](TableWriter &csv) {
    write_shapes_csv(csv, shapes, hybrid::imported_of(model.description()));
  });
  write_shapes(folder, geometry,
               {{"shape", &shapes, Eigen::MatrixXd::Identity(shapes.size(), shapes.size())}});
}

Panel closure_panel(const rom::Closure &closure, double tolerance) {
  // The errors vanish at P_max by their definition.
  const int shown =
      std::clamp(closure.rank() - 1, 1, std::max(16, closure.dimension(tolerance) + 4));
  const auto curve = [&](std::string label, double rom::ClosureErrors::*error) {
    Series series{.label = std::move(label), .style = Style::line_with_markers};
    for (int row = 0; row < shown; ++row) {
      series.x.push_back(row + 1);
      series.y.push_back(closure.errors[row].*error);
    }
    return series;
  };
  return {.x = {.label = "dimension P", .is_count = true},
          .y = {.label = "share that P shapes miss", .logarithmic = true},
          .series = {
              curve("input work", &rom::ClosureErrors::input_error),
              curve("dissipated work", &rom::ClosureErrors::dissipation_error),
              curve("variance", &rom::ClosureErrors::variance_error),
              {"tolerance", {0.7, shown + 0.3}, {tolerance, tolerance}, Style::dashed, "#444444"}}};
}

Panel shapes_panel(const hybrid::Basis &shapes, int first, int count, const Geometry *geometry) {
  Eigen::VectorXd points = points_along(shapes);
  const Eigen::Index shown = std::clamp<Eigen::Index>(shapes.size() - first, 0, count);
  Eigen::MatrixXd values = shapes.evaluate(
      points, 0, Eigen::MatrixXd::Identity(shapes.size(), shapes.size()).middleCols(first, shown));
  if (geometry != nullptr)
    return side_view(*geometry, values, first);
  const bool has_dofs = is_numbered(shapes.resolution());
  Panel panel{.x = {.label = has_dofs ? "degree of freedom" : "distance along the beam",
                    .is_count = has_dofs},
              .y = {.label = "shape"}};
  // The rows of a mesh change their direction from one to the next, so only their size is drawn.
  constexpr Eigen::Index groups = 40;
  const bool is_grouped = has_dofs && points.size() > groups;
  if (is_grouped) {
    const Eigen::Index rows = points.size();
    for (Eigen::Index i = 0; i < groups; ++i) {
      const auto group = Eigen::seq(i * rows / groups, (i + 1) * rows / groups - 1);
      points[i] = points(group).mean();
      values.row(i) = values(group, Eigen::all).cwiseAbs().colwise().maxCoeff().eval();
    }
    points.conservativeResize(groups);
    values.conservativeResize(groups, Eigen::NoChange);
    panel.y.label = "largest magnitude of the shape nearby";
  }
  for (Eigen::Index j = 0; j < shown; ++j)
    panel.series.push_back(
        {.label = fmt::format("{}", first + j + 1),
         .x = {points.begin(), points.end()},
         .y = {values.col(j).begin(), values.col(j).end()},
         .style = has_dofs && !is_grouped ? Style::line_with_markers : Style::line});
  return panel;
}

} // namespace kickbeam::io
