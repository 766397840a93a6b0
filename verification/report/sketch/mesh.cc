#include "report/sketch/drawing.h"
#include "report/sketch/symbols.h"

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <set>

namespace kickbeam::verification::drawing {
namespace {

/// Rows of Geometry::displacements that each row of the matrices moves.
std::vector<Eigen::Index> components_of(const io::Geometry &geometry) {
  std::vector<Eigen::Index> components(geometry.displacements.cols(), -1);
  for (Eigen::Index component = 0; component < geometry.displacements.rows(); ++component)
    for (SparseMatrix::InnerIterator entry(geometry.displacements, component); entry; ++entry)
      components[entry.col()] = component;
  return components;
}

/// An oblique view: rightward, downward and toward the reader, for each axis of the model. The axis
/// @p up is upright, and the longer of the others is level.
Eigen::Matrix3d view_of(const Eigen::Vector3d &extent, Eigen::Index up) {
  Eigen::Index level = (up + 1) % 3;
  Eigen::Index depth = (up + 2) % 3;
  // The view is never a mirror image.
  double away = 1.0;
  if (extent[depth] > extent[level]) {
    std::swap(level, depth);
    away = -1.0;
  }
  Eigen::Matrix3d view;
  view.col(level) << 1.0, 0.0, 0.4;
  view.col(up) << 0.0, -1.0, 0.3;
  view.col(depth) << 0.4 * away, -0.3 * away, -away;
  return view;
}

/// Lighter the more a face looks upward, and darker the more it looks sideways.
std::string shade_of(const Eigen::Matrix3Xd &corners) {
  const Eigen::Vector3d normal =
      (corners.col(1) - corners.col(0)).cross(corners.col(corners.cols() - 1) - corners.col(0));
  const double light = std::abs(normal.normalized().dot(Eigen::Vector3d(0.1, -0.8, 0.59)));
  const long red = std::lround(150 + 60 * light);
  return fmt::format("#{:02x}{:02x}{:02x}", red, red + 13, red + 25);
}

/// From the back to the front. Of faces too small to be told apart, only the front one is drawn.
Markup faces_picture(const io::Geometry &geometry, const Eigen::Matrix3Xd &points) {
  constexpr std::size_t most_outlined = 1000;
  constexpr double grain = 2.0;
  const std::vector<std::vector<int>> faces = io::surface_of(geometry);
  std::multimap<double, std::size_t, std::greater<>> from_front;
  for (std::size_t face = 0; face < faces.size(); ++face)
    from_front.emplace(points(2, faces[face]).mean(), face);

  const bool is_fine = faces.size() > most_outlined;
  std::set<std::array<long, 2>> taken;
  std::vector<Markup> polygons;
  for (const auto &[nearness, face] : from_front) {
    const Eigen::Matrix3Xd corners = points(Eigen::all, faces[face]);
    const Eigen::Vector3d centre = corners.rowwise().mean();
    if ((corners.colwise() - centre).topRows<2>().cwiseAbs().maxCoeff() < grain &&
        !taken.insert({std::lround(centre.x() / grain), std::lround(centre.y() / grain)}).second)
      continue;
    std::string places;
    for (const auto &corner : corners.colwise())
      places += fmt::format("{:.1f},{:.1f} ", corner.x(), corner.y());
    const std::string shade = shade_of(corners);
    const bool is_line = corners.cols() == 2;
    polygons.push_back(Markup::element("polygon", {},
                                       {{"points", places},
                                        {"fill", shade},
                                        {"stroke", is_fine && !is_line ? shade : faint},
                                        {"stroke-width", is_fine || is_line ? "2" : "0.6"}}));
  }
  return std::accumulate(polygons.rbegin(), polygons.rend(), Markup());
}

/// A dot on each node of which no row is free.
Markup held_nodes(const Eigen::Matrix3Xd &points, const std::vector<Eigen::Index> &components,
                  const hybrid::DofTable &dofs) {
  std::vector<bool> is_free(points.cols());
  for (std::size_t row = 0; row < components.size(); ++row)
    if (components[row] >= 0 && !dofs.is_held()[row])
      is_free[components[row] / 3] = true;
  std::set<std::string> dots;
  for (Eigen::Index node = 0; node < points.cols(); ++node)
    if (!is_free[node])
      dots.insert(fmt::format("M{:.0f} {:.0f}h1v1h-1z", points(0, node), points(1, node)));
  return path(fmt::format("{}", fmt::join(dots, "")), ink, ink);
}

} // namespace

Body mesh_body(const Case &description, const io::Geometry &geometry) {
  const hybrid::DofTable &dofs = hybrid::imported_of(description)->dofs();
  const std::vector<Eigen::Index> components = components_of(geometry);
  // A rotation moves no node, but lies at that of its name.
  const auto component_at = [&](double at) {
    const Eigen::Index row = dofs.rows_at(at).at(0);
    if (components[row] >= 0 || dofs.names().empty())
      return components[row];
    const auto node = std::ranges::find(geometry.nodes, dofs.names()[row].node);
    return node == geometry.nodes.end() ? -1 : 3 * (node - geometry.nodes.begin()) + 2;
  };
  const hybrid::Layout layout(description);
  std::map<double, Eigen::Index> used;
  for (const double at : marked_points(description))
    if ((used[at] = component_at(at)) < 0)
      return rows_body(description);

  Eigen::Matrix3Xd points(3, geometry.places.size());
  for (Eigen::Index node = 0; node < points.cols(); ++node)
    points.col(node) = Eigen::Vector3d(geometry.places[node].data());
  const auto extent = [&]() -> Eigen::Vector3d {
    return points.rowwise().maxCoeff() - points.rowwise().minCoeff();
  };
  const Eigen::Index up = used.at(layout.ports[layout.output].at) % 3;
  const Eigen::Matrix3d view = view_of(extent(), up);
  points = view * points;
  const double scale = std::min((right - left) / extent().x(), 110.0 / extent().y());
  if (!std::isfinite(scale))
    return rows_body(description);
  points = scale * (points.colwise() - Eigen::Vector3d(points.rowwise().minCoeff() + extent() / 2));
  points.row(0).array() += width / 2;

  std::map<double, Anchor> anchors;
  for (const auto &[at, component] : used)
    anchors[at] = {.x = points(0, component / 3),
                   .y = points(1, component / 3),
                   .angle = std::atan2(view(0, component % 3), -view(1, component % 3)) * 180 /
                            std::numbers::pi,
                   .name = fmt::format("at {:.11g}", at)};
  return {.picture = faces_picture(geometry, points) + held_nodes(points, components, dofs),
          // A symbol that is not upright may reach past the other side.
          .reach = extent().y() / 2 + 10,
          .anchor = [anchors](double at) { return anchors.at(at); },
          .caption = fmt::format("A mesh of {} elements and {} rows, with direction {} upward. "
                                 "Dots are nodes that are held, or have no rows.",
                                 geometry.cell_types.size(), dofs.size(), up + 1)};
}

} // namespace kickbeam::verification::drawing
