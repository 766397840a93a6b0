#include "piecewise_property.h"

#include "sections.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::fem {
namespace {

/// By trisection down to round-off, which also finds the bottom of a kink such as abs(x - 0.3).
double position_of_minimum(const Expression &expression, double left, double right) {
  // (2/3)⁸⁰ is 10⁻¹⁴.
  constexpr int trisections = 80;
  for (int iteration = 0; iteration < trisections; ++iteration) {
    const double third = (right - left) / 3;
    if (expression(left + third) < expression(right - third))
      right -= third;
    else
      left += third;
  }
  return left;
}

} // namespace

PiecewiseProperty::PiecewiseProperty(std::string name, double length)
    : name_(std::move(name)), length_(length) {}

void PiecewiseProperty::append(const Property &property, double end) {
  const Piece piece = parse(property, end);
  check_between(piece, pieces_.empty() ? 0.0 : pieces_.back().end);
  const auto continues = [&piece](const Piece &last) {
    return piece.expression ? last.given.value == piece.given.value
                            : last.constant == piece.constant;
  };
  if (!pieces_.empty() && continues(pieces_.back()))
    pieces_.back().end = end;
  else
    pieces_.push_back(piece);
}

double PiecewiseProperty::operator()(double x) const {
  const auto piece = std::partition_point(pieces_.begin(), pieces_.end() - 1,
                                          [x](const Piece &one) { return one.end < x; });
  return checked_value(*piece, std::clamp(x, 0.0, length_));
}

std::optional<double> PiecewiseProperty::constant() const {
  if (pieces_.size() == 1 && !pieces_[0].expression)
    return pieces_[0].constant;
  return std::nullopt;
}

std::vector<double> PiecewiseProperty::steps() const {
  std::vector<double> steps;
  for (std::size_t i = 0; i + 1 < pieces_.size(); ++i)
    steps.push_back(pieces_[i].end);
  return steps;
}

PiecewiseProperty::Piece PiecewiseProperty::parse(const Property &property, double end) const {
  const auto *text = std::get_if<std::string>(&property.value);
  if (text == nullptr)
    return {end, property, nullptr, std::get<double>(property.value)};
  try {
    auto expression =
        std::make_shared<const Expression>(Expression(*text, {"x"}, {{"L", length_}}, false));
    if (expression->uses("x"))
      return {end, property, std::move(expression), 0.0};
    return {end, property, nullptr, (*expression)(0.0)};
  } catch (const InputError &error) {
    refuse_at(property.place,
              fmt::format("{} = \"{:.200}\" cannot be used: {}", name_, *text, error.what()));
  }
}

/// Samples the piece, and follows each dip between the samples to its bottom.
void PiecewiseProperty::check_between(const Piece &piece, double start) const {
  // More would find narrower dips, but every model of the case pays for them.
  constexpr int per_piece = 16, per_beam = 4096;
  const int intervals =
      piece.expression ? per_piece + static_cast<int>(per_beam * (piece.end - start) / length_) : 1;
  const auto position = [&](int i) {
    return std::lerp(start, piece.end,
                     std::clamp(i, 0, intervals) / static_cast<double>(intervals));
  };
  std::vector<double> values;
  for (int i = 0; i <= intervals; ++i)
    values.push_back(checked_value(piece, position(i)));
  if (!piece.expression)
    return;

  // Below this share of the largest, a value is a zero that round-off has missed.
  constexpr double missed_zero = 1e-13;
  const double floor = missed_zero * *std::max_element(values.begin(), values.end());
  for (int i = 0; i <= intervals; ++i) {
    checked_value(piece, position(i), floor);
    if ((i == 0 || values[i] < values[i - 1]) && (i == intervals || values[i] <= values[i + 1]))
      checked_value(piece, position_of_minimum(*piece.expression, position(i - 1), position(i + 1)),
                    floor);
  }
}

double PiecewiseProperty::checked_value(const Piece &piece, double x, double floor) const {
  const double value = piece.expression ? (*piece.expression)(x) : piece.constant;
  if (std::isfinite(value) && value > floor)
    return value;
  if (!piece.expression)
    refuse_at(piece.given.place,
              fmt::format("{} must be a finite number above 0, but is {}", name_, value));
  refuse_at(
      piece.given.place,
      fmt::format("{} = \"{}\" must be finite and positive everywhere, but is {} at x = {:.6g}",
                  name_, std::get<std::string>(piece.given.value),
                  std::isnan(value)
                      ? "undefined"
                      : fmt::format("{:.3g}", std::isfinite(value) && value > 0.0 ? 0.0 : value),
                  x));
}

} // namespace kickbeam::fem
