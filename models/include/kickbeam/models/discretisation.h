#pragma once

#include <kickbeam/fem/discretize.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/reduced_model.h>
#include <kickbeam/sparse/discretize.h>

#include <optional>
#include <string>
#include <variant>

namespace kickbeam::models {

/// How a model is made from a case, so that it can be made again more finely.
struct Discretisation {
  /// The full model; for a reduced one, that which it stands for. It holds the flow of either.
  std::variant<modal::Options, fem::Options, sparse::Options> full{};
  std::optional<rom::ReducedModel> reduced{};

  hybrid::Integration &integration();
  hybrid::Integration integration() const;

  hybrid::Model build(const Case &description) const;

  /// For the user: "50 modes", "32 quintic elements".
  std::string size_in_words(const Case &description) const;

  /// Whether it is a projection of imported matrices that leaves out some of their modes.
  bool is_truncation(const Case &description) const;

  /// The full model with the exact flow, and @p factor times the modes or elements.
  Discretisation refined(int factor) const;
};

} // namespace kickbeam::models
