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

/// False if a script between the launcher and us may have given each rank a command of its own.
bool all_ranks_run_this_command();

} // namespace kickbeam::cli
