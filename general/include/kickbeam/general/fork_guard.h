#pragma once

namespace kickbeam {

/// Makes fork() wait while it lives. The child has only the thread that forked, so it would wait
/// for ever for a lock that another thread held at that time. Take one before any lock that all
/// calls share. They may be nested, and do not exclude each other.
class ForkGuard {
public:
  ForkGuard();
  ForkGuard(const ForkGuard &) = delete;
  ForkGuard &operator=(const ForkGuard &) = delete;
  ~ForkGuard();
};

} // namespace kickbeam
