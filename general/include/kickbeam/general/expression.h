#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kickbeam {

/// A formula that a user has written. It is only ever evaluated as arithmetic. Threads may share
/// one.
class Expression {
public:
  using Constants = std::vector<std::pair<std::string, double>>;

  /// Throws InputError, with the place in the @p text and what to write instead, if that is no
  /// formula in these @p variables and @p constants. Only one that @p may_jump has sign() and
  /// comparisons.
  Expression(const std::string &text, std::vector<std::string> variables, Constants constants,
             bool may_jump);

  /// Whether it holds the variable or the constant of this @p name.
  bool uses(std::string_view name) const;

  /// For these @p values of the variables.
  double operator()(std::span<const double> values) const;
  double operator()(double value) const { return (*this)({&value, 1}); }

private:
  struct Source;
  class Evaluator;

  std::shared_ptr<const Source> source_;
  std::vector<std::string> used_;
};

} // namespace kickbeam
