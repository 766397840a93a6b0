#pragma once

#include <cstddef>
#include <functional>

namespace kickbeam {

/// Told how much of a long computation is done. It may be empty, may be called from any thread but
/// never from two at once, and may throw to cancel the computation.
using Progress = std::function<void(std::size_t done, std::size_t total)>;

} // namespace kickbeam
