#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/flow.h>

namespace kickbeam::hybrid {
namespace {

[[noreturn]] void refuse_tangents() {
  throw ComputationError("only the exact flow has Jacobians; use --integrator exact");
}

} // namespace

void Flow::set_tangents(const Eigen::MatrixXd & /*tangents*/) {
  refuse_tangents();
}

Eigen::MatrixXd Flow::tangents() const {
  refuse_tangents();
}

} // namespace kickbeam::hybrid
