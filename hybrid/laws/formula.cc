#include <kickbeam/general/expression.h>
#include <kickbeam/hybrid/kinds.h>

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <fmt/core.h>

#include <cmath>

namespace kickbeam::hybrid {
namespace {

/// The formula is the force against the motion. All its work is a loss, or an input if it has the
/// time in it.
class FormulaLaw final : public SmoothLaw {
public:
  explicit FormulaLaw(Expression expression)
      : expression_(std::move(expression)), uses_{expression_.uses("y"), expression_.uses("v"),
                                                  expression_.uses("t")} {
    has_losses = true;
    has_potential = !uses_[1] && !uses_[2];
  }

  Outputs values(const Inputs &inputs) const override {
    Outputs all{};
    all[force] = all[shown_force] =
        -expression_(std::array{inputs[position], inputs[velocity], inputs[time]});
    return all;
  }

  // Central differences over this share of a size have about ten digits.
  Slopes slopes(const Inputs &inputs, const Inputs &sizes) const override {
    constexpr double share = 4e-6, least_size = 1e-30;
    Slopes all = Slopes::Zero();
    for (const Input input : {position, velocity}) {
      if (!uses_[input])
        continue;
      const double step = share * std::max(std::abs(sizes[input]), least_size);
      Inputs above = inputs, below = inputs;
      above[input] += step;
      below[input] -= step;
      const double slope =
          (values(above)[force] - values(below)[force]) / (above[input] - below[input]);
      // A point on the edge of the formula's domain has none.
      all(force, input) = all(shown_force, input) = std::isfinite(slope) ? slope : 0.0;
    }
    return all;
  }

  Losses losses(const Inputs &inputs) const override {
    const double own = values(inputs)[force];
    return {.forces = {own, 0.0}, .input = uses_[2] ? own * inputs[velocity] : 0.0};
  }

  double unbooked_work(double from, double to) const override {
    constexpr unsigned most_halvings = 12;
    constexpr double tolerance = 1e-12;
    const auto against = [&](double share) {
      return expression_(std::array{std::lerp(from, to, share), 0.0, 0.0});
    };
    return (to - from) * boost::math::quadrature::gauss_kronrod<double, 15>::integrate(
                             against, 0.0, 1.0, most_halvings, tolerance);
  }

  /// Whether it changes its sign with y and v, to the last digit, at points of all sizes.
  bool is_odd() const {
    constexpr int points = 160;
    for (int i = 0; i < points; ++i) {
      const double y = std::sin(i + 1.0) * std::exp2(i / 2.0 - 50);
      const double v = std::cos(i * 1.7) * std::exp2((i * 37 % points) / 2.0 - 50);
      if (!(values({y, v})[force] == -values({-y, -v})[force]))
        return false;
    }
    return !uses_[2];
  }

private:
  Expression expression_;
  /// Of y, v and t.
  std::array<bool, 3> uses_;
};

Expression expression_of(const Attachment &formula) {
  Expression::Constants constants;
  for (const auto &[name, value] : constants_of(formula))
    constants.emplace_back(name, value);
  const std::string &text = formula.text("force");
  try {
    return {text, {"y", "v", "t"}, std::move(constants), true};
  } catch (const InputError &error) {
    throw KeyError("force",
                   fmt::format("force = \"{:.200}\" is no formula: {}", text, error.what()));
  }
}

Action formula_action(const Attachment &formula) {
  const Expression expression = expression_of(formula);
  const auto smooth = std::make_shared<FormulaLaw>(expression);
  Law law{.states = {{.name = "acting", .smooth = smooth}},
          .enter =
              [](const PointMotion &point) {
                return Law::Entry{0, point.position};
              },
          .is_symmetric = smooth->is_odd(),
          .depends_on_time = expression.uses("t")};
  if (const auto constants = constants_of(formula); expression.uses("v"))
    law.drive = constants.empty() ? "at" : constants.front().first;
  return {.law = std::move(law)};
}

} // namespace

Kind formula_kind() {
  return {.name = "formula",
          .may_be_relative = true,
          .keys = {{.name = "force", .is_text = true}},
          .act = formula_action,
          .has_constants = true};
}

} // namespace kickbeam::hybrid
