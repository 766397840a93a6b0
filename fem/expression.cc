#include "expression.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::fem {
namespace {

constexpr std::size_t max_expression_length = 4000;

void define_vocabulary(mu::Parser &parser, double length) {
  parser.ClearFun();
  parser.ClearConst();
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineConst("L", length);
  using Function = double (*)(double);
  const std::pair<const char *, Function> functions[] = {
      {"sqrt", std::sqrt}, {"exp", std::exp},   {"log", std::log},   {"abs", std::abs},
      {"sin", std::sin},   {"cos", std::cos},   {"tan", std::tan},   {"atan", std::atan},
      {"sinh", std::sinh}, {"cosh", std::cosh}, {"tanh", std::tanh}, {"log10", std::log10}};
  for (const auto &[name, function] : functions)
    parser.DefineFun(name, function);
  parser.DefineFun(
      "pow", +[](double base, double power) { return std::pow(base, power); });
  parser.DefineFun(
      "min", +[](double first, double second) { return std::min(first, second); });
  parser.DefineFun(
      "max", +[](double first, double second) { return std::max(first, second); });
}

void refuse_foreign_notation(const std::string &text) {
  if (text.size() > max_expression_length)
    throw InputError(fmt::format("it is longer than {} characters", max_expression_length));
  if (text.find_first_of("<>=!?&|") != std::string::npos)
    throw InputError("a comparison makes a step that the mesh cannot see. Give each side of the "
                     "step as a [[beam.section]]");
  if (text.find("**") != std::string::npos)
    throw InputError("write a power as x^2");
  if (std::any_of(text.begin(), text.end(), [](char c) {
        return c != '\t' && c != '\n' && c != '\r' && (c < ' ' || c > '~');
      }))
    throw InputError("it holds a character that is not plain ASCII. Write - * / ^ and pi");
}

/// Mends what muparser refuses, though it can mean only one thing: blanks after a function's name,
/// and Fortran's exponent in 3D-4.
std::string tidy_expression(const std::string &text) {
  std::string tidied;
  for (const char letter : text) {
    if (letter == '(')
      tidied.erase(tidied.find_last_not_of(" \t\r\n") + 1);
    const bool follows_number =
        !tidied.empty() && (tidied.back() == '.' || (tidied.back() >= '0' && tidied.back() <= '9'));
    tidied += follows_number && (letter == 'D' || letter == 'd') ? 'e' : letter;
  }
  return tidied;
}

} // namespace

Expression::Expression(const std::string &text, double length)
    : parser_(std::make_unique<mu::Parser>()) {
  refuse_foreign_notation(text);
  try {
    define_vocabulary(*parser_, length);
    parser_->DefineVar("x", &x_);
    parser_->SetExpr(tidy_expression(text));
    parser_->Eval();
    if (parser_->GetNumResults() != 1)
      throw InputError("a comma only separates arguments. Write decimals with a point, as in 0.5");
    depends_on_x_ = !parser_->GetUsedVar().empty();
  } catch (const mu::ParserError &error) {
    std::string message = error.GetMsg();
    if (message.ends_with('.'))
      message.pop_back();
    throw InputError(fmt::format("{}. An expression may hold numbers, x, L, pi, + - * / ^, "
                                 "parentheses and functions such as sqrt, exp, log and sin",
                                 message));
  }
}

Expression::~Expression() = default;

double Expression::operator()(double x) const {
  const std::lock_guard lock(mutex_);
  x_ = x;
  return parser_->Eval();
}

} // namespace kickbeam::fem
