#pragma once

// What the environment says of the MPI launcher, if any, that started this process.

#include <optional>
#include <string>

namespace kickbeam::cli {

/// Counted from 0. It is known under any MPI's launcher, and without starting MPI.
std::optional<long> launcher_rank();

/// Whether this process would only repeat the work of rank 0, and race it for the same files. A
/// rank that has been given an output folder @p out of its own has a job of its own.
bool repeats_first_rank(const std::optional<std::string> &out);

} // namespace kickbeam::cli
