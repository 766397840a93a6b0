#pragma once

#include "scratch.h"

#include <functional>

namespace kickbeam::benchmarks {

struct Usage {
  double seconds = 0.0;
  /// The peak resident size of the largest process.
  double megabytes = 0.0;
  double processor_seconds = 0.0;
};

/// Runs a shell @p command in a folder, with the program on the path. Its output goes to the file
/// "output" there. Throws if it fails.
Usage run_program(const tests::Scratch &scratch, const std::string &command);

/// The most that @p work adds to the heap, sampled by a second thread.
double peak_heap_megabytes(const std::function<void()> &work);

} // namespace kickbeam::benchmarks
