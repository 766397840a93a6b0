#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/beam.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid {
namespace {

double checked_positive(std::string_view name, double value) {
  if (!std::isfinite(value) || value <= 0.0)
    throw InputError(
        fmt::format("beam.{} must be a finite number above 0, but is {}", name, value));
  return value;
}

Beam::Profile constant_profile(std::string_view name, double value) {
  return [value = checked_positive(name, value)](double) { return value; };
}

} // namespace

Beam::Beam() : Beam(1.0, 1.0, 1.0) {}

Beam::Beam(double length, double bending_stiffness, double mass_per_length)
    : Beam(length, constant_profile("bending_stiffness", bending_stiffness),
           constant_profile("mass_per_length", mass_per_length), {}) {
  is_uniform_ = true;
}

Beam::Beam(double length, Profile bending_stiffness, Profile mass_per_length,
           std::vector<double> steps)
    : length_(checked_positive("length", length)), bending_stiffness_(std::move(bending_stiffness)),
      mass_per_length_(std::move(mass_per_length)), steps_(std::move(steps)) {
  for (const double step : steps_)
    if (!(step > 0.0 && step < length_))
      throw InputError(fmt::format("the step at x = {} is not inside the beam", step));
  std::sort(steps_.begin(), steps_.end());
}

double Beam::time_scale() const {
  return length_ * length_ * std::sqrt(mass_per_length(0.0) / bending_stiffness(0.0));
}

} // namespace kickbeam::hybrid
