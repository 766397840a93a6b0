#pragma once

#include "dice.h"

#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/kickbeam.h>

namespace kickbeam::tests {

/// A chain of up to three masses, or a beam, with 0.5 to 10 % of damping. One to three stops or
/// sliders are placed so that the motion reaches them near the first resonance.
class RandomDampedCase : Dice {
public:
  explicit RandomDampedCase(unsigned seed) : Dice(seed), modes_(2 + below(4)) {
    if (happens(0.7))
      choose_chain();
    else
      case_.beam.ends = {End::clamped, happens(0.6) ? End::free : End::pinned};
    case_.damping.ratio = size(0.005, 0.1);
    case_.output = point();
    case_.attachments.push_back(Force{*case_.output, 1.0});
    case_.forcing.frequency = 1.0;
    const hybrid::Model bare = model();
    resonance_ = bare.system().equations().modes().frequencies[0];
    case_.forcing.frequency = resonance_;
    compliance_ = bare.system()
                      .ports(hybrid::TipSupport::free)
                      .col(0)
                      .dot(bare.system().static_deflection(hybrid::TipSupport::free));
    for (int count = 1 + below(3); count > 0; --count)
      case_.attachments.push_back(attachment());
  }

  hybrid::Model model() const {
    return case_.matrices ? sparse::discretize(case_) : modal::discretize(case_, {.modes = modes_});
  }

  double from() const { return 0.5 * resonance_; }
  double to() const { return 2.0 * resonance_; }

private:
  double point() {
    return case_.matrices ? 1 + below(case_.matrices->mass.rows()) : uniform(0.3, 0.9);
  }

  void choose_chain() {
    const Eigen::Index count = 1 + below(3);
    Matrices &matrices = case_.matrices.emplace(
        Matrices{Eigen::MatrixXd::Zero(count, count), Eigen::MatrixXd::Zero(count, count)});
    for (Eigen::Index i = 0; i < count; ++i) {
      matrices.mass(i, i) = size(0.5, 2);
      if (i == 0)
        matrices.stiffness(0, 0) = size(0.5, 2);
      else
        matrices.stiffness.block<2, 2>(i - 1, i - 1) +=
            size(0.5, 2) * Eigen::Matrix2d{{1, -1}, {-1, 1}};
    }
  }

  Attachment attachment() {
    const double at = point();
    if (happens(0.35))
      return Friction{.at = at, .stiffness = size(0.3, 30) / compliance_, .limit = size(0.1, 3)};
    const double stiffness = size(1, 300) / compliance_;
    return Stop{.at = at,
                .side = static_cast<Stop::Side>(below(3)),
                .gap = compliance_ * size(0.5, 5),
                .stiffness = stiffness,
                .damping = happens(0.5) ? 0.0 : size(0.001, 0.03) * stiffness / resonance_};
  }

  int modes_;
  Case case_;
  double resonance_ = 0.0;
  double compliance_ = 0.0;
};

} // namespace kickbeam::tests
