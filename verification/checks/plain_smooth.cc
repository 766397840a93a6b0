#include "checks/plain_smooth.h"

#include <kickbeam/general/expression.h>
#include <kickbeam/hybrid/phase.h>

#include <algorithm>
#include <cmath>
#include <complex>

namespace kickbeam::verification {

// In the complex plane, the velocity over the direction is the radial one plus i times the
// tangential one.
void add_plain_ring(const PlainStructure &plain, const hybrid::Model &model, Eigen::Index law,
                    PlainSample &sample) {
  const Attachment &ring = model.description().attachments[model.layout().laws[law].source.value()];
  const auto key = [&ring](const char *name) { return hybrid::number_in(ring, name); };
  const Eigen::MatrixX2d &rows = plain.ring_rows.at(law);
  const auto in_plane = [&rows](const Eigen::VectorXd &field) {
    return std::complex(rows.col(0).dot(field), rows.col(1).dot(field));
  };
  const std::complex place = in_plane(sample.motion.position);
  const double depth = std::abs(place) - key("gap");
  sample.forces[law] = 0.0;
  if (depth <= 0.0)
    return;
  const std::complex outward = place / std::abs(place);
  const std::complex velocity = in_plane(sample.motion.velocity) / outward;
  const double spring = key("stiffness") * std::pow(depth, key("exponent"));
  const double normal =
      std::max(0.0, spring + (spring * key("hunt_crossley") + key("damping")) * velocity.real());
  const double limit = key("coefficient") * normal;
  const double sliding = velocity.imag() + key("surface_speed");
  // Where it does not slide, only the equations of motion say what the force is. Collocation holds
  // the speed at its nodes, and ringing moves it a little between them.
  constexpr double still_share = 1e-3;
  const double speed = (rows.cwiseAbs().transpose() * sample.motion.velocity.cwiseAbs()).sum() +
                       key("gap") / model.slow_period();
  double along = -std::copysign(limit, sliding);
  if (std::abs(sliding) <= still_share * speed) {
    const hybrid::SmoothLaw::Outputs recorded =
        model.layout().laws[law].law.states[sample.segment->attachments[law].state].smooth->values(
            smooth_inputs(model.layout(), *sample.segment, law, sample.elapsed));
    along = std::clamp((std::complex(recorded[0], recorded[1]) / outward).imag(), -limit, limit);
  }
  const std::complex force = std::complex(-normal, along) * outward;
  sample.forces[law] = -normal;
  sample.ring_load += rows * Eigen::Vector2d(force.real(), force.imag());
  sample.friction -= sample.weight * along * sliding;
  sample.surfaces -= sample.weight * along * key("surface_speed");
}

std::function<double(const hybrid::PointMotion &, double)>
plain_formula(const Attachment &formula) {
  const Expression against(formula.text("force"), {"t", "v", "y"}, hybrid::constants_of(formula),
                           true);
  return [against](const hybrid::PointMotion &point, double time) {
    return -against(std::array{time, point.velocity, point.position});
  };
}

} // namespace kickbeam::verification
