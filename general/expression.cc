#include <kickbeam/general/errors.h>
#include <kickbeam/general/expression.h>

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <list>
#include <numbers>

namespace kickbeam {
namespace {

constexpr std::size_t max_expression_length = 4000;

void define_functions(mu::Parser &parser, bool may_jump) {
  parser.ClearFun();
  parser.ClearConst();
  parser.DefineConst("pi", std::numbers::pi);
  using Function = double (*)(double);
  const std::pair<const char *, Function> functions[] = {
      {"sqrt", std::sqrt}, {"exp", std::exp},     {"log", std::log},   {"abs", std::abs},
      {"sin", std::sin},   {"cos", std::cos},     {"tan", std::tan},   {"atan", std::atan},
      {"asin", std::asin}, {"acos", std::acos},   {"sinh", std::sinh}, {"cosh", std::cosh},
      {"tanh", std::tanh}, {"log10", std::log10}, {"cbrt", std::cbrt}, {"erf", std::erf}};
  for (const auto &[name, function] : functions)
    parser.DefineFun(name, function);
  parser.DefineFun(
      "pow", +[](double base, double power) { return std::pow(base, power); });
  // A NaN in either argument must show in the result.
  parser.DefineFun(
      "min", +[](double a, double b) { return std::isnan(b) ? b : std::min(a, b); });
  parser.DefineFun(
      "max", +[](double a, double b) { return std::isnan(b) ? b : std::max(a, b); });
  if (may_jump)
    parser.DefineFun(
        "sign", +[](double x) { return x > 0.0   ? 1.0
                                       : x < 0.0 ? -1.0
                                                 : x; });
}

[[noreturn]] void refuse_at(std::size_t place, std::string_view cause) {
  throw InputError(fmt::format("at character {}, {}", place + 1, cause));
}

void refuse_foreign_notation(const std::string &text, bool may_jump) {
  if (text.size() > max_expression_length)
    throw InputError(fmt::format("it is longer than {} characters", max_expression_length));
  if (!may_jump && text.find_first_of("<>=!?&|") != std::string::npos)
    throw InputError("a comparison makes a step that the mesh cannot see. Give each side of the "
                     "step as a [[beam.section]]");
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (text.compare(i, 2, "**") == 0)
      refuse_at(i, "write a power as x^2");
    if (letter != '\t' && letter != '\n' && letter != '\r' && (letter < ' ' || letter > '~'))
      refuse_at(i, "it holds a character that is not plain ASCII. Write - * / ^ and pi");
    // muparser would assign to a variable, and read a string.
    if (letter == '"' || (letter == '=' && (i == 0 || (text[i - 1] != '<' && text[i - 1] != '>'))))
      refuse_at(i, fmt::format("a formula cannot hold {}. Give only its right-hand side", letter));
  }
}

/// Mends what muparser refuses, though it can mean only one thing: blanks after a function's name,
/// and Fortran's exponent in 3D-4. The length stays, and so do the places of errors.
std::string tidy_expression(std::string text) {
  bool is_in_name = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto letter = static_cast<unsigned char>(text[i]);
    if (letter == '(' && i > 0)
      std::swap(text[text.find_last_not_of(" \t\r\n", i - 1) + 1], text[i]);
    else if (!is_in_name && i > 0 && std::tolower(letter) == 'd' &&
             (text[i - 1] == '.' || std::isdigit(text[i - 1]) != 0))
      text[i] = 'e';
    is_in_name = letter == '_' || (is_in_name ? std::isalnum(letter) : std::isalpha(letter)) != 0;
  }
  return text;
}

} // namespace

struct Expression::Source {
  std::string text;
  std::vector<std::string> variables;
  Constants constants;
  bool may_jump;
};

/// A parser holds the values of its variables, so each thread needs its own.
class Expression::Evaluator {
public:
  explicit Evaluator(const std::shared_ptr<const Source> &source) : owner(source) {
    define_functions(parser, source->may_jump);
    // As variables, the constants show among those that are used.
    values.resize(source->variables.size() + source->constants.size());
    double *value = values.data();
    for (const std::string &name : source->variables)
      parser.DefineVar(name, value++);
    for (const auto &[name, constant] : source->constants) {
      *value = constant;
      parser.DefineVar(name, value++);
    }
    parser.SetExpr(source->text);
  }

  static Evaluator &of(const std::shared_ptr<const Source> &source) {
    thread_local std::list<Evaluator> known;
    for (Evaluator &each : known)
      if (!each.owner.owner_before(source) && !source.owner_before(each.owner))
        return each;
    known.remove_if([](const Evaluator &each) { return each.owner.expired(); });
    return known.emplace_front(source);
  }

  std::weak_ptr<const Source> owner;
  std::vector<double> values;
  mu::Parser parser;
};

Expression::Expression(const std::string &text, std::vector<std::string> variables,
                       Constants constants, bool may_jump) {
  refuse_foreign_notation(text, may_jump);
  std::string names;
  for (const std::string &name : variables)
    names += name + ", ";
  for (const auto &constant : constants)
    names += constant.first + ", ";
  source_ = std::make_shared<Source>(
      Source{tidy_expression(text), std::move(variables), std::move(constants), may_jump});
  try {
    const mu::Parser &parser = Evaluator::of(source_).parser;
    parser.Eval();
    if (parser.GetNumResults() != 1)
      throw InputError("a comma only separates arguments. Write decimals with a point, as in 0.5");
    for (const auto &variable : parser.GetUsedVar())
      used_.push_back(variable.first);
  } catch (const mu::ParserError &error) {
    // muparser counts its places from zero, and names them in some messages only.
    std::string message = error.GetMsg();
    for (const char *place : {" found at position", " at position", " at expression position"})
      message.erase(std::min(message.find(place), message.size()));
    const std::size_t place = std::min<std::size_t>(std::max(error.GetPos(), 0), text.size());
    refuse_at(place, fmt::format("{}. An expression may hold numbers, {}pi, + - * / ^, parentheses "
                                 "and functions such as sqrt, exp, log and sin",
                                 message, names));
  }
}

bool Expression::uses(std::string_view name) const {
  return std::ranges::count(used_, name) > 0;
}

double Expression::operator()(std::span<const double> values) const {
  Evaluator &own = Evaluator::of(source_);
  std::ranges::copy(values, own.values.begin());
  return own.parser.Eval();
}

} // namespace kickbeam
