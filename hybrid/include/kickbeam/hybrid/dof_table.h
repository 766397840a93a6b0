#pragma once

#include <Eigen/Core>

#include <compare>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

/// NODE.DIRECTION, with the directions 1 to 3 along the axes and 4 to 6 about them. One of
/// Nastran's scalar points has the direction 0.
struct DofName {
  int node = 0;
  int direction = 0;

  /// That of a point such as 7.3. None for a whole number, which counts rows from 1.
  static std::optional<DofName> of_point(double point);

  std::string text() const;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes its implicit 0 for a pointer.
  auto operator<=>(const DofName &) const = default;
};

/// What is known of the rows of imported matrices without their entries.
class DofTable {
public:
  /// There is a name for each row, or none at all. By default the @p translations are what
  /// the names suggest, which leaves Abaqus's negative nodes at rest.
  DofTable(std::vector<DofName> names, std::vector<bool> is_held, Eigen::VectorXd masses,
           Eigen::MatrixXd translations = {});

  Eigen::Index size() const { return masses_.size(); }
  const std::vector<DofName> &names() const { return names_; }
  const std::vector<bool> &is_held() const { return is_held_; }
  Eigen::Index free_count() const { return free_count_; }

  /// The diagonal of M.
  const Eigen::VectorXd &masses() const { return masses_; }

  /// BaseMotion::translations
  const Eigen::MatrixXd &translations() const { return translations_; }

  /// The rows, from 0, whose mean is the deflection at a point; none if it is absent. CalculiX
  /// gives one name to several rows where it expands a shell or a beam. Where a constraint acts on
  /// such a node, it lists the node itself too, apart from those and earlier.
  std::vector<Eigen::Index> rows_at(double point) const;
  std::vector<Eigen::Index> rows_named(const DofName &name) const;

  /// Why no row is at a @p point, for a message.
  std::string explain_absence(double point) const;

  /// The last point that is free and is no internal unknown of the program, by its name if it has
  /// one.
  double last_free_point() const;

  /// For a message: "row 21", or "row 21 (7.3)".
  std::string label(Eigen::Index row) const;

private:
  std::vector<DofName> names_;
  std::vector<bool> is_held_;
  Eigen::VectorXd masses_;
  Eigen::MatrixXd translations_;
  Eigen::Index free_count_;
  /// The rows in the order of their names.
  std::vector<int> by_name_;
};

} // namespace kickbeam::hybrid
