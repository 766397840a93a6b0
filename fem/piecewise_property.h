#pragma once

#include <kickbeam/fem/beam_description.h>
#include <kickbeam/general/expression.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::fem {

/// EI or ρA along the beam, put together from the clamp on. Threads may share one.
class PiecewiseProperty {
public:
  /// @p name is the key by which the user knows it.
  PiecewiseProperty(std::string name, double length);

  /// Extends it up to @p end. Throws InputError unless the property is positive all the way there.
  void append(const Property &property, double end);

  double operator()(double x) const;

  /// Its value, if that is the same everywhere.
  std::optional<double> constant() const;

  /// Where one formula gives way to another.
  std::vector<double> steps() const;

private:
  struct Piece {
    double end = 0.0;
    Property given{};
    /// Null if it is the constant.
    std::shared_ptr<const Expression> expression{};
    double constant = 0.0;
  };

  Piece parse(const Property &property, double end) const;
  void check_between(const Piece &piece, double start) const;
  double checked_value(const Piece &piece, double x, double floor = 0.0) const;

  std::string name_;
  double length_;
  std::vector<Piece> pieces_;
};

} // namespace kickbeam::fem
