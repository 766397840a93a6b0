#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>

namespace kickbeam::sparse {

struct Options {
  hybrid::Integration integration{};
};

/// The model of a case that has Matrices, in their own coordinates. Throws InputError for a faulty
/// case.
hybrid::Model discretize(const Case &description, const Options &options = {});

} // namespace kickbeam::sparse
