#pragma once

#include <stdexcept>

namespace kickbeam {

/// The request is wrong. The message names the cause and the place; the program exits with 2.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A valid request could not be finished; the program exits with 1.
class ComputationError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A motion grows without bound, or goes on for ever without another event.
class NoSteadyState : public ComputationError {
public:
  using ComputationError::ComputationError;
};

} // namespace kickbeam
