#pragma once

#include "recent_values.h"
#include "return_map.h"

#include <memory>

namespace kickbeam::dynamics {

/// Charges the Budget for a @p model at another value, which may have needed new @p eigenvalues.
void charge_for_model(const hybrid::Model &model, bool eigenvalues);

/// The return maps of one case over a range of one parameter. Continuation sees the parameter as a
/// coordinate u without units, in which the range is about 1 long.
class MapRange {
public:
  /// The values @p from and @p to may be equal.
  MapRange(const hybrid::Model &model, std::string_view parameter, double from, double to);

  /// Of the maps that @p make gives for the coordinates within some @p bounds.
  using Maker = std::function<std::shared_ptr<ReturnMap>(double)>;
  MapRange(CaseNumber parameter, std::array<double, 2> bounds, double span, Maker make)
      : parameter_(std::move(parameter)), unit_(1.0), lower_(bounds[0]), upper_(bounds[1]),
        span_(span), make_(std::move(make)) {}

  const CaseNumber &parameter() const { return parameter_; }
  bool is_over_frequency() const { return parameter_.name.starts_with("forcing.frequency"); }
  double lower() const { return lower_; }
  double upper() const { return upper_; }
  bool contains(double coordinate) const { return lower_ <= coordinate && coordinate <= upper_; }
  double value(double coordinate) const { return coordinate * unit_; }
  double coordinate(double value) const { return value / unit_; }

  /// The length of range to which continuation fits its steps.
  double span() const { return span_; }

  void lengthen_steps(double factor) { span_ *= factor; }

  /// The same maps and coordinate over a margin below or above the range. It is wide for the
  /// forcing's frequency, since a resonance may lean far over.
  MapRange below() const;
  MapRange above() const;

  /// Null where there is no model, as for a negative value.
  std::shared_ptr<ReturnMap> at(double coordinate);

private:
  double margin_factor() const;
  MapRange margin(double lower, double upper) const;

  CaseNumber parameter_;
  /// A power of two, so that the ends of the range convert exactly.
  double unit_;
  double lower_;
  double upper_;
  double span_;
  /// From a value of the parameter.
  Maker make_;
  /// A change of the structure costs an eigenvalue problem, so the latest maps are kept.
  RecentValues<double, std::shared_ptr<ReturnMap>> recent_;
};

} // namespace kickbeam::dynamics
