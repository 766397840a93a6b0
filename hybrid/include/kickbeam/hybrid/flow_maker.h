#pragma once

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/integration.h>

#include <functional>
#include <memory>

namespace kickbeam::hybrid {

struct ModalForm;

/// The exact or the rk45 flow of one system, with the work done that all its flows share.
struct FlowMaker {
  std::function<std::unique_ptr<Flow>()> make{};
  /// System::noise()
  double noise = 0.0;
};

/// Those of a system that changes between the two bases of a @p form.
FlowMaker flows_in_two_bases(const ModalForm &form, const Integration &integration);

/// A @p motion in the basis of another support, by the @p transition of a ModalForm.
Motion transferred(const Motion &motion, TipSupport to, const Eigen::MatrixXd &transition);

} // namespace kickbeam::hybrid
