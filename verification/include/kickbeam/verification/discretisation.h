#pragma once

#include <kickbeam/fem/discretize.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/reduced_model.h>

#include <optional>
#include <string>
#include <variant>

namespace kickbeam::verification {

/// How a model is made from the parameters, so that it can be made again more finely.
struct Discretisation {
  /// The full model; for a reduced one, that which it stands for. It holds the flow of either.
  std::variant<modal::Options, fem::Options> full{};
  std::optional<rom::ReducedModel> reduced{};

  hybrid::Integration &integration();
  hybrid::Integration integration() const;

  hybrid::Model build(const hybrid::Oscillator &oscillator) const;

  /// For the user: "50 modes", "32 quintic elements".
  std::string size_in_words() const;

  /// The full model with the exact flow, and @p factor times the modes or elements.
  Discretisation refined(int factor) const;
};

} // namespace kickbeam::verification
