#include "smooth_parts.h"

namespace kickbeam::hybrid {
namespace {

class PolynomialSpring final : public DifferentiatedLaw<PolynomialSpring> {
public:
  PolynomialSpring(double quadratic, double cubic) : quadratic_(quadratic), cubic_(cubic) {}

  template <typename Number>
  OutputsOf<Number> outputs(const InputsOf<Number> &inputs) const {
    const Number &y = inputs[position];
    OutputsOf<Number> all = zeros<Number>();
    all[force] = all[shown_force] = -y * y * (quadratic_ + cubic_ * y);
    return all;
  }

  double energy(const Inputs &inputs) const override {
    const double y = inputs[position];
    return y * y * y * (quadratic_ / 3 + cubic_ * y / 4);
  }

private:
  double quadratic_, cubic_;
};

} // namespace

/// The terms of a spring beyond the linear one, which stays a part of the structure. With either
/// key it has this law even at the value zero, so that a sweep can pass through that.
void add_polynomial_spring(Kind &kind) {
  kind.keys.push_back(optional_key({"quadratic", "force per area", Range::any, 0.0}));
  kind.keys.push_back(optional_key({"cubic", "force per volume", Range::any, 0.0}));
  kind.act = [linear = kind.act](const Attachment &spring) {
    Action action = linear(spring);
    const double quadratic = number_in(spring, "quadratic");
    if (spring.has("quadratic") || spring.has("cubic"))
      action.law = {.states = {{.name = "acting",
                                .smooth = std::make_shared<PolynomialSpring>(
                                    quadratic, number_in(spring, "cubic"))}},
                    .enter =
                        [](const PointMotion &point) {
                          return Law::Entry{0, point.position};
                        },
                    .is_symmetric = quadratic == 0.0};
    return action;
  };
  kind.respond = [](const Attachment &spring, const PointMotion &point) {
    return LawResponse{-number_in(spring, "quadratic") * std::pow(point.position, 2) -
                           number_in(spring, "cubic") * std::pow(point.position, 3),
                       point.position};
  };
}

} // namespace kickbeam::hybrid
